package mailbox

import "github.com/gnesim/gnesim/internal/vector"

// Board is the public memory of all players of an asynchronous solver, within
// one goroutine. As only one player runs at a time, a reader normally looks
// straight at what its writer published, and an addition goes straight to the
// accumulator. Only a link with a late or lost write keeps copies.
type Board struct {
	wiring *Wiring
	links  []backlog
	spare  *version
	// widest is the most numbers that cross one link.
	widest int
}

// backlog holds the versions that a reader is to see before the writer's own.
type backlog struct {
	// oldest is the one that the reader sees now.
	oldest, newest *version
	// lost tells that the writer's own version was dropped, and is never to be seen.
	lost bool
}

// version is what a link carried before some write, with the additions of that write.
type version struct {
	data []float64
	next *version
}

// NewBoard takes over the private memories of a wiring.
func NewBoard(w *Wiring) *Board {
	b := &Board{wiring: w, links: make([]backlog, len(w.Links.Readers))}
	for k := range w.taps {
		attach(&w.taps[k])
	}
	for _, size := range w.Links.Sizes {
		b.widest = max(b.widest, int(size))
	}
	return b
}

func attach(t *tap) {
	if t.source.additive {
		t.source.views[t.part] = *t.view
	} else {
		*t.view = t.live()
	}
}

// Hold hides the coming write on a link from its reader: until Release, or for
// good if it is lost. It must be called before the writer's step.
func (b *Board) Hold(link int32, lost bool) {
	l := &b.links[link]
	keep, first := !l.lost, l.oldest == nil
	if keep {
		b.extend(l)
	}
	l.lost = lost
	data, taps := l.newest.data, b.wiring.tapsOf(link)
	for k := range taps {
		t := &taps[k]
		part := data[:t.source.size:t.source.size]
		data = data[len(part):]
		switch {
		case t.source.additive:
			clear(part)
			t.source.views[t.part] = part
		case keep:
			copy(part, t.live())
			if first {
				*t.view = part
			}
		}
	}
}

func (b *Board) extend(l *backlog) {
	v := b.spare
	if v == nil {
		v = &version{data: make([]float64, b.widest)}
	}
	b.spare, v.next = v.next, nil
	if l.oldest == nil {
		l.oldest = v
	} else {
		l.newest.next = v
	}
	l.newest = v
}

// Release makes the oldest held write on a link readable.
func (b *Board) Release(link int32) {
	l := &b.links[link]
	seen := l.oldest
	l.oldest = seen.next
	at, taps := 0, b.wiring.tapsOf(link)
	for k := range taps {
		t := &taps[k]
		to := at + t.source.size
		if t.source.additive {
			vector.Add(*t.view, seen.data[at:to])
		} else if l.oldest != nil {
			*t.view = l.oldest.data[at:to:to]
		}
		if l.oldest == nil {
			attach(t)
		}
		at = to
	}
	seen.next, b.spare = b.spare, seen
}
