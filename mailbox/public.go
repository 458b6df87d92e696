package mailbox

import (
	"slices"

	"github.com/gnesim/gnesim/internal/vector"
)

// Public is one player's public memory between goroutines. Letters come in any
// order across links, and in the order written on each. The owner says which
// ones its next step reads, so what it sees does not depend on that order.
// The caller provides the locking. The zero value is ready, and must not be copied once used.
type Public struct {
	// The awaited step reads letters[:admitted], and missing more. The other letters are early.
	letters           []Letter
	admitted, missing int32
	step              int64
	// room holds the first few letters, which saves a cache miss for each.
	room [6]Letter
}

// Await says that the owner's next step reads due more letters: all prompt ones
// written before that step, and the released ones. It reports whether they are in.
// Until it or Deliver reports so, the owner must leave its private memory alone.
func (p *Public) Await(step int64, due int) (ready bool) {
	p.step, p.missing = step, int32(due)
	for k := range p.letters {
		p.admit(k)
	}
	return p.missing == 0
}

// Deliver takes a letter, and reports whether it was the last that the owner waited for.
func (p *Public) Deliver(letter *Letter) (ready bool) {
	if p.letters == nil {
		p.letters = p.room[:0]
	}
	p.letters = append(p.letters, *letter)
	if p.missing == 0 {
		return false
	}
	p.admit(len(p.letters) - 1)
	// A sleeping owner must not keep its writers' old posts from being used again.
	const most = 16
	if p.admitted >= most {
		p.Collect()
	}
	return p.missing == 0
}

// admit moves an early letter to the admitted ones, if the awaited step is to see it.
func (p *Public) admit(k int) {
	letter := p.letters[k]
	if letter.Late {
		if letter.end.released == 0 {
			return
		}
		letter.end.released--
	} else if letter.step >= p.step {
		return
	}
	for ; k > int(p.admitted); k-- {
		p.letters[k] = p.letters[k-1]
	}
	p.letters[k] = letter
	p.admitted++
	p.missing--
}

// Collect moves the letters that the awaited step reads into the private memory.
func (p *Public) Collect() {
	admitted := p.letters[:p.admitted]
	// Loads alone let the processor fetch all these posts at once. In a large
	// game, fetching them one after the other is most of a step.
	for k := range admitted {
		admitted[k].post.readers.Load()
		if old := admitted[k].end.post; old != nil {
			old.readers.Load()
		}
	}
	for k := range admitted {
		admitted[k].end.show(admitted[k].post)
	}
	p.letters, p.admitted = slices.Delete(p.letters, 0, len(admitted)), 0
}

func (e *linkEnd) show(post *Post) {
	for k := range e.parts {
		part := &e.parts[k]
		if data := post.Data[part.from:part.to:part.to]; part.additive {
			vector.Add(*part.view, data)
		} else {
			*part.view = data
		}
	}
	if e.post != nil {
		e.post.readers.Add(-1)
	}
	e.post = post
}

// Depth returns how many letters wait unread.
func (p *Public) Depth() int { return len(p.letters) }
