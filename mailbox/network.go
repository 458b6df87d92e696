package mailbox

import (
	"runtime"
	"slices"
	"sync"
)

// Network is what the senders and public memories of one exchange share. Each
// link has a slot for the latest post that its reader may see. A message fills
// that slot and adds to the reader's accumulators; before a step, the reader
// points its private memory at the posts in its slots. What a writer needs lies
// in the order of its links, and what a reader needs in the order of its slots,
// since fetching memory is most of what a message costs.
type Network struct {
	// Exclusive tells that one goroutine uses the network, its senders and its
	// readers, so that nothing is locked or atomic. It may change only while none
	// of them is in use.
	Exclusive bool

	wiring *Wiring
	// publics is nil, or has each reader's public memory.
	publics []*Public
	// ends has an entry for each link, and one more that closes the additions of the last.
	ends      []linkEnd
	additions []addition

	// Reader i's slots start at firstSlot[i], and a slot's values at firstValue[slot].
	slots                 []*Post
	values                []valueView
	firstSlot, firstValue []int32
	// held lists the late posts for each slot. It is made for the first of them.
	held     []heldPosts
	makeHeld sync.Once

	pools map[poolKey]*pool
	cores int
}

// linkEnd is the reader's end of a link. Its slot is -1 if another process hosts that reader.
type linkEnd struct{ slot, firstAddition int32 }

// addition is an accumulator, and where its part starts in a post's additions.
type addition struct {
	accumulator []float64
	from        int32
}

// valueView is an entry of a private memory, and the span of a post that it shows.
type valueView struct {
	view     *[]float64
	from, to int32
}

type poolKey struct{ core, size int32 }

// NewNetwork takes over the private memories of a wiring: those of the players
// that are marked as hosted, or all if hosted is nil.
func NewNetwork(w *Wiring, hosted []bool) *Network {
	n := &Network{wiring: w, pools: map[poolKey]*pool{}, cores: runtime.GOMAXPROCS(0)}
	n.assignSlots(hosted)
	n.sortSubscriptions()
	w.forgetSubscriptions()
	for writer := range w.players() {
		if w.Built(writer) {
			// A start has no additions.
			sender := n.Sender(writer)
			post := sender.values.get()
			sender.Complete(post)
			sender.Send(post, nil, nil, func(_ int32, m Message) { n.slots[n.ends[m.Link].slot] = post })
		}
	}
	for reader := range int32(w.players()) {
		n.show(reader)
	}
	return n
}

func (n *Network) assignSlots(hosted []bool) {
	readers, players := n.wiring.Links.Readers, n.wiring.players()
	n.ends, n.firstSlot = make([]linkEnd, len(readers)+1), make([]int32, players+1)
	for _, reader := range readers {
		if hosted == nil || hosted[reader] {
			n.firstSlot[reader+1]++
		}
	}
	accumulate(n.firstSlot)
	n.slots = make([]*Post, n.firstSlot[players])
	next := slices.Clone(n.firstSlot)
	for link, reader := range readers {
		if n.ends[link].slot = -1; hosted == nil || hosted[reader] {
			n.ends[link].slot = next[reader]
			next[reader]++
		}
	}
}

// sortSubscriptions lays out the additions by link, and the values by slot.
func (n *Network) sortSubscriptions() {
	links := int32(len(n.ends) - 1)
	subscriptions := func(link int32) []subscription {
		if n.ends[link].slot < 0 {
			return nil
		}
		return n.wiring.subscriptionsOf(link, link+1)
	}
	n.firstValue = make([]int32, len(n.slots)+1)
	for link := range links {
		n.ends[link+1].firstAddition = n.ends[link].firstAddition
		for _, s := range subscriptions(link) {
			if s.additive {
				n.ends[link+1].firstAddition++
			} else {
				n.firstValue[n.ends[link].slot+1]++
			}
		}
	}
	accumulate(n.firstValue)
	n.additions, n.values = make([]addition, 0, n.ends[links].firstAddition), make([]valueView, n.firstValue[len(n.slots)])
	for link := range links {
		placed := int32(0)
		for _, s := range subscriptions(link) {
			if s.additive {
				n.additions = append(n.additions, addition{accumulator: *s.view, from: s.from})
			} else {
				n.values[n.firstValue[n.ends[link].slot]+placed] = valueView{view: s.view, from: s.from, to: s.to}
				placed++
			}
		}
	}
}

// accumulate turns counts into their running sums.
func accumulate(counts []int32) {
	for k := 1; k < len(counts); k++ {
		counts[k] += counts[k-1]
	}
}

// show points a reader's private memory at the posts in its slots.
func (n *Network) show(reader int32) {
	from, to := n.firstSlot[reader], n.firstSlot[reader+1]
	ends, values, k := n.firstValue[from+1:to+1], n.values, n.firstValue[from]
	for slot, post := range n.slots[from:to][:len(ends)] {
		if post == nil {
			// The start of another process's player has not come yet.
			k = ends[slot]
			continue
		}
		for data := post.Data; k < ends[slot]; k++ {
			v := &values[k]
			*v.view = data[v.from:v.to:v.to]
		}
	}
}

func (n *Network) heldAt(link int32) *heldPosts {
	n.makeHeld.Do(func() { n.held = make([]heldPosts, len(n.slots)) })
	return &n.held[n.ends[link].slot]
}

func (n *Network) endsOf(writer int) []linkEnd {
	start := n.wiring.Links.Start
	return n.ends[start[writer]:start[writer+1]]
}

// Sender returns the sender of a writer. Only one goroutine may call it at a time.
func (n *Network) Sender(writer int) Sender {
	w := n.wiring
	s := Sender{values: n.pool(writer, w.valueSize[writer]), writer: int32(writer)}
	if w.additionSize[writer] > 0 {
		s.additions = n.pool(writer, w.additionSize[writer])
	}
	for _, end := range n.endsOf(writer) {
		if end.slot >= 0 {
			s.readers++
		}
	}
	return s
}

func (n *Network) pool(writer int, size int32) *pool {
	key := poolKey{core: int32(int64(writer) * int64(n.cores) / int64(n.wiring.players())), size: size}
	if n.pools[key] == nil {
		n.pools[key] = &pool{network: n, size: size}
	}
	return n.pools[key]
}
