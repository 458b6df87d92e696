package mailbox

import "github.com/gnesim/gnesim/internal/vector"

// Public is one player's public memory between goroutines. Letters come in any
// order across links, and in the order written on each. The owner says which
// ones its next step reads, so what it sees does not depend on that order.
// The caller provides the locking. The zero value is ready for use.
type Public struct {
	// early holds the letters that the owner may not read yet.
	early []*Letter
	// The owner is waiting for missing letters written before step.
	step    int64
	missing int
}

// Release lets the owner's next step read the oldest late letter on one of its
// links. It must not be called while the owner waits.
func (o *Office) Release(link int32) { o.ends[link].released++ }

// Await says that the owner's next step reads due more letters: all prompt ones
// written before that step, and the released ones. It reports whether they are in.
// From then until it or Deliver reports so, the owner must leave its private memory alone.
func (p *Public) Await(step int64, due int) (ready bool) {
	p.step, p.missing = step, due
	kept := p.early[:0]
	for _, letter := range p.early {
		if !p.read(letter) {
			kept = append(kept, letter)
		}
	}
	p.early = kept
	return p.missing == 0
}

// Deliver takes a letter, and reports whether it was the last that the owner waited for.
func (p *Public) Deliver(letter *Letter) (ready bool) {
	if p.missing > 0 && p.read(letter) {
		return p.missing == 0
	}
	p.early = append(p.early, letter)
	return false
}

// Depth returns how many letters wait unread.
func (p *Public) Depth() int { return len(p.early) }

// read moves a letter into the private memory, if the awaited step is to see it.
func (p *Public) read(letter *Letter) bool {
	post, end := letter.post, letter.shown
	if letter.Late {
		if end.released == 0 {
			return false
		}
		end.released--
	} else if post.Step >= p.step {
		return false
	}
	taps := post.wiring.tapsOf(letter.Link)
	for k := range taps {
		if t := &taps[k]; t.source.additive {
			vector.Add(*t.view, t.within(post.Data))
		} else {
			*t.view = t.within(post.Data)
		}
	}
	if end.post != nil {
		end.post.readers.Add(-1)
	}
	end.post = post
	p.missing--
	return true
}
