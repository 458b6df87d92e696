package analysis

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/lanczos"
)

// equilibrationSweeps each take about half the orders of magnitude off the imbalance.
const equilibrationSweeps = 20

// Equilibrated is Curvatures for a field whose diagonal says little, as in a
// zero-sum game. It solves c_a = Σ_b |M_ab·M_ba|/c_b, so that in units of 1/√c
// all variables interact equally strongly, whatever the units of the costs.
func (f *Field) Equilibrated() []float64 {
	curvatures := f.Curvatures()
	if len(f.jacobians) == 0 {
		return curvatures
	}
	m, ok := f.jacobians[len(f.jacobians)-1].(*sparse)
	if !ok {
		return curvatures
	}
	free := Unscaled(f.game)
	var pairs []games.Entry
	for _, e := range m.entries {
		if e.Value = math.Abs(e.Value*m.at(e.Col, e.Row)) * free[e.Row] * free[e.Col]; e.Value > 0 {
			pairs = append(pairs, e)
		}
	}
	// Two sides of a bilinear game can trade scale, and the first guess settles how.
	c, sums := inverseSquaredRanges(f.game), make([]float64, len(free))
	for a, curvature := range curvatures {
		c[a] = cmp.Or(curvature, c[a])
	}
	for range equilibrationSweeps {
		clear(sums)
		for _, e := range pairs {
			sums[e.Row] += e.Value / c[e.Col]
		}
		for a, sum := range sums {
			if sum > 0 && finite.Is(sum) {
				c[a] = math.Sqrt(c[a]) * math.Sqrt(sum)
				curvatures[a] = c[a]
			}
		}
	}
	for a, curvature := range curvatures {
		// Far out on an exponential, the scale for such a curvature would overflow.
		if curvature < 1e-150 {
			curvatures[a] = 0
		}
	}
	return curvatures
}

// inverseSquaredRanges takes a range of 1 where the bounds give none.
func inverseSquaredRanges(game *games.Game) []float64 {
	var values []float64
	for i := range game.Players {
		lower, upper := game.Players[i].Set.NewProjectorWith(games.Projection{}).BoundingBox()
		for k := range lower {
			value := 1 / ((upper[k] - lower[k]) * (upper[k] - lower[k]))
			if value == 0 || math.IsInf(value, 0) {
				value = 1
			}
			values = append(values, value)
		}
	}
	return values
}

// NormWithinSets returns the Jacobian's norm under a scale, over the directions
// that the players' local equalities allow. A constant added to the payoffs of a
// matrix game does not change it.
func (f *Field) NormWithinSets(scale []float64) float64 {
	project, norm := equalityProjection(f.game, scale), 0.0
	for _, j := range f.jacobians {
		if m, ok := j.(*sparse); ok {
			norm = max(norm, min(m.projectedNorm(scale, project), m.balanced(scale).projectedNorm(scale, project)))
		} else {
			norm = max(norm, j.spectrum(scale, f.precision()).norm)
		}
	}
	return norm
}

// withinSets returns a small Jacobian that acts as m does on the directions that the
// local equalities allow, and as a typical variable does across them. What the
// equalities absorb, such as a constant in the payoffs, then shortens no step.
func (m *sparse) withinSets() *sparse {
	scale := Unscaled(m.game)
	n, hasEquality := len(scale), false
	for i := range m.game.Players {
		hasEquality = hasEquality || slices.ContainsFunc(m.game.Players[i].Set.Constraints, isEquality)
	}
	for a := range scale {
		if scale[a] /= math.Sqrt(math.Abs(m.at(int32(a), int32(a)))); !hasEquality || n > denseLimit || !(scale[a] > 0 && finite.Is(scale[a])) {
			return m
		}
	}
	// With a unit diagonal, the result is I + P(DMD − I)P.
	project, dense := equalityProjection(m.game, scale), mat.NewDense(n, n, nil)
	for _, e := range m.entries {
		dense.Set(int(e.Row), int(e.Col), scale[e.Row]*e.Value*scale[e.Col])
	}
	for a := range n {
		dense.Set(a, a, dense.At(a, a)-1)
	}
	for range 2 {
		for a := range n {
			project(dense.RawRowView(a))
		}
		dense = mat.DenseCopyOf(dense.T())
	}
	within := matrix{}
	for a := range n {
		row := dense.RawRowView(a)
		row[a]++
		floats.Div(row, scale)
		floats.Scale(1/scale[a], row)
		within.addNonzeros(row, func(b int) (int, int) { return a, b })
	}
	return &sparse{m.game, within.entries}
}

func isEquality(row games.LocalConstraint) bool { return row.Min == row.Max }

// projectedNorm returns ‖P·DMD·P‖.
func (m *sparse) projectedNorm(scale []float64, project func([]float64)) float64 {
	const steps = 60
	whole := matrix{rows: len(scale), cols: len(scale), entries: m.entries}
	in := make([]float64, len(scale))
	projected := func(add func([]float64, float64, []float64)) lanczos.Operator {
		return func(dst, v []float64) {
			copy(in, v)
			project(in)
			floats.Mul(in, scale)
			clear(dst)
			add(dst, 1, in)
			floats.Mul(dst, scale)
			project(dst)
		}
	}
	return operatorNorm(len(scale), steps, projected(whole.addProduct), projected(whole.addTransposed))
}

// equalityProjection returns the orthogonal projection, in rescaled variables,
// on the null space of the players' local equalities.
func equalityProjection(game *games.Game, scale []float64) func([]float64) {
	const dependent = 1e-9
	bases := make([][][]float64, len(game.Players))
	removeFrom := func(v []float64, basis [][]float64) {
		for _, unit := range basis {
			floats.AddScaled(v, -floats.Dot(v, unit), unit)
		}
	}
	for i := range game.Players {
		player := &game.Players[i]
		for _, row := range player.Set.Constraints {
			if !isEquality(row) {
				continue
			}
			normal := slices.Clone(row.Coefficients)
			floats.Mul(normal, scale[player.Offset:][:player.Size()])
			before := floats.Norm(normal, 2)
			removeFrom(normal, bases[i])
			if after := floats.Norm(normal, 2); after > dependent*before {
				floats.Scale(1/after, normal)
				bases[i] = append(bases[i], normal)
			}
		}
	}
	return func(v []float64) {
		for i, basis := range bases {
			removeFrom(v[game.Players[i].Offset:][:game.Players[i].Size()], basis)
		}
	}
}
