// Package problem states a game, a best response or a search for a feasible
// point as one flat variational inequality, and finds its natural units.
package problem

import (
	"math"
	"slices"
)

// Rounding is the relative error that a short sum of products may carry.
const Rounding = 4 * 0x1p-52

// Problem asks for x in a box and one multiplier y per row such that
// 0 ∈ F(x) + Rowsᵀy + ∂(L1·|x|) + the box's normal cone, with each row met and
// complementary to its multiplier.
type Problem struct {
	Lower, Upper []float64
	// L1 is nil, or has one weight per variable.
	L1 []float64
	// Start is a point of the box at which F is finite.
	Start  []float64
	Blocks []Block

	// Rows holds the Shared rows, and then each block's local rows. A row reads
	// a·x ≤ Bound, or = Bound; an infinite Bound never binds.
	Rows     Matrix
	Bound    []float64
	Equality []bool
	Shared   int
	// Soft is nil, or lets row r give way by Soft[r] times its multiplier.
	Soft []float64
	// Cross adds Cross·(x − Centre) to the local rows. It holds other blocks'
	// variables, on which a local row's multiplier does not act.
	Cross Matrix

	// An affine F is Q + (Diagonal + Coupling + Effectsᵀ·Sums + Σ Slope[r]·a_r a_rᵀ)(x − Centre).
	// Slope is nil or covers the shared rows. Centre is nil, meaning 0, if Slope is not.
	Q, Diagonal, Slope, Centre []float64
	Coupling, Effects, Sums    Matrix
	// Field replaces the affine F if it is set.
	Field *Field

	// order is nil, or gives each variable's place among the gameSize of the game.
	order    []int32
	gameSize int

	// Done may be nil. Once it is closed, long loops end early, and their results mean nothing.
	Done <-chan struct{}
}

// Halted reports whether a loop should end before its k-th turn. It looks seldom
// unless F is nonlinear, when a turn may be long.
func (p *Problem) Halted(k int) bool {
	if p.Field == nil && k%1024 != 0 {
		return false
	}
	select {
	case <-p.Done:
		return true
	default:
		return false
	}
}

// Block is one player's variables [From, To) and local rows [FirstRow, EndRow).
type Block struct{ From, To, FirstRow, EndRow int }

// Point is a decision with one multiplier per row.
type Point struct{ X, Y []float64 }

// Clone returns a copy that shares no memory with v.
func (v Point) Clone() Point { return Point{slices.Clone(v.X), slices.Clone(v.Y)} }

// Size returns the number of variables.
func (p *Problem) Size() int { return len(p.Lower) }

// Origin returns a copy of the start with multipliers of 0.
func (p *Problem) Origin() Point {
	return Point{slices.Clone(p.Start), make([]float64, len(p.Bound))}
}

// Fixed reports whether variable j has no room to move.
func (p *Problem) Fixed(j int) bool { return p.Lower[j] == p.Upper[j] }

// Weight returns variable j's l1 weight.
func (p *Problem) Weight(j int) float64 { return At(p.L1, j) }

// At returns list[k], or 0 past the end of the list.
func At(list []float64, k int) float64 {
	if k < len(list) {
		return list[k]
	}
	return 0
}

// Clamp returns the number in [low, high] nearest v. It keeps a NaN.
func Clamp(v, low, high float64) float64 {
	if v < low {
		return low
	}
	if v > high {
		return high
	}
	return v
}

// Shrink moves v toward 0 by at most the given amount.
func Shrink(v, amount float64) float64 { return v - Clamp(v, -amount, amount) }

// Confine moves x into the box.
func (p *Problem) Confine(x []float64) {
	for j := range x {
		x[j] = Clamp(x[j], p.Lower[j], p.Upper[j])
	}
}

// Step returns x − prox(x − t·force; t) for variable j, free of cancellation.
// It is the shortest such step for any force within noise of the given one.
func (p *Problem) Step(j int, x, force, t, noise float64) float64 {
	low, high := t*(force-noise), t*(force+noise)
	if w := p.Weight(j); w != 0 {
		low = Clamp(x, t*(force-w-noise), t*(force+w-noise))
		high = Clamp(x, t*(force-w+noise), t*(force+w+noise))
	}
	return Clamp(Clamp(0, low, high), x-p.Upper[j], x-p.Lower[j])
}

// Evaluate writes F(x) to dst. If size is not nil, it gets the summed
// magnitudes of each entry's terms, as far as they are known. It also sets the
// tangents of the rows that vary, and dst holds a NaN if one is undefined at x.
func (p *Problem) Evaluate(dst, size, x []float64) {
	if p.Field != nil {
		undefined := p.MoveTo(x)
		for i, b := range p.Blocks {
			if p.Field.Gradient(i, dst[b.From:b.To]); undefined >= 0 {
				dst[b.From] = math.NaN()
			}
		}
		for j := range size {
			size[j] = math.Abs(dst[j])
		}
		return
	}
	for j, q := range p.Q {
		dst[j] = q + p.Diagonal[j]*(x[j]-At(p.Centre, j))
	}
	for j := range size {
		size[j] = math.Abs(p.Q[j]) + math.Abs(p.Diagonal[j]*x[j])
	}
	for j := range p.Coupling.Len() {
		sum, terms := p.Coupling.dotFrom(j, x, p.Centre)
		dst[j] += sum
		if size != nil {
			size[j] += terms
		}
	}
	for k := range p.Sums.Len() {
		sum, terms := p.Sums.dotFrom(k, x, p.Centre)
		p.Effects.Spread(dst, k, sum)
		if size != nil {
			p.Effects.SpreadSize(size, k, terms)
		}
	}
	for r, slope := range p.Slope {
		load, terms := p.Rows.Dot(r, x)
		p.Rows.Spread(dst, r, slope*load)
		if size != nil {
			p.Rows.SpreadSize(size, r, slope*terms)
		}
	}
}

// Forces writes F(x) + Rowsᵀy to dst, and to size as Evaluate does.
func (p *Problem) Forces(dst, size []float64, v Point) {
	p.Evaluate(dst, size, v.X)
	for r, y := range v.Y {
		p.Rows.Spread(dst, r, y)
		if size != nil {
			p.Rows.SpreadSize(size, r, y)
		}
	}
}

// Excess returns by how much v passes row r's bound, and the rounding error of that.
func (p *Problem) Excess(r int, v Point) (excess, noise float64) {
	if math.IsInf(p.Bound[r], 1) {
		return math.Inf(-1), 0
	}
	use, size := p.Rows.Dot(r, v.X)
	if p.Cross.Nonzeros() > 0 {
		sum, terms := p.Cross.dotFrom(r, v.X, p.Centre)
		use, size = use+sum, size+terms
	}
	return use - p.Bound[r] - At(p.Soft, r)*At(v.Y, r), Rounding * (size + math.Abs(p.Bound[r]))
}

// Curvature returns the diagonal of an affine F's Jacobian.
func (p *Problem) Curvature() []float64 {
	diagonal := slices.Clone(p.Diagonal)
	for r, slope := range p.Slope {
		index, value := p.Rows.Row(r)
		for k, j := range index {
			diagonal[j] += slope * value[k] * value[k]
		}
	}
	for k := range p.Sums.Len() {
		index, value := p.Sums.Row(k)
		for e, j := range index {
			diagonal[j] += p.Effects.At(k, int(j)) * value[e]
		}
	}
	return diagonal
}

// Span returns the size of row r's terms for variables of the given lengths.
func (p *Problem) Span(r int, length []float64) (span float64) {
	index, value := p.Rows.Row(r)
	for k, j := range index {
		if p.Fixed(int(j)) {
			span += math.Abs(value[k] * p.Lower[j])
		} else {
			span += math.Abs(value[k]) * length[j]
		}
	}
	return span
}
