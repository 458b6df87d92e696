package mailbox

// Bulletin is the public memory of all players for one exchange of a
// synchronous solver, within one goroutine. Each post is stored once.
type Bulletin struct {
	wiring *Wiring
	posts  [][]float64
}

// NewBulletin takes over the private memories of a wiring.
func NewBulletin(w *Wiring) *Bulletin { return &Bulletin{wiring: w, posts: w.showStart()} }

// Barrier makes what every player has written readable.
func (b *Bulletin) Barrier() {
	for writer, post := range b.posts {
		b.wiring.pack(writer, post)
	}
}
