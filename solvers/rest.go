package solvers

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/internal/stepsize"
)

// restingState holds the values at which the auxiliary variables stay if the
// start is an equilibrium. With them at 0, a restart there would first run away.
type restingState struct {
	// excess is each player's use of the rows above the mean use, which its
	// auxiliary term must cancel. deficit is the average decision less its own.
	excess, deficit balance
}

// balance is a vector per player, and sums to 0 over the players who are present.
// A nil balance is 0 everywhere.
type balance struct {
	run    *run
	values [][]float64
	// potentials solves Lφ = values, for the weights of run.links. It is made when first needed.
	potentials [][]float64
}

func newRestingState(r *run) *restingState {
	n := len(r.Game.Players)
	rest := &restingState{excess: balance{run: r, values: matrix(n, len(r.Game.Rows))}}
	for i, use := range rest.excess.values {
		x := block(r.Game, r.Start, i)
		addUse(use, r.scaledRows(r.Game.Players[i].A), 1, x, 0, x)
		if r.Game.Players[i].Shares != nil && !r.isAway(i) {
			local := newLocal(r, i)
			local.nonlinear.addValues(use, x, r.blocks(r.Start, local.Rivals()))
		}
	}
	rest.excess.centre()
	if r.Method.Averages() {
		rest.deficit = balance{run: r, values: matrix(n, r.Game.Players[0].Size())}
		for i, deficit := range rest.deficit.values {
			floats.ScaleTo(deficit, -1, block(r.Game, r.Start, i))
		}
		rest.deficit.centre()
	}
	return rest
}

// restingExcess returns the balance that ρz, Vᵀσ or Lz starts at, or nil.
func (s *Setup) restingExcess() *balance {
	if s.run.rest == nil {
		return nil
	}
	return &s.run.rest.excess
}

// restingDeficit returns the balance that s starts at, or nil.
func (s *Setup) restingDeficit() *balance {
	if s.run.rest == nil {
		return nil
	}
	return &s.run.rest.deficit
}

// startEstimate fills a player's first estimate of x. The others' blocks start
// at 0, unless the run resumes or 0 may lie outside a cost's domain.
func (s *Setup) startEstimate(y []float64) {
	if s.run.rest != nil || s.run.option(stepsize.Backtrack, 0, 0) > 0 {
		copy(y, s.run.Start)
	}
	copy(s.Block(y, s.Index), s.Local.Start())
}

func (b *balance) centre() {
	mean := make([]float64, len(b.values[0]))
	for i, v := range b.values {
		if !b.run.isAway(i) {
			floats.AddScaled(mean, 1/float64(b.run.present), v)
		}
	}
	for i, v := range b.values {
		floats.Sub(v, mean)
		if b.run.isAway(i) {
			clear(v)
		}
	}
}

// addValue adds factor times player i's vector to dst.
func (b *balance) addValue(dst []float64, factor float64, i int) {
	if b != nil {
		floats.AddScaled(dst, factor, b.values[i])
	}
}

// addPotential adds factor·φ_i to dst.
func (b *balance) addPotential(dst []float64, factor float64, i int) {
	if b == nil {
		return
	}
	if b.potentials == nil {
		b.solve()
	}
	floats.AddScaled(dst, factor, b.potentials[i])
}

// addFlow adds factor·w_ij (φ_i − φ_j) to dst, for the edge to a player's k-th
// neighbour. The flows at a player sum to its value.
func (b *balance) addFlow(dst []float64, factor float64, i, k int) {
	if b == nil {
		return
	}
	neighbours, weights := b.run.links.Neighbours(i)
	if j := neighbours[k]; b.run.startsLinked(i, j) {
		b.addPotential(dst, factor*weights[k], i)
		b.addPotential(dst, -factor*weights[k], j)
	}
}

// solve finds the potentials by conjugate gradients, one entry at a time.
func (b *balance) solve() {
	// A long ring would need more iterations; its restart is then only approximate.
	const tolerance, iterations = 1e-14, 2000
	n := len(b.values)
	b.potentials = matrix(n, len(b.values[0]))
	var residual, direction, image []float64
	vectors(n, &residual, &direction, &image)
	for entry := range b.values[0] {
		mean := 0.0
		for i := range n {
			residual[i] = b.values[i][entry]
			mean += residual[i] / float64(b.run.present)
		}
		// Where all values are rounding errors, so is much of their sum, and L cannot produce that part.
		for i := range n {
			if !b.run.isAway(i) {
				residual[i] -= mean
			}
		}
		copy(direction, residual)
		square := floats.Dot(residual, residual)
		for k, goal := 0, tolerance*tolerance*square; k < iterations && square > goal; k++ {
			b.run.firstLaplacian(image, direction)
			step := square / floats.Dot(direction, image)
			if !(step > 0) || math.IsInf(step, 0) {
				break
			}
			for i := range n {
				b.potentials[i][entry] += step * direction[i]
			}
			floats.AddScaled(residual, -step, image)
			before := square
			square = floats.Dot(residual, residual)
			floats.AddScaledTo(direction, residual, square/before, direction)
		}
	}
}

// firstLaplacian sets dst to Lv, over the edges that count at the start.
func (r *run) firstLaplacian(dst, v []float64) {
	clear(dst)
	for i := range dst {
		neighbours, weights := r.links.Neighbours(i)
		for k, j := range neighbours {
			if r.startsLinked(i, j) {
				dst[i] += weights[k] * (v[i] - v[j])
			}
		}
	}
}

func (r *run) startsLinked(i, j int) bool { return !r.isAway(i) && !r.isAway(j) && r.hasEdge(i, j) }
