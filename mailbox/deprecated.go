package mailbox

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
func NewOffice(w *Wiring) *Office { return NewNetwork(w, nil) }

// Letter is the earlier name of Message.
//
// Deprecated: Use Message.
type Letter = Message

// Pack returns a post with Letters, which holds what the writer has published.
//
// Deprecated: Use Write and Send.
func (s *Sender) Pack() *Post { return s.withLetters(s.Write(0)) }

// Blank returns a post with Letters, whose Data the caller fills.
//
// Deprecated: Use Empty and Send.
func (s *Sender) Blank() *Post { return s.withLetters(s.Empty(0)) }

func (s *Sender) withLetters(post *Post) *Post {
	start := s.network.wiring.Links.Start
	for link := start[s.writer] + int32(len(post.Letters)); link < start[s.writer+1]; link++ {
		post.Letters = append(post.Letters, Message{post: post, Link: link})
	}
	return post
}

// Stamp numbers the post with a step, and flags its Letters on the given links as late or lost.
//
// Deprecated: Use Sender.Write and Sender.Send.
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
func (p *Post) Seal(letters int) { p.addReaders(int32(letters)) }
