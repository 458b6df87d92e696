package mailbox

import "sync/atomic"

// Post is one write of one player. All its readers share it, and its Sender
// uses it again once the last of them has moved on.
type Post struct {
	// Step numbers the write: the activation, or under a barrier the exchange since the start.
	Step int64
	Data []float64
	// Letters has one entry for each link of the writer, in link order.
	Letters []Letter

	wiring *Wiring
	// readers counts the letters that are under way or being read.
	readers atomic.Int32
}

// Letter is the message that carries a post over one link.
type Letter struct {
	post *Post
	// shown is the post that the link's reader sees now; only the reader uses it.
	shown *shownPost
	Link  int32
	// Late makes the letter wait in the public memory until its link is released.
	Late bool
	// Lost marks a letter that is not to be sent.
	Lost bool
}

// Step returns the number of the write that the letter carries.
func (l *Letter) Step() int64 { return l.post.Step }

// shownPost is the reader's end of a link.
type shownPost struct {
	// post is nil while the reader sees the writer's start.
	post *Post
	// released counts the late letters that may be read but have not been.
	released int32
}

// Sender makes the posts of one writer for one exchange. It serves one goroutine at a time.
type Sender struct {
	wiring *Wiring
	writer int
	ends   []shownPost
	pool   []*Post
	next   int
}

// Office is the state that the senders and public memories of one exchange share.
type Office struct {
	wiring *Wiring
	ends   []shownPost
}

// NewOffice takes over the private memories of a wiring.
func NewOffice(w *Wiring) *Office {
	w.showStart()
	return &Office{wiring: w, ends: make([]shownPost, len(w.Links.Readers))}
}

// Sender returns the sender of a writer.
func (o *Office) Sender(writer int) Sender {
	start := o.wiring.Links.Start
	return Sender{wiring: o.wiring, writer: writer, ends: o.ends[start[writer]:start[writer+1]]}
}

// Pack returns a post that holds what the writer has published.
func (s *Sender) Pack(step int64) *Post {
	post := s.Blank(step)
	s.wiring.pack(s.writer, post.Data)
	return post
}

// Blank returns a post whose Data the caller fills, as for a writer in another process.
func (s *Sender) Blank(step int64) *Post {
	post := s.unread()
	post.Step = step
	return post
}

func (s *Sender) unread() *Post {
	for range s.pool {
		if s.next++; s.next >= len(s.pool) {
			s.next = 0
		}
		if post := s.pool[s.next]; post.readers.Load() == 0 {
			return post
		}
	}
	post := &Post{wiring: s.wiring, Data: make([]float64, s.wiring.postSize[s.writer]), Letters: make([]Letter, len(s.ends))}
	first := s.wiring.Links.Start[s.writer]
	for k := range post.Letters {
		post.Letters[k] = Letter{post: post, shown: &s.ends[k], Link: first + int32(k)}
	}
	s.pool = append(s.pool, post)
	return post
}

// Mark flags the letters on the given links as late or lost, and no others.
func (p *Post) Mark(late, lost []int32) {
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

// Seal says how many of the letters will be delivered in this process. It must
// come before the first is sent.
func (p *Post) Seal(letters int) { p.readers.Store(int32(letters)) }
