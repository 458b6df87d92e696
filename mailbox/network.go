package mailbox

import (
	"math"
	"runtime"
	"sync"

	"github.com/gnesim/gnesim/internal/vector"
)

// Network is what the senders and public memories of one exchange share: the
// reader's end of every link. The ends and parts of one reader lie side by side,
// and are kept small, since fetching them is most of what a message costs.
type Network struct {
	// Exclusive tells that one goroutine uses the network, its senders and its
	// readers, so that posts are counted without atomic operations. It may change
	// only while none of them is in use.
	Exclusive bool

	wiring *Wiring
	// endOf gives each link's index in ends, or -1 if another process hosts its reader.
	endOf []int32
	// ends has one more entry, which closes the parts of the last.
	ends  []linkEnd
	parts []part
	// held lists the late posts at each end. It is made for the first of them.
	held     []heldPosts
	makeHeld sync.Once
	pools    map[poolKey]*pool
	cores    int
	// backlog is how many readable messages may wait for a player before they are collected.
	backlog int32
}

type poolKey struct{ core, size int32 }

// manyLinks is the number of messages from which on it pays to fetch their memory together.
const manyLinks = 16

// linkEnd is the reader's end of a link. Its values are parts[values:additions],
// and its additions run from there to the next end's values.
type linkEnd struct {
	// post is the one that the reader sees.
	post              *Post
	values, additions int32
}

// part is an entry of a private memory, and the span of a post that feeds it.
type part struct {
	view     *[]float64
	from, to int32
}

// NewNetwork takes over the private memories of a wiring: those of the players
// that are marked as hosted, or all if hosted is nil.
func NewNetwork(w *Wiring, hosted []bool) *Network {
	readers := w.Links.Readers
	n := &Network{wiring: w, endOf: make([]int32, len(readers)), pools: map[poolKey]*pool{}, cores: runtime.GOMAXPROCS(0)}
	nextEnd, nextPart := make([]int32, w.players()+1), make([]int32, w.players()+1)
	for link, reader := range readers {
		if hosted == nil || hosted[reader] {
			nextEnd[reader+1]++
			nextPart[reader+1] += int32(len(w.subscriptionsOf(int32(link), int32(link)+1)))
		}
	}
	for reader := range w.players() {
		nextEnd[reader+1] += nextEnd[reader]
		nextPart[reader+1] += nextPart[reader]
	}
	ends, parts := nextEnd[w.players()], nextPart[w.players()]
	n.ends, n.parts = make([]linkEnd, ends+1), make([]part, parts)
	// Taking each message at once frees its writer's last post. Only where players
	// have many links is it faster to take them together.
	if mean := len(readers) / w.players(); mean >= manyLinks {
		n.backlog = int32(2 * mean)
	}
	n.ends[ends].values = parts
	for link, reader := range readers {
		if n.endOf[link] = -1; hosted == nil || hosted[reader] {
			n.endOf[link] = nextEnd[reader]
			nextPart[reader] = n.layOut(&n.ends[nextEnd[reader]], nextPart[reader], w.subscriptionsOf(int32(link), int32(link)+1))
			nextEnd[reader]++
		}
	}
	w.forgetSubscriptions()
	for writer := range w.players() {
		if w.Built(writer) {
			n.showStart(writer)
		}
	}
	return n
}

// layOut puts a link's parts at an index and on, and returns the index after them.
func (n *Network) layOut(end *linkEnd, at int32, subscriptions []subscription) int32 {
	place := func(additive bool) {
		for _, s := range subscriptions {
			if from, to := s.span(); s.additive() == additive {
				n.parts[at] = part{view: s.view, from: from, to: to}
				at++
			}
		}
	}
	end.values = at
	place(false)
	end.additions = at
	place(true)
	return at
}

func (n *Network) showStart(writer int) {
	sender := n.Sender(writer)
	post := sender.Begin(0)
	sender.Complete(post)
	sender.Send(post, nil, nil, func(_ int32, m Message) { n.show(n.endOf[m.Link], post) })
}

func (n *Network) heldAt(end int32) *heldPosts {
	n.makeHeld.Do(func() { n.held = make([]heldPosts, len(n.ends)) })
	return &n.held[end]
}

func (n *Network) endsOf(writer int) []int32 {
	start := n.wiring.Links.Start
	return n.endOf[start[writer]:start[writer+1]]
}

// prefetch brings into the cache what many arrivals at one reader will touch. In
// their own order each would wait for memory several times, while these short
// loops let the processor fetch ahead. The result only keeps the loads alive.
//
//go:noinline
func (n *Network) prefetch(arrivals []arrival) (sum uint64) {
	first, last := arrivals[0].end, arrivals[0].end
	for _, a := range arrivals {
		if a.post.pool.network != n {
			return 0
		}
		first, last = min(first, a.end), max(last, a.end)
	}
	if int(last-first) > 4*len(arrivals) {
		return 0
	}
	for _, end := range n.ends[first : last+1] {
		sum += uint64(end.values)
	}
	for _, p := range n.parts[n.ends[first].values:n.ends[last+1].values] {
		if view := *p.view; len(view) > 0 {
			sum += math.Float64bits(view[0])
		}
	}
	for _, a := range arrivals {
		if p := &n.parts[n.ends[a.end+1].values-1]; p.to > p.from {
			sum += math.Float64bits(a.post.Data[p.from]) + math.Float64bits(a.post.Data[p.to-1])
		}
	}
	return sum
}

// show puts a post into a link's private memory, and returns the post seen before.
func (n *Network) show(index int32, post *Post) (before *Post) {
	end, next, data := &n.ends[index], &n.ends[index+1], post.Data
	for _, p := range n.parts[end.values:end.additions] {
		*p.view = data[p.from:p.to:p.to]
	}
	for _, p := range n.parts[end.additions:next.values] {
		vector.Add(*p.view, data[p.from:p.to])
	}
	before, end.post = end.post, post
	return before
}

// Sender returns the sender of a writer. Only one goroutine may call it at a time.
func (n *Network) Sender(writer int) Sender {
	key := poolKey{core: int32(int64(writer) * int64(n.cores) / int64(n.wiring.players())), size: n.wiring.postSize[writer]}
	if n.pools[key] == nil {
		n.pools[key] = &pool{network: n, size: key.size}
	}
	s := Sender{pool: n.pools[key], writer: int32(writer)}
	for _, end := range n.endsOf(writer) {
		if end >= 0 {
			s.readers++
		}
	}
	return s
}
