package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/thin"
	"github.com/gnesim/gnesim/internal/triplet"
)

const (
	// relativeStep is a finite difference's step, as a fraction of the variable's size.
	relativeStep = 1e-5
	// mostProbes are measured in a small game. One with more Jacobian entries
	// than manyEntries gets only the first and the last.
	mostProbes, manyEntries = 6, 10_000
)

// differencer takes finite differences of a nonlinear game's gradients.
type differencer struct {
	game    *games.Game
	probes  [][]float64
	oracles []games.Oracle
	rivals  [][]int
	// x is the point at which the oracles look, through views.
	x     []float64
	views [][][]float64
	// sizes holds each variable's typical magnitude.
	sizes []float64
	// sums is nil unless the oracles read shared sums in place of most rivals.
	sums *sums
	// constraints is nil unless the gradients include Jᵀ·multipliers.
	constraints *constraints
	multipliers []float64
	// refines tells that a step may shrink beside a pole.
	refines bool
}

// newDifferencer differences F + Jᵀλ for the multipliers of a point, or F alone for nil.
func newDifferencer(game *games.Game, probes [][]float64, at *Point) *differencer {
	d := &differencer{game: game, x: make([]float64, game.Size())}
	if at != nil && curved(game) {
		d.constraints, d.multipliers = newConstraints(game, d.x), at.stacked(game)
	}
	if game.Sums != nil && (d.constraints == nil || !game.HasCoupledRows()) {
		d.sums = newSums(game)
	}
	entries := 0
	for i := range game.Players {
		var oracle games.Oracle
		var rivals []int
		if cost := game.Players[i].Cost; d.sums == nil {
			oracle, rivals = cost.Oracle(games.Sampling{}), cost.Rivals()
		} else {
			oracle, rivals = d.sums.oracle(i), game.Sums.Players[i].Rivals
		}
		views := make([][]float64, len(rivals))
		for k, j := range rivals {
			views[k] = d.block(j)
			entries += len(views[k]) * game.Players[i].Size()
		}
		d.oracles, d.rivals, d.views = append(d.oracles, oracle), append(d.rivals, rivals), append(d.views, views)
	}
	d.probes = slices.DeleteFunc(slices.Clone(probes), func(x []float64) bool { return !finite.All(d.field(x)) })
	if len(d.probes) == 0 {
		d.probes = [][]float64{game.Start()}
	}
	if entries > manyEntries {
		d.probes = thin.Evenly(d.probes, 2)
	}
	d.probes = thin.Evenly(d.probes, mostProbes)
	d.sizes = typicalSizes(game, d.probes)
	return d
}

func typicalSizes(game *games.Game, probes [][]float64) []float64 {
	sizes := make([]float64, 0, game.Size())
	for i := range game.Players {
		set := &game.Players[i].Set
		for k := range set.Lower {
			size := 0.0
			for _, x := range probes {
				size = max(size, math.Abs(x[len(sizes)]))
			}
			if size == 0 {
				size = set.Upper[k] - set.Lower[k]
			}
			if math.IsInf(size, 0) {
				size = 1
			}
			sizes = append(sizes, size)
		}
	}
	return sizes
}

func (d *differencer) block(i int) []float64 { return block(d.game, i, d.x) }

func (d *differencer) moveTo(x []float64) {
	copy(d.x, x)
	if d.sums != nil {
		d.sums.addUp(x)
	}
}

func (d *differencer) gradient(dst []float64, i int) {
	d.oracles[i].Gradient(dst, d.block(i), d.views[i], 0)
	if d.constraints != nil {
		d.constraints.addPrices(dst, i, d.multipliers)
	}
}

func (d *differencer) field(x []float64) []float64 {
	d.moveTo(x)
	field := make([]float64, len(x))
	for i := range d.oracles {
		d.gradient(block(d.game, i, field), i)
	}
	return field
}

// jacobian returns nil if F is not finite on either side of x.
func (d *differencer) jacobian(x []float64) jacobian {
	d.moveTo(x)
	steps := d.steps()
	var entries []games.Entry
	for i := range d.game.Players {
		reader := &d.game.Players[i]
		column, spare := make([]float64, reader.Size()), make([]float64, 2*reader.Size())
		for _, j := range append([]int{i}, d.rivals[i]...) {
			writer := &d.game.Players[j]
			for k := range writer.Size() {
				a := writer.Offset + k
				if steps[a] == 0 {
					continue
				}
				if !d.derivative(column, spare, i, move{&d.x[a], steps[a], writer.Set.Lower[k], writer.Set.Upper[k]}) {
					return nil
				}
				for r, value := range column {
					if value != 0 {
						entries = append(entries, games.Entry{Row: int32(reader.Offset + r), Col: int32(a), Value: value})
					}
				}
			}
		}
	}
	direct := &sparse{d.game, triplet.Summed(entries, triplet.ByRow)}
	if d.sums != nil {
		return d.throughSums(direct, steps)
	}
	return direct
}

// steps returns each variable's step, or 0 if it is fixed. A step grows while
// the change of the variable's own gradient would drown in rounding.
func (d *differencer) steps() []float64 {
	steps := make([]float64, len(d.x))
	for i := range d.game.Players {
		player := &d.game.Players[i]
		here, there := make([]float64, player.Size()), make([]float64, player.Size())
		d.gradient(here, i)
		for k := range player.Size() {
			a, width := player.Offset+k, player.Set.Upper[k]-player.Set.Lower[k]
			first := min(relativeStep*max(math.Abs(d.x[a]), d.sizes[a]/100), width/8)
			steps[a] = first
			for step := first; step > 0 && step <= min(1e20*first, width/8); step *= 100 {
				d.shifted(there, i, &d.x[a], math.Copysign(step, player.Set.Upper[k]-d.x[a]-step))
				if math.Abs(there[k]-here[k]) > 1e-8*math.Abs(here[k]) {
					steps[a] = step
					break
				}
				if d.game.Smoothed != nil {
					// A longer step would only find a kink.
					break
				}
			}
			if d.refines && d.game.Smoothed == nil {
				steps[a] = d.refined(steps[a], i, k, here, there)
			}
		}
	}
	return steps
}

// refined shortens a step that is long beside its variable, for as long as that
// shows a much steeper slope, as it does beside a pole at 0.
func (d *differencer) refined(step float64, i, k int, here, work []float64) float64 {
	const factor = 100
	variable, upper := &d.block(i)[k], d.game.Players[i].Set.Upper[k]
	slope := func(step float64) float64 {
		d.shifted(work, i, variable, math.Copysign(step, upper-*variable-step))
		return math.Abs(work[k]-here[k]) / step
	}
	for *variable != 0 && step > factor*relativeStep*math.Abs(*variable) && slope(step/factor) > 2*slope(step) {
		step /= factor
	}
	return step
}

// move is a step in one variable, with that variable's bounds.
type move struct {
	variable           *float64
	step, lower, upper float64
}

// derivative writes ∂F_i/∂x_a to column, by a central difference if it can.
// Otherwise it takes the gentler of the slopes beside x, which skips a kink.
func (d *differencer) derivative(column, spare []float64, i int, m move) bool {
	other, work := spare[:len(column)], spare[len(column):]
	if d.game.Smoothed == nil && d.slope(column, work, i, m, -1, 1) {
		return true
	}
	near := 0.0
	if d.game.Smoothed != nil {
		near = 1
	}
	right, left := d.slope(column, work, i, m, near, near+1), d.slope(other, work, i, m, -near-1, -near)
	if left && (!right || floats.Norm(other, 2) < floats.Norm(column, 2)) {
		copy(column, other)
	}
	return left || right
}

// slope writes F_i's slope between two multiples of the step, and reports
// whether they lie within the bounds and the slope is finite.
func (d *differencer) slope(dst, work []float64, i int, m move, from, to float64) bool {
	at := *m.variable
	low, high := at+from*m.step, at+to*m.step
	if from < 0 && low < m.lower || to > 0 && high > m.upper {
		return false
	}
	d.shifted(work, i, m.variable, from*m.step)
	d.shifted(dst, i, m.variable, to*m.step)
	floats.Sub(dst, work)
	floats.Scale(1/(high-low), dst)
	return finite.All(dst)
}

// shifted writes F_i with a variable moved by shift.
func (d *differencer) shifted(dst []float64, i int, variable *float64, shift float64) {
	at := *variable
	*variable = at + shift
	d.gradient(dst, i)
	*variable = at
}
