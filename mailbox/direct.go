package mailbox

import "github.com/gnesim/gnesim/internal/vector"

// DirectMemory is the public memory of all players of an asynchronous solver, within
// one goroutine. As only one player runs at a time, a reader normally looks
// straight at what its writer published, and an addition goes straight to the
// accumulator. Only a link with a late or lost write keeps copies.
type DirectMemory struct {
	links []backlog
	spare *version
	// widest is the most numbers that cross one link.
	widest int
}

// backlog holds the versions that a reader is to see before the writer's own.
type backlog struct {
	bindings []binding
	// oldest is the one that the reader sees now.
	oldest, newest *version
	// lost tells that the writer's own version was dropped, and is never to be seen.
	lost bool
}

// binding is a subscription as a DirectMemory redirects it. Of a value, view is the reader's and
// home the writer's slice. Of an addition, view is the writer's and home the accumulator.
type binding struct {
	view     *[]float64
	home     []float64
	additive bool
}

// version is what a link carried before some write, with the additions of that write.
type version struct {
	data []float64
	next *version
}

// NewDirectMemory takes over the private memories of a wiring.
func NewDirectMemory(w *Wiring) *DirectMemory {
	m, bindings := &DirectMemory{links: make([]backlog, len(w.Links.Readers))}, make([]binding, 0, len(w.subscriptions))
	for link := range int32(len(m.links)) {
		first, width := len(bindings), 0
		for _, s := range w.subscriptionsOf(link, link+1) {
			var bound binding
			size := s.to - s.from
			if s.additive {
				bound = binding{view: &w.additions[s.topic][s.part], home: *s.view, additive: true}
			} else {
				bound = binding{view: s.view, home: w.values[s.topic][s.part*size:][:size:size]}
			}
			*bound.view = bound.home
			bindings, width = append(bindings, bound), width+int(size)
		}
		m.links[link].bindings, m.widest = bindings[first:], max(m.widest, width)
	}
	w.forgetSubscriptions()
	w.values, w.additions = nil, nil
	return m
}

// Hold hides the coming write on a link from its reader: until Release, or for
// good if it is lost. It must be called before the writer's step.
func (m *DirectMemory) Hold(link int32, lost bool) {
	l := &m.links[link]
	keep, first := !l.lost, l.oldest == nil
	if keep {
		m.extend(l)
	}
	l.lost = lost
	data, at := l.newest.data, 0
	for k := range l.bindings {
		p := &l.bindings[k]
		to := at + len(p.home)
		part := data[at:to:to]
		if p.additive || first {
			*p.view = part
		}
		if p.additive {
			clear(part)
		} else if keep {
			copy(part, p.home)
		}
		at = to
	}
}

func (m *DirectMemory) extend(l *backlog) {
	v := m.spare
	if v == nil {
		v = &version{data: make([]float64, m.widest)}
	}
	m.spare, v.next = v.next, nil
	if l.oldest == nil {
		l.oldest = v
	} else {
		l.newest.next = v
	}
	l.newest = v
}

// Release makes the oldest held write on a link readable.
func (m *DirectMemory) Release(link int32) {
	l := &m.links[link]
	seen := l.oldest
	l.oldest = seen.next
	at := 0
	for k := range l.bindings {
		p := &l.bindings[k]
		to := at + len(p.home)
		if p.additive {
			vector.Add(p.home, seen.data[at:to])
		}
		if l.oldest == nil {
			*p.view = p.home
		} else if !p.additive {
			*p.view = l.oldest.data[at:to:to]
		}
		at = to
	}
	seen.next, m.spare = m.spare, seen
}
