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
	// The awaited step reads arrivals[:admitted], and missing more. The other arrivals are early.
	arrivals          []arrival
	admitted, missing int32
	step              int64
	// late counts the letters that wait on their links for a release.
	late int
	// room holds the first few arrivals, which saves a cache miss for each.
	room [6]arrival
}

// arrival is what the reader needs of a letter, in its own memory.
type arrival struct {
	post *Post
	end  *linkEnd
	step int64
}

// Await says that the owner's next step reads due more letters: all prompt ones
// written before that step, and the oldest late one on a link for each time that
// it is listed as released. It reports whether they are in. Until it or Deliver
// reports so, the owner must leave its private memory alone.
func (p *Public) Await(step int64, due int, office *Office, released []int32) (ready bool) {
	p.step, p.missing = step, int32(due)
	for _, link := range released {
		end := office.ends[link]
		if letter := end.oldest; letter != nil {
			end.oldest = letter.behind
			p.late--
			p.insert(letter)
		} else {
			end.released++
		}
	}
	for k := range p.arrivals {
		p.admit(k)
	}
	return p.missing == 0
}

// insert puts a released letter before any later write on its link.
func (p *Public) insert(letter *Letter) {
	at := slices.IndexFunc(p.arrivals, func(a arrival) bool { return a.end == letter.end && a.step > letter.step })
	if at < 0 {
		at = len(p.arrivals)
	}
	p.arrivals = slices.Insert(p.arrivals, at, arrival{letter.post, letter.end, letter.step})
}

// Deliver takes a letter, and reports whether it was the last that the owner waited for.
func (p *Public) Deliver(letter *Letter) (ready bool) {
	if letter.Late && !letter.end.pass(letter) {
		p.late++
		return false
	}
	if p.arrivals == nil {
		p.arrivals = p.room[:0]
	}
	p.arrivals = append(p.arrivals, arrival{letter.post, letter.end, letter.step})
	if p.missing == 0 {
		return false
	}
	p.admit(len(p.arrivals) - 1)
	// A sleeping owner must not keep its writers' old posts from being used again.
	const most = 16
	if p.admitted >= most {
		p.Collect()
	}
	return p.missing == 0
}

// pass lets a late letter through if its release has come, and otherwise keeps it.
func (e *linkEnd) pass(letter *Letter) bool {
	if e.released > 0 {
		e.released--
		return true
	}
	letter.behind = nil
	if e.oldest == nil {
		e.oldest = letter
	} else {
		e.newest.behind = letter
	}
	e.newest = letter
	return false
}

// admit moves an early arrival to the admitted ones, if the awaited step is to see it.
func (p *Public) admit(k int) {
	a := p.arrivals[k]
	if a.step >= p.step {
		return
	}
	for ; k > int(p.admitted); k-- {
		p.arrivals[k] = p.arrivals[k-1]
	}
	p.arrivals[k] = a
	p.admitted++
	p.missing--
}

// Collect moves the letters that the awaited step reads into the private memory.
func (p *Public) Collect() {
	admitted := p.arrivals[:p.admitted]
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
	p.arrivals, p.admitted = slices.Delete(p.arrivals, 0, len(admitted)), 0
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
func (p *Public) Depth() int { return len(p.arrivals) + p.late }
