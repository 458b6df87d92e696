package response

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/gnesim/gnesim/games/reference/internal/affine"
	"github.com/gnesim/gnesim/games/reference/internal/gauge"
	"github.com/gnesim/gnesim/games/reference/internal/newton"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/internal/finite"
)

// Response is the best decision found for a player.
type Response struct {
	X []float64
	// Gain is by how much X lowers the cost, and Scale a size for that cost's changes.
	Gain, Scale float64
	// Gap tells that the player has no cost, and Gain is a regularised gap.
	Gap bool
	// Nonconvex tells that the player's problem is not convex, so that X comes from a search.
	Nonconvex bool
}

// Best returns player i's best response.
func (s *Players) Best(i int) Response {
	o := s.player(i)
	best := o.best()
	if o.confineFlatMove(best.X) {
		return o.best()
	}
	return best
}

func (o *player) best() Response {
	best := o.stay()
	model := o.model()
	switch {
	case !o.hasCost(model):
		best.X, best.Gap = o.prox(o.at, o.gradient, o.forces), true
		best.Gain = max(0, o.gap(best.X)-o.infeasibleGain(best.X))
		return best
	case o.p.Field == nil && o.p.Coupling.Nonzeros() == 0 && slices.Min(o.p.Diagonal) > 0:
		for j, d := range o.p.Diagonal {
			o.local.T[j] = 1 / d
		}
		if z, ok := o.proxWithSteps(o.at, o.gradient); ok {
			o.consider(&best, z)
			best.Gain = max(0, best.Gain-o.infeasibleGain(z))
			return best
		}
	}
	end := o.descend(o.at, newton.LineSearch)
	o.consider(&best, end.X)
	if !end.Solved() {
		o.consider(&best, o.descend(o.at, newton.Proximal).X)
		o.extend(&best)
	}
	o.explore(&best, model)
	return best
}

// Escape returns the best that player i can do where its cost is not convex.
// A convex player, for whom the KKT conditions suffice, stays where it is.
func (s *Players) Escape(i int) Response {
	o := s.player(i)
	best := o.stay()
	if model := o.model(); o.hasCost(model) {
		o.explore(&best, model)
	} else if len(o.varying) > 0 {
		best.Nonconvex = !o.rowsConvex(o.samples())
	}
	return best
}

// Stationarity returns the relative length of player i's projected gradient step.
func (s *Players) Stationarity(i int) float64 {
	o := s.player(i)
	if o.p.Field != nil {
		return gauge.New(o.p, o.own).Residual(o.at, nil)
	}
	var largest float64
	for j, z := range o.prox(o.at, o.gradient, o.own.Force) {
		largest = max(largest, math.Abs(z-o.at[j])/o.lengths[j])
	}
	return largest
}

func (o *player) stay() Response {
	r := Response{X: o.at}
	from := o.whole.Blocks[o.index].From
	for j, length := range o.lengths {
		if o.p.Field != nil && o.units.Underflows(from+j, o.at[j], o.gradient[j]) {
			// The cost may be flat this far out, and then does not grow with the length.
			length = o.units.Length[from+j]
		}
		if !o.whole.Fixed(from + j) {
			r.Scale += (math.Abs(o.gradient[j]) + o.p.Weight(j) + o.forces[j]) * length
		}
	}
	return r
}

// model returns the player's problem, linearised if need be.
func (o *player) model() *problem.Problem {
	if o.p.Field == nil {
		return o.p
	}
	return problem.NewProber(o.p).Linearise(problem.Point{X: o.at}, o.probeLengths())
}

// probeLengths returns lengths for finite differences, which those of a decision near 0 are too short for.
func (o *player) probeLengths() []float64 {
	lengths := slices.Clone(o.lengths)
	for j, data := range o.units.Length[o.whole.Blocks[o.index].From:][:len(lengths)] {
		lengths[j] = max(lengths[j], data/1e3)
	}
	return lengths
}

// hasCost reports whether the player's field is a gradient, which takes a symmetric Jacobian.
func (o *player) hasCost(model *problem.Problem) bool {
	tolerance := 1e-12
	if o.p.Field != nil {
		if tolerance = 1e-4; o.value != nil {
			return true
		}
	}
	for j := range model.Coupling.Len() {
		index, value := model.Coupling.Row(j)
		for e, k := range index {
			mirror := model.Coupling.At(int(k), j)
			size := math.Abs(value[e]) + math.Sqrt(math.Abs(model.Diagonal[j]*model.Diagonal[k]))
			if math.Abs(value[e]-mirror) > tolerance*size {
				return false
			}
		}
	}
	return true
}

// prox returns the proximal step from x, in which a force of unit moves a variable by its length.
func (o *player) prox(x, force, unit []float64) []float64 {
	for j, u := range unit {
		o.local.T[j] = o.lengths[j] / u
	}
	z, _ := o.proxWithSteps(x, force)
	return z
}

func (o *player) proxWithSteps(x, force []float64) (z []float64, ok bool) {
	if o.local.X = x; len(o.varying) > 0 && o.p.MoveTo(x) >= 0 {
		return x, false
	}
	clear(o.local.Force)
	copy(o.local.Force, force)
	clear(o.local.Y)
	o.local.Solve(0)
	z = make([]float64, len(x))
	for j := range z {
		z[j] = x[j] - o.local.Step(j)
	}
	o.p.Confine(z)
	return z, o.allowed(z)
}

// project returns the point of the player's set nearest z, or nil. With rows that
// vary, it projects on their tangents again and again, and returns a point near that one.
func (o *player) project(z []float64) []float64 {
	const rounds = 40
	weights := o.p.L1
	o.p.L1 = nil
	for j, length := range o.lengths {
		o.local.T[j] = length * length
	}
	z, ok := o.proxWithSteps(z, nil)
	for round := 0; !ok && len(o.varying) > 0 && round < rounds; round++ {
		last := z
		if z, ok = o.proxWithSteps(z, nil); slices.Equal(z, last) {
			break
		}
	}
	if o.p.L1 = weights; !ok {
		return nil
	}
	return z
}

// allowed reports whether z meets the player's rows, but for rounding.
func (o *player) allowed(z []float64) bool {
	var values []float64
	if len(o.varying) > 0 {
		values = o.p.Values(z)
	}
	for r, bound := range o.p.Bound {
		use, size := o.p.Rows.Dot(r, z)
		if o.p.Varies(r) {
			use, bound = values[r], o.p.Constraints().Limit[r]
			size = math.Abs(bound)
		}
		if excess := problem.Shrink(use-bound, 1e-9*o.own.Span[r]+100*problem.Rounding*size); !(excess <= 0) || excess != 0 && o.p.Equality[r] {
			return false
		}
	}
	return finite.All(z)
}

// infeasibleGain returns what the last proximal point z gains by missing its rows through rounding.
func (o *player) infeasibleGain(z []float64) (sum float64) {
	for r, y := range o.local.Y {
		use, _ := o.p.Rows.Dot(r, z)
		sum += y * (use - o.p.Bound[r])
	}
	return sum
}

// gap returns Fukushima's regularised gap, given the proximal point z.
func (o *player) gap(z []float64) float64 {
	gap := o.l1Saving(z)
	for j, x := range o.at {
		move := z[j] - x
		gap -= move * (o.gradient[j] + move/(2*o.local.T[j]))
	}
	return gap
}

func (o *player) l1Saving(z []float64) (sum float64) {
	for j, w := range o.p.L1 {
		sum += w * (math.Abs(o.at[j]) - math.Abs(z[j]))
	}
	return sum
}

// gain returns how much lower the cost is at z, beyond rounding, or NaN.
func (o *player) gain(z []float64) float64 {
	if o.value != nil {
		return problem.Shrink(o.here-o.value(z), o.noise) + o.l1Saving(z)
	}
	// Without a cost function, the gradient is integrated along the way, on panels that shrink toward both ends.
	point, gradient := make([]float64, len(z)), make([]float64, len(z))
	slope := func(share float64) (sum float64) {
		for j, x := range o.at {
			point[j] = x + share*(z[j]-x)
		}
		o.p.Evaluate(gradient, nil, point)
		for j, x := range o.at {
			sum += gradient[j] * (z[j] - x)
		}
		return sum
	}
	gain := o.l1Saving(z)
	edges := [...]float64{0, 1e-4, 1e-3, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 0.999, 1}
	for k, to := range edges[1:] {
		gain -= quad.Fixed(slope, edges[k], to, 10, quad.Legendre{}, 0)
	}
	return gain
}

// consider keeps z if it is allowed and the best so far.
func (o *player) consider(best *Response, z []float64) {
	if z == nil || !o.allowed(z) {
		return
	}
	if gain := o.gain(z); gain > best.Gain {
		best.X, best.Gain = z, gain
	}
}

// descend seeks a stationary point of the player's cost from a point of its set.
func (o *player) descend(from []float64, mode newton.Mode) affine.Result {
	start := problem.Point{X: from, Y: make([]float64, len(o.p.Bound))}
	if len(o.varying) > 0 {
		// The rows' curvature enters through their multipliers, so those must not start at 0.
		fit := gauge.New(o.p, o.own)
		fit.Residual(from, nil)
		copy(start.Y, fit.Multipliers())
	}
	switch {
	case o.p.Field == nil && mode == newton.LineSearch:
		solver := affine.New(o.ctx, o.p, o.own, gauge.New(o.p, o.own).Residual)
		if !(solver.Offer(problem.Point{X: from}) <= 1e-13) && !solver.Polish(start) {
			_ = slices.ContainsFunc(affine.Tactics, solver.Run)
		}
		return solver.Best
	case o.p.Field != nil && o.p.Field.Kinked && mode == newton.LineSearch:
		return newton.Follow(o.ctx, o.p, o.own, o.smoothedField, start).Result
	}
	method := newton.New(o.ctx, o.p, o.own)
	method.Rounds = 60
	return method.Run(start, mode).Result
}
