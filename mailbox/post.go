package mailbox

import (
	"slices"
	"sync/atomic"
)

// Post is one write of one player. All its readers share it, and its Sender
// uses it again once the last of them has moved on.
type Post struct {
	Data []float64
	// Letters has one entry for each link of the writer, in link order.
	Letters []Letter

	// readers counts the letters that are under way or being read.
	readers atomic.Int32
}

// Letter is the message that carries a post over one link.
type Letter struct {
	post *Post
	end  *linkEnd
	step int64
	// behind is the next late letter on the link.
	behind *Letter
	Link   int32
	// Late makes the letter wait in the public memory until its link is released.
	Late bool
	// Lost marks a letter that is not to be sent.
	Lost bool
}

// Step numbers the write: the activation, or under a barrier the exchange since the start.
func (l *Letter) Step() int64 { return l.step }

// Sender makes the posts of one writer for one exchange. It serves one goroutine at a time.
type Sender struct {
	wiring *Wiring
	writer int
	ends   []*linkEnd
	pool   []*Post
	next   int
}

// Pack returns a post that holds what the writer has published.
func (s *Sender) Pack() *Post {
	post := s.Blank()
	s.wiring.pack(s.writer, post.Data)
	return post
}

// Blank returns a post whose Data the caller fills, as for a writer in another process.
func (s *Sender) Blank() *Post {
	for range s.pool {
		if s.next++; s.next >= len(s.pool) {
			s.next = 0
		}
		if post := s.pool[s.next]; post.readers.Load() == 0 {
			return post
		}
	}
	// Growing by a share keeps the searches that fail rare, also under long delays.
	fresh := make([]*Post, 1+len(s.pool)/8)
	for k := range fresh {
		fresh[k] = s.newPost()
	}
	s.pool = slices.Insert(s.pool, s.next, fresh...)
	return fresh[0]
}

func (s *Sender) newPost() *Post {
	post := &Post{Data: make([]float64, s.wiring.postSize[s.writer]), Letters: make([]Letter, len(s.ends))}
	for k := range post.Letters {
		post.Letters[k] = Letter{post: post, end: s.ends[k], Link: s.wiring.Links.Start[s.writer] + int32(k)}
	}
	return post
}

// Stamp numbers the letters with a step, and flags those on the given links as late or lost.
func (p *Post) Stamp(step int64, late, lost []int32) {
	for k := range p.Letters {
		letter := &p.Letters[k]
		letter.step, letter.Late, letter.Lost = step, false, false
	}
	for _, link := range late {
		p.Letters[link-p.Letters[0].Link].Late = true
	}
	for _, link := range lost {
		p.Letters[link-p.Letters[0].Link].Lost = true
	}
}

// Seal says how many of the letters will be delivered in this process. It must
// come before the first is sent.
func (p *Post) Seal(letters int) { p.readers.Store(int32(letters)) }
