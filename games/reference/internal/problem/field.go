package problem

import (
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/finite"
)

// Field is a nonlinear F, with the rows that are not affine, for one goroutine.
type Field struct {
	// Point is where the functions evaluate. Load sets it. A caller may then move
	// one block at a time, and must put it back.
	Point []float64
	// Gradient writes one block of F to dst, which has that block's length.
	Gradient func(block int, dst []float64)
	// Cost returns a function that gives a block's cost at Point, or nil if there is no cost.
	Cost func(block int) func() float64
	// Readers lists for each block the other blocks whose F or rows depend on it, other than through Sums.
	Readers [][]int
	// Sums and Constraints may be nil.
	Sums        *Sums
	Constraints *Constraints
	// Kinked tells that F jumps; Steep, that it is a kinked F rounded off.
	Kinked, Steep bool
}

// Load moves the field's Point to x.
func (f *Field) Load(x []float64) {
	copy(f.Point, x)
	if f.Sums != nil {
		f.Sums.addUp()
	}
}

// NewField returns a game's expected F through its players' oracles. p holds the game's rows.
func NewField(game *games.Game, p *Problem) *Field {
	f := &Field{Point: make([]float64, game.Size()), Readers: make([][]int, len(game.Players)), Kinked: game.Smoothed != nil}
	own := make([][]float64, len(game.Players))
	for i, b := range p.Blocks {
		own[i] = f.Point[b.From:b.To]
	}
	// views returns the rivals' parts of Point, and notes that the reader depends on them.
	views := func(reader int, rivals []int) [][]float64 {
		parts := make([][]float64, len(rivals))
		for k, rival := range rivals {
			if parts[k] = own[rival]; len(f.Readers[rival]) == 0 || f.Readers[rival][len(f.Readers[rival])-1] != reader {
				f.Readers[rival] = append(f.Readers[rival], reader)
			}
		}
		return parts
	}
	// rivals serves the costs, and rowRivals the rows.
	rivals, rowRivals := make([][][]float64, len(own)), make([][][]float64, len(own))
	for i := range game.Players {
		if game.Sums == nil {
			rivals[i] = views(i, game.Players[i].Cost.Rivals())
			rowRivals[i] = rivals[i]
			continue
		}
		if rivals[i] = views(i, game.Sums.Players[i].Rivals); hasCoupledRow(game, i) {
			rowRivals[i] = views(i, game.Players[i].Cost.Rivals())
		}
	}
	if game.Sums != nil {
		f.useSums(game, own, rivals)
	} else {
		f.useCosts(game, own, rivals)
	}
	if game.HasNonlinearRows() || game.HasOwnRows() {
		f.Constraints = newConstraints(game, p, own, rowRivals)
	}
	return f
}

// SmoothedField returns the field of p's game with its kinks rounded off. Rounding
// raises a row, which could leave no feasible point, so its limit rises as much as it does at x.
func (p *Problem) SmoothedField(game *games.Game, width float64, x []float64) *Field {
	smooth := *p
	smooth.Field = NewField(game.Smoothed(width), p)
	if c := smooth.Constraints(); c != nil {
		exact, rounded := p.Values(x), smooth.Values(x)
		for _, r := range c.Rows {
			if rise := rounded[r] - exact[r]; finite.Is(rise) {
				c.Limit[r] += rise
			}
		}
	}
	return smooth.Field
}

func (f *Field) useCosts(game *games.Game, own [][]float64, rivals [][][]float64) {
	oracles := make([]games.Oracle, len(own))
	for i := range oracles {
		oracles[i] = game.Players[i].Cost.Oracle(games.Sampling{})
	}
	f.Gradient = func(i int, dst []float64) { oracles[i].Gradient(dst, own[i], rivals[i], 0) }
	f.Cost = func(i int) func() float64 {
		valued, ok := game.Players[i].Cost.(games.ValuedCost)
		if !ok {
			return nil
		}
		return func() float64 { return valued.Value(own[i], rivals[i]) }
	}
}
