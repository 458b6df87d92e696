package mailbox

import (
	"slices"

	"github.com/gnesim/gnesim/internal/vector"
)

// Public is one player's public memory between goroutines. Messages come in any
// order across links, and in the order written on each. The owner says which
// ones its next step reads, so what it sees does not depend on that order.
// The caller provides the locking. The zero value is ready.
type Public struct {
	// While it is open, it takes the messages written before step. missing counts
	// those that the next step still needs, and is negative before that is awaited.
	step          int64
	missing       int32
	open, awaited bool
	// changed is the network whose slots the private memory does not yet show.
	changed *Network
	owner   int32
	// late counts the messages that wait on their links for a release.
	late int32
	// early lists the others that it has not taken, in their order on each link.
	early []Message
	spare *heldPost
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
// and Collect has been called, the owner must leave its private memory alone.
func (p *Public) Await(step int64, due int, network *Network, released []int32) (ready bool) {
	p.Release(network, released)
	p.missing += int32(due)
	p.awaited = true
	p.openUntil(step)
	return p.closeIfReady()
}

// Idle says that the owner takes no step before the given one, and leaves its
// private memory alone. Messages are then taken before it awaits that step,
// which frees the posts that they replace.
func (p *Public) Idle(until int64) {
	if !p.open || p.step != until {
		p.openUntil(until)
	}
}

func (p *Public) openUntil(step int64) {
	p.step, p.open = step, true
	early := p.early[:0]
	for _, m := range p.early {
		if m.post.step < step {
			p.take(m.Link, m.post)
		} else {
			early = append(early, m)
		}
	}
	p.early = early
}

func (p *Public) closeIfReady() bool {
	if p.missing != 0 || !p.awaited {
		return false
	}
	p.open, p.awaited = false, false
	return true
}

// Release lets the oldest late message on a link through, once for each time
// that the link is listed. It comes after a step, before Await or Idle.
func (p *Public) Release(network *Network, links []int32) {
	for _, link := range links {
		held := network.heldAt(link)
		oldest := held.oldest
		if oldest == nil {
			held.released++
			continue
		}
		held.oldest, oldest.next, p.spare = oldest.next, p.spare, oldest
		p.late--
		// It goes before any later write on its link.
		at := slices.IndexFunc(p.early, func(m Message) bool { return m.Link == link && m.post.step > oldest.post.step })
		if at < 0 {
			at = len(p.early)
		}
		p.early = slices.Insert(p.early, at, Message{post: oldest.post, Link: link})
	}
}

// Deliver takes a message, and reports whether it was the last that the owner waited for.
func (p *Public) Deliver(message *Message) (ready bool) {
	post := message.post
	if message.Late && p.hold(post.pool.network.heldAt(message.Link), post) {
		return false
	}
	if !p.open || post.step >= p.step {
		p.early = append(p.early, *message)
		return false
	}
	p.take(message.Link, post)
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

// take puts a post into a link's slot, and its additions into their accumulators.
func (p *Public) take(link int32, post *Post) {
	n := post.pool.network
	if p.missing--; p.changed != n {
		p.Collect()
		p.changed, p.owner = n, n.wiring.Links.Readers[link]
	}
	ends := n.ends[link : link+2]
	if additions := post.next; additions != nil {
		for k := ends[0].firstAddition; k < ends[1].firstAddition; k++ {
			vector.Add(n.additions[k].accumulator, additions.Data[n.additions[k].from:])
		}
		n.addHolders(additions, -1)
	}
	slot := &n.slots[ends[0].slot]
	before := *slot
	if *slot = post; before != nil {
		n.addHolders(before, -1)
	}
}

// Collect makes the private memory show the messages that the awaited step reads.
func (p *Public) Collect() {
	if p.changed != nil {
		p.changed.show(p.owner)
		p.changed = nil
	}
}

// Depth returns how many messages have come and are not yet taken.
func (p *Public) Depth() int { return len(p.early) + int(p.late) }
