package mailbox

import (
	"math"

	"github.com/gnesim/gnesim/internal/vector"
)

// SetReaders gives the network the public memory of every player, all of whom must
// be in this process. While the network is Exclusive, Send then puts a message
// there itself, unless it is late, early, or the one that wakes its reader.
func (n *Network) SetReaders(publics []*Public) { n.publics = publics }

// prefetch brings into the cache what the messages on some links will touch.
// One by one, each would wait for memory; in these short loops the processor
// fetches many lines at once. The result only keeps the loads from being dropped.
//
//go:noinline
func (n *Network) prefetch(from, to int32) (bits uint64) {
	for _, a := range n.additions[n.ends[from].firstAddition:n.ends[to].firstAddition] {
		if len(a.accumulator) > 0 {
			bits |= math.Float64bits(a.accumulator[0])
		}
	}
	for _, end := range n.ends[from:to] {
		if n.slots[end.slot] == nil {
			bits++
		}
	}
	return bits
}

// takePrompt does what Public.Deliver would for a post's messages on some links,
// none of them late or lost. It stops at the first that its reader cannot simply
// take, and returns that link. One loop for all saves a third of a step with many readers.
// It repeats the end of Public.take, as a call for each message costs a tenth of such a step.
func (n *Network) takePrompt(from, to int32, post *Post) int32 {
	readers, ends := n.wiring.Links.Readers[from:to], n.ends[from:to+1]
	publics, additions, slots := n.publics, n.additions, n.slots
	k, step, added := 0, post.step, post.Additions()
	for ; k < len(readers); k++ {
		p := publics[readers[k]]
		if !p.open || step >= p.step || p.missing == 1 || p.changed != n {
			break
		}
		p.missing--
		for a := ends[k].firstAddition; a < ends[k+1].firstAddition; a++ {
			vector.Add(additions[a].accumulator, added[additions[a].from:])
		}
		before := slots[ends[k].slot]
		slots[ends[k].slot] = post
		if before.holders--; before.holders == 0 {
			before.pool.put(before)
		}
	}
	if post.next != nil {
		post.next.holders -= int32(k)
	}
	return from + int32(k)
}
