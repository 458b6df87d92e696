package mailbox

// BarrierMemory is the public memory of all players for one exchange of a
// synchronous solver, within one goroutine. Each post is stored once.
type BarrierMemory struct {
	wiring *Wiring
	posts  [][]float64
}

// NewBarrierMemory takes over the private memories of a wiring.
func NewBarrierMemory(w *Wiring) *BarrierMemory {
	m := &BarrierMemory{wiring: w, posts: make([][]float64, w.players())}
	for writer := range m.posts {
		m.posts[writer] = make([]float64, w.valueSize[writer])
		for _, s := range w.subscriptionsOf(w.Links.Start[writer], w.Links.Start[writer+1]) {
			*s.view = m.posts[writer][s.from:s.to:s.to]
		}
	}
	m.Publish(0, len(m.posts))
	w.forgetSubscriptions()
	return m
}

// Publish makes readable what the players from one up to another have written.
// No player may be taking a step.
func (m *BarrierMemory) Publish(from, to int) {
	for writer := from; writer < to; writer++ {
		m.wiring.packValues(writer, m.posts[writer])
	}
}
