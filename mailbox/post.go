package mailbox

import (
	"slices"
	"sync/atomic"
)

// Post is one write of one player. All its readers share it, and its Sender
// uses it again once the last of them has moved on.
type Post struct {
	Data []float64

	network *Network
	step    int64
	// next is the following post in the sender's ring.
	next *Post
	// readers counts the messages that are under way or being read.
	readers int32

	// Letters has one entry for each link of the writer, in a post from Pack or Blank.
	//
	// Deprecated: Sender.Send makes the messages.
	Letters []Message
}

func (n *Network) newPost(writer int) *Post {
	return &Post{Data: make([]float64, n.wiring.postSize[writer]), network: n}
}

// addReaders counts messages that are sent, or that their readers are done with.
func (p *Post) addReaders(count int32) {
	if p.network.Exclusive {
		p.readers += count
	} else {
		atomic.AddInt32(&p.readers, count)
	}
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
	network *Network
	// latest is the post written last, in a ring to which added more have been added.
	latest *Post
	added  int32
	// readers counts the writer's readers in this process.
	writer, readers int32
	message         Message
}

// Write returns the post of a step, which holds what the writer has published.
func (s *Sender) Write(step int64) *Post {
	post := s.Empty(step)
	s.network.wiring.pack(int(s.writer), post.Data)
	return post
}

// Empty returns a post whose Data the caller fills, as for a writer in another process.
func (s *Sender) Empty(step int64) *Post {
	s.latest = s.unused()
	s.latest.step = step
	return s.latest
}

// unused searches the ring from its oldest post, and grows it if all are in use.
func (s *Sender) unused() *Post {
	if s.latest == nil {
		post := s.network.newPost(int(s.writer))
		post.next = post
		return post
	}
	for post := s.latest.next; ; post = post.next {
		if atomic.LoadInt32(&post.readers) == 0 {
			return post
		}
		if post == s.latest {
			break
		}
	}
	// Growing by a share keeps the searches that fail rare, also under long delays.
	for range 1 + s.added/8 {
		post := s.network.newPost(int(s.writer))
		post.next, s.latest.next = s.latest.next, post
		s.added++
	}
	return s.latest.next
}

// Send passes a post's messages to deliver, one for each reader in this process
// whose link is not among the lost. It sorts late and lost. A message holds only
// during the call of deliver, and must reach Public.Deliver once.
func (s *Sender) Send(post *Post, late, lost []int32, deliver func(reader int32, message *Message)) {
	slices.Sort(late)
	slices.Sort(lost)
	post.addReaders(s.readers)
	links, message := &s.network.wiring.Links, &s.message
	message.post = post
	for k, end := range s.network.endsOf(int(s.writer)) {
		link := links.Start[s.writer] + int32(k)
		message.Link, message.Late = link, len(late) > 0 && late[0] == link
		if message.Late {
			late = late[1:]
		}
		dropped := len(lost) > 0 && lost[0] == link
		if dropped {
			lost = lost[1:]
		}
		switch {
		case end < 0:
		case dropped:
			post.addReaders(-1)
		default:
			deliver(links.Readers[link], message)
		}
	}
}
