package mailbox

import (
	"math"
	"sync/atomic"
)

// Board is the earlier name of DirectMemory.
//
// Deprecated: Use DirectMemory.
type Board = DirectMemory

// NewBoard calls NewDirectMemory.
//
// Deprecated: Use NewDirectMemory.
func NewBoard(w *Wiring) *Board { return NewDirectMemory(w) }

// Bulletin is the earlier name of BarrierMemory.
//
// Deprecated: Use BarrierMemory.
type Bulletin = BarrierMemory

// NewBulletin calls NewBarrierMemory.
//
// Deprecated: Use NewBarrierMemory.
func NewBulletin(w *Wiring) *Bulletin { return NewBarrierMemory(w) }

// Office is the earlier name of Network.
//
// Deprecated: Use Network.
type Office = Network

// NewOffice returns the network of all players.
//
// Deprecated: Use NewNetwork.
func NewOffice(w *Wiring) *Office {
	network := NewNetwork(w, nil)
	for writer, size := range w.additionSize {
		// Pack takes the additions from here, as no Begin comes before the step.
		w.directAdditions(writer, make([]float64, size))
	}
	return network
}

// Letter is the earlier name of Message.
//
// Deprecated: Use Message.
type Letter = Message

// Pack returns a post with Letters, which holds what the writer has published.
//
// Deprecated: Use Begin, Complete and Send.
func (s *Sender) Pack() *Post {
	post, w := s.Blank(), s.values.network.wiring
	w.packValues(int(s.writer), post.Data)
	rest := post.Additions()
	for _, views := range w.additionsOf(int(s.writer)) {
		for _, view := range views {
			rest = rest[copy(rest, view):]
			clear(view)
		}
	}
	return post
}

// Blank returns a post with Letters, whose Data the caller fills.
//
// Deprecated: Use Begin and Send.
func (s *Sender) Blank() *Post {
	start, values, additions := s.values.network.wiring.Links.Start, s.values.size, s.values.network.wiring.additionSize[s.writer]
	post := s.values.get()
	if int32(cap(post.Data)) < values+additions {
		post.Data = make([]float64, values+additions)
	}
	post.Data, post.Letters = post.Data[:values+additions], post.Letters[:0]
	if additions > 0 {
		// The additions are part of the post's own memory, so they must never reach a pool.
		post.next = &Post{Data: post.Data[values:], holders: math.MaxInt32}
	}
	for link := start[s.writer]; link < start[s.writer+1]; link++ {
		post.Letters = append(post.Letters, Message{post: post, Link: link})
	}
	return post
}

// Stamp numbers the post with a step, and flags its Letters on the given links as late or lost.
//
// Deprecated: Use Sender.Begin and Sender.Send.
func (p *Post) Stamp(step int64, late, lost []int32) {
	p.step = step
	for k := range p.Letters {
		p.Letters[k].Late, p.Letters[k].Lost = false, false
	}
	for _, link := range late {
		p.Letters[link-p.Letters[0].Link].Late = true
	}
	for _, link := range lost {
		p.Letters[link-p.Letters[0].Link].Lost = true
	}
}

// Seal says how many of the Letters will be delivered in this process. It must
// come before the first is sent.
//
// Deprecated: Use Sender.Send.
func (p *Post) Seal(letters int) { atomic.StoreInt32(&p.holders, int32(letters)) }
