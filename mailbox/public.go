package mailbox

import "slices"

// Public is one player's public memory between goroutines. Messages come in any
// order across links, and in the order written on each. The owner says which
// ones its next step reads, so what it sees does not depend on that order.
// The caller provides the locking. The zero value is ready, and must not be copied once used.
type Public struct {
	// The owner's next step reads arrivals[:admitted], and missing more. The
	// other arrivals are early. Before it awaits that step, missing may be negative.
	arrivals          []arrival
	admitted, missing int32
	// While it is open, the private memory takes the messages written before step.
	step          int64
	open, awaited bool
	// late counts the messages that wait on their links for a release.
	late  int32
	spare *heldPost
	// room holds the first few arrivals, which saves a cache miss for each.
	room [2]arrival
}

// arrival is a post, and the index of the link end at which it came.
type arrival struct {
	post *Post
	end  int32
}

// heldPosts lists the late posts on a link, oldest first.
type heldPosts struct {
	oldest, newest *heldPost
	// released counts the releases whose messages have not come yet.
	released int32
}

type heldPost struct {
	post *Post
	next *heldPost
}

// Await says that the owner's next step reads due more messages: all prompt ones
// written before that step, and the late ones released since the last step, here
// or by Release. It reports whether they are in. Until it or Deliver reports so,
// the owner must leave its private memory alone.
func (p *Public) Await(step int64, due int, network *Network, released []int32) (ready bool) {
	p.Release(network, released)
	p.missing += int32(due)
	p.awaited = true
	p.openUntil(step)
	return p.closeIfReady()
}

// Idle says that the owner takes no step before the given one, and leaves its
// private memory alone. Messages can then go there before it awaits that step.
func (p *Public) Idle(until int64) {
	if !p.open || p.step != until {
		p.openUntil(until)
		p.collectBacklog()
	}
}

func (p *Public) openUntil(step int64) {
	p.step, p.open = step, true
	for k := int(p.admitted); k < len(p.arrivals); k++ {
		p.admit(k)
	}
}

func (p *Public) closeIfReady() bool {
	if !p.awaited || p.missing != 0 {
		return false
	}
	p.open, p.awaited = false, false
	return true
}

func (p *Public) collectBacklog() {
	if p.admitted > 0 && p.admitted > p.arrivals[0].post.pool.network.backlog {
		p.Collect()
	}
}

// Release lets the oldest late message on a link through, once for each time
// that the link is listed. It comes after a step, before Await or Idle.
func (p *Public) Release(network *Network, links []int32) {
	for _, link := range links {
		end := network.endOf[link]
		held := network.heldAt(end)
		oldest := held.oldest
		if oldest == nil {
			held.released++
			continue
		}
		held.oldest, oldest.next, p.spare = oldest.next, p.spare, oldest
		p.late--
		// It goes before any later write on its link.
		at := slices.IndexFunc(p.arrivals, func(a arrival) bool { return a.end == end && a.post.step > oldest.post.step })
		if p.arrivals = append(p.arrivals, arrival{oldest.post, end}); at >= 0 {
			p.moveBack(len(p.arrivals)-1, at)
		}
	}
}

// Deliver takes a message, and reports whether it was the last that the owner waited for.
func (p *Public) Deliver(message *Message) (ready bool) {
	post, network := message.post, message.post.pool.network
	end := network.endOf[message.Link]
	if message.Late && p.hold(network.heldAt(end), post) {
		return false
	}
	if p.arrivals == nil {
		p.arrivals = p.room[:0]
	}
	p.arrivals = append(p.arrivals, arrival{post, end})
	if !p.open {
		return false
	}
	if p.admit(len(p.arrivals) - 1); p.admitted > network.backlog {
		p.Collect()
	}
	return p.closeIfReady()
}

// hold keeps a late post, unless its release has come already.
func (p *Public) hold(held *heldPosts, post *Post) bool {
	if held.released > 0 {
		held.released--
		return false
	}
	node := p.spare
	if node == nil {
		node = new(heldPost)
	}
	p.spare, *node = node.next, heldPost{post: post}
	if held.oldest == nil {
		held.oldest = node
	} else {
		held.newest.next = node
	}
	held.newest = node
	p.late++
	return true
}

// admit moves an early arrival to the admitted ones, if the awaited step is to see it.
func (p *Public) admit(k int) {
	if p.arrivals[k].post.step < p.step {
		p.moveBack(k, int(p.admitted))
		p.admitted++
		p.missing--
	}
}

// moveBack moves an arrival to an earlier place, and keeps the others in order.
func (p *Public) moveBack(from, to int) {
	for ; from > to; from-- {
		p.arrivals[from-1], p.arrivals[from] = p.arrivals[from], p.arrivals[from-1]
	}
}

// Collect moves the messages that the awaited step reads into the private memory.
func (p *Public) Collect() {
	admitted := p.arrivals[:p.admitted]
	if len(admitted) >= manyLinks {
		admitted[0].post.pool.network.prefetch(admitted)
	}
	for k, a := range admitted {
		admitted[k].post = a.post.pool.network.show(a.end, a.post)
	}
	// Atomic operations have a loop of their own, as the processor fetches nothing ahead across them.
	for _, a := range admitted {
		if a.post != nil {
			a.post.addHolders(-1)
		}
	}
	p.arrivals, p.admitted = p.arrivals[:copy(p.arrivals, p.arrivals[p.admitted:])], 0
}

// Depth returns how many messages wait unread.
func (p *Public) Depth() int { return len(p.arrivals) + int(p.late) }
