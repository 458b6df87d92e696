package mailbox

import (
	"slices"
	"sync"
	"sync/atomic"
)

// Post is one write of one player. All its readers share it, and it is used
// again once the last of them has moved on.
type Post struct {
	// Data holds the values. Only a post from Pack or Blank has its additions there too.
	Data []float64

	pool *pool
	step int64
	// next holds the write's additions, if it has any: they are used up on arrival,
	// and need not stay as the values do. In a pool it is the following spare post.
	next *Post
	// holders counts the writer until it has sent the post, and the messages that are under way or being read.
	holders int32

	// Letters has one entry for each link of the writer, in a post from Pack or Blank.
	//
	// Deprecated: Sender.Send makes the messages.
	Letters []Message
}

// pool keeps the spare posts of one size, for the writers that one core prefers.
type pool struct {
	network *Network
	size    int32
	mutex   sync.Mutex
	spare   *Post
	// The padding keeps two pools off one cache line.
	_ [96]byte
}

func (p *pool) get() *Post {
	if !p.network.Exclusive {
		p.mutex.Lock()
		defer p.mutex.Unlock()
	}
	post := p.spare
	if post == nil {
		return &Post{Data: make([]float64, p.size), pool: p, holders: 1}
	}
	p.spare, post.next, post.holders = post.next, nil, 1
	return post
}

func (p *pool) put(post *Post) {
	if !p.network.Exclusive {
		p.mutex.Lock()
		defer p.mutex.Unlock()
	}
	post.next, p.spare = p.spare, post
}

// addHolders changes the count of a post's holders, and frees it when none is left.
func (n *Network) addHolders(post *Post, count int32) {
	if n.Exclusive {
		post.holders += count
		count = post.holders
	} else {
		count = atomic.AddInt32(&post.holders, count)
	}
	if count == 0 {
		post.pool.put(post)
	}
}

// Discard frees a post that is not to be sent.
func (p *Post) Discard() { p.addWriteHolders(-1) }

// addWriteHolders is addHolders for a post and its additions.
func (p *Post) addWriteHolders(count int32) {
	if p.next != nil {
		p.pool.network.addHolders(p.next, count)
	}
	p.pool.network.addHolders(p, count)
}

// Additions returns the additions of a post from Begin, until it is sent.
func (p *Post) Additions() []float64 {
	if p.next == nil {
		return nil
	}
	return p.next.Data
}

// Message carries a post over one link. It may be copied.
type Message struct {
	post *Post
	Link int32
	// Late makes the message wait in the public memory until its link is released.
	Late bool
	// Lost marks a message that is not to be sent.
	//
	// Deprecated: Sender.Send leaves such messages out.
	Lost bool
}

// Step numbers the write: the activation, or under a barrier the exchange since the start.
func (m *Message) Step() int64 { return m.post.step }

// Sender makes the posts of one writer for one exchange. It serves one goroutine at a time.
type Sender struct {
	// additions is nil if the writer makes none.
	values, additions *pool
	// readers counts the writer's readers in this process.
	writer, readers int32
}

// Begin returns the post of a step that is about to be taken. The writer's
// additions go straight into it, and Complete adds its values after the step.
func (s *Sender) Begin(step int64) *Post {
	post := s.values.get()
	if post.step = step; s.additions != nil {
		post.next = s.additions.get()
		s.values.network.wiring.directAdditions(int(s.writer), post.next.Data)
	}
	return post
}

// Complete copies what the writer has published into the post of its step.
func (s *Sender) Complete(post *Post) { s.values.network.wiring.packValues(int(s.writer), post.Data) }

// Send gives up a post, and passes its messages to deliver: one for each reader
// in this process whose link is not among the lost, but see Network.SetReaders.
// Each must reach Public.Deliver once. Send sorts late and lost.
func (s *Sender) Send(post *Post, late, lost []int32, deliver func(reader int32, message Message)) {
	slices.Sort(late)
	slices.Sort(lost)
	network, unsent := s.values.network, int32(1)
	post.addWriteHolders(s.readers)
	links := &network.wiring.Links
	first, last := links.Start[s.writer], links.Start[s.writer+1]
	// With other goroutines about, a reader's memory may be touched only under its lock.
	direct := network.Exclusive && network.publics != nil
	if direct {
		network.prefetch(first, last)
	}
	for link := first; link < last; link++ {
		if direct {
			if link = network.takePrompt(link, min(firstOr(late, last), firstOr(lost, last)), post); link == last {
				break
			}
		}
		held, dropped := len(late) > 0 && late[0] == link, len(lost) > 0 && lost[0] == link
		if held {
			late = late[1:]
		}
		if dropped {
			lost = lost[1:]
		}
		switch {
		case network.ends[link].slot < 0:
		case dropped:
			unsent++
		default:
			deliver(links.Readers[link], Message{post: post, Link: link, Late: held})
		}
	}
	post.addWriteHolders(-unsent)
}

func firstOr(links []int32, none int32) int32 {
	if len(links) == 0 {
		return none
	}
	return links[0]
}
