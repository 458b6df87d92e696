package mailbox

// Bulletin is the public memory of all players for one exchange of a
// synchronous solver, within one process. Each post is stored once.
type Bulletin struct {
	wiring *Wiring
	posts  [][]float64
}

// NewBulletin takes over the private memories of a wiring.
func NewBulletin(w *Wiring) *Bulletin {
	defer w.forgetSubscriptions()
	return &Bulletin{wiring: w, posts: w.showStart()}
}

// Publish makes readable what the players from one up to another have written.
// No player may be taking a step.
func (b *Bulletin) Publish(from, to int) {
	for writer := from; writer < to; writer++ {
		b.wiring.pack(writer, b.posts[writer])
	}
}
