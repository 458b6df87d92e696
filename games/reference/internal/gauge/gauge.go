// Package gauge measures how far a point is from meeting a problem's KKT
// conditions, as a pure number. docs/reference.md gives the definition.
package gauge

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/internal/finite"
)

const (
	// maxRounding is the largest share of a size from the data that may be put
	// down to rounding, however large the point's own terms are.
	maxRounding = 1e-7
	// maxGrowth is how far a nonlinear problem's sizes may outgrow those at its start.
	maxGrowth = 1e4
)

// Gauge measures points of one problem, for one goroutine. It does not allocate.
type Gauge struct {
	p      *problem.Problem
	units  *problem.Units
	local  *problem.Local
	prober *problem.Prober
	kinks  *kinks
	// growth multiplies the sizes from the data where they serve as caps.
	growth float64
	// energy is the mean of force times length in the data.
	energy float64

	// Per variable, at the point being measured: F + Aᵀy, the size of F's terms, the
	// rounding error, the curvature, the length that errors are relative to, and the step size.
	force, size, noise, curvature, length, t []float64
	y                                        []float64
	// For the rows that vary: the size of their terms at the point and in the data, and work space.
	sensitivity, dataSensitivity, moved []float64
	// bare, steps and kept are work space for fit.
	bare, steps, kept []float64
}

// New returns a gauge for a problem with the given units.
func New(p *problem.Problem, units *problem.Units) *Gauge {
	n := p.Size()
	g := &Gauge{p: p, units: units, local: problem.NewLocal(p), growth: 1, curvature: units.Curvature}
	g.force, g.size, g.length, g.t = make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	g.noise, g.y = make([]float64, n), make([]float64, len(p.Bound))
	g.local.Force, g.local.T, g.local.Y = g.force, g.t, g.y
	most := 0
	for _, b := range p.Blocks {
		most = max(most, b.To-b.From, b.EndRow-b.FirstRow)
	}
	g.bare, g.steps, g.kept = make([]float64, 0, most), make([]float64, 0, most), make([]float64, 0, 2*most)
	if p.Field != nil {
		g.prober, g.curvature, g.growth = problem.NewProber(p), make([]float64, n), maxGrowth
		g.energy = floats.Dot(units.Force, units.Length) / float64(n)
		if p.Field.Kinked {
			g.kinks = newKinks(g)
		}
	}
	if c := p.Constraints(); c != nil {
		g.sensitivity, g.dataSensitivity, g.moved = make([]float64, len(g.y)), make([]float64, len(g.y)), make([]float64, n)
		p.Sensitivity(g.dataSensitivity, g.moved, p.Start, units.Length, 1)
	}
	return g
}

// Lengths returns the size of each variable at the point last measured.
func (g *Gauge) Lengths() []float64 { return g.length }

// Multipliers returns those of all rows at the point last measured, the fitted ones included.
func (g *Gauge) Multipliers() []float64 { return g.y }

// Landing returns where the proximal step from the point last measured takes
// variable j, if that is a bound or its l1 kink, and otherwise its present value.
func (g *Gauge) Landing(j int) float64 {
	x, step := g.local.X[j], g.local.Step(j)
	switch step {
	case x - g.p.Lower[j]:
		return g.p.Lower[j]
	case x - g.p.Upper[j]:
		return g.p.Upper[j]
	case x:
		return 0
	}
	return x
}

// Residual measures x with the multipliers y of the first rows. Those of local
// rows that y does not reach are fitted; other missing ones are 0.
func (g *Gauge) Residual(x, y []float64) float64 {
	p := g.p
	if !finite.All(x) || !finite.All(y) {
		return math.NaN()
	}
	clear(g.y)
	copy(g.y, y)
	g.local.X = x
	p.Evaluate(g.force, g.size, x)
	if !finite.All(g.force) {
		return math.NaN()
	}
	if p.Field != nil {
		g.measureCurvature(x)
	}
	var total energies
	g.addEnergies(&total, x)
	g.chooseLengths(x, total)
	if g.sensitivity != nil {
		p.Sensitivity(g.sensitivity, g.moved, x, g.length, 1/maxGrowth)
	}
	g.addPrices(len(y))
	var squares float64
	for i, b := range p.Blocks {
		if p.Halted(i) {
			return math.NaN()
		}
		if len(y) < b.EndRow {
			g.fit(i)
		}
		if g.kinks != nil {
			squares += g.kinks.squares(i)
		} else {
			squares += g.squares(b)
		}
	}
	worst := math.Sqrt(squares / max(total.count, 1))
	for r := range g.y {
		worst = max(worst, g.rowError(r, x))
	}
	return worst
}

// addPrices adds Aᵀy to the force. It is summed apart from F, so that huge
// multipliers that cancel each other cannot swallow F.
func (g *Gauge) addPrices(rows int) {
	pull, terms := g.t, g.noise
	clear(pull)
	clear(terms)
	for r, y := range g.y[:rows] {
		g.p.Rows.Spread(pull, r, y)
		g.p.Rows.SpreadSize(terms, r, y)
	}
	for j := range pull {
		own := math.Abs(g.force[j])
		unit := g.unitForce(j, own, terms[j])
		g.force[j] += pull[j]
		g.t[j] = g.length[j] / unit
		g.noise[j] = g.rounding(j, terms[j], unit+own)
	}
}

// rounding returns how much of the force on variable j is put down to rounding,
// given the size of the multipliers' terms and of the forces at the point.
func (g *Gauge) rounding(j int, prices, forces float64) float64 {
	const cancelling = 1e3
	data := g.units.Force[j]
	// F's terms count twice, for the multipliers of local rows that balance them.
	noise := problem.Rounding * (2*(g.size[j]+g.p.Weight(j)) + min(prices, cancelling*(g.size[j]+data)))
	switch {
	case g.p.Field == nil:
		return min(noise, maxRounding*data)
	case g.p.Field.Steep:
		return noise
	}
	return min(noise, maxRounding*forces)
}

// hiddenError returns the relative error that rounding may hide in variable j. It is
// 0 unless x is so large that rounding swamps the forces in the data.
func (g *Gauge) hiddenError(j int) float64 {
	noise, data := problem.Rounding*g.size[j], g.units.Force[j]
	if noise <= maxRounding*data {
		return 0
	}
	if g.p.Field != nil {
		if g.p.Field.Steep {
			return 0
		}
		data = max(data, g.energy/g.length[j]) * maxGrowth / 10
	}
	x, force := g.local.X[j], g.force[j]
	if g.p.Step(j, x, force+noise, g.t[j], 0) == g.p.Step(j, x, force-noise, g.t[j], 0) && math.Abs(force) > noise {
		return 0
	}
	return problem.Clamp(noise/data-maxRounding, 0, 1)
}

// unitForce returns the force that counts as an error of 1 in variable j: the
// one that moves it by its length, but no more than the forces in the data.
func (g *Gauge) unitForce(j int, own, prices float64) float64 {
	data, elastic := g.units.Force[j], g.curvature[j]*g.length[j]
	switch {
	case g.p.Field == nil && elastic > 0:
		return min(max(elastic, 1e-9*g.size[j]), data)
	case g.p.Field == nil:
		return problem.Clamp(g.size[j]+g.p.Weight(j)+prices, min(data, g.units.TypicalEnergy/g.units.Length[j])/1e3, data)
	case own > 0 && g.units.Underflows(j, g.local.X[j], own):
		return own
	case elastic == 0 && own > 0:
		return min(data, max(own, data/maxGrowth))
	case elastic == 0:
		return data
	}
	return problem.Clamp(max(data, own), elastic/maxGrowth, elastic)
}

// measureCurvature takes the least of the tangent and two secants: beside a
// pole the tangent is so steep that any force would seem to move x by nothing.
func (g *Gauge) measureCurvature(x []float64) {
	const reach = 0.01
	for i, b := range g.p.Blocks {
		for j := b.From; j < b.To && !g.p.Halted(j); j++ {
			length := max(math.Abs(x[j]), g.units.Length[j]/maxGrowth)
			slope, _, _ := g.prober.Own(i, j, g.force[j], length)
			distance := min(reach*length, (g.p.Upper[j]-g.p.Lower[j])/2)
			g.curvature[j] = min(math.Abs(slope), g.prober.Secant(i, j, g.force[j], distance))
			if g.p.Field.Steep {
				if g.p.Constraints() != nil {
					// A rounded kink in a row magnifies the rounding of x as one in a cost does.
					slope = g.prober.OwnWithRows(i, j, g.y, length)
				}
				g.size[j] += math.Abs(slope) * 16 * max(length, g.units.Length[j])
			} else {
				// The tangent carries only the rounding of x itself: that of x^0.2 is infinite at 0.
				g.size[j] += max(math.Abs(slope*x[j]), g.curvature[j]*length)
			}
		}
	}
}

// energies sums, over the variables that can move, their energy and the work of the forces at the start.
type energies struct{ energy, work, count float64 }

func (g *Gauge) addEnergies(total *energies, x []float64) {
	u := g.units
	for j, v := range x {
		if g.p.Fixed(j) {
			continue
		}
		total.count++
		if v = min(math.Abs(v), g.growth*u.Length[j]); g.curvature[j] > 0 {
			total.energy += g.curvature[j] * v * v
		} else {
			total.energy += min(u.Force[j], u.TypicalEnergy/u.Length[j]) * v
		}
		total.work += u.Pull[j] * v
	}
}

// chooseLengths sets each variable's length to its own size or, if that is
// small, to the size at which it would hold the mean energy of all variables.
func (g *Gauge) chooseLengths(x []float64, total energies) {
	u := g.units
	energy, work := total.energy/max(total.count, 1), total.work/max(total.count, 1)
	for j, v := range x {
		typical := energy / min(u.Force[j], u.TypicalEnergy/u.Length[j])
		if g.curvature[j] > 0 {
			typical = math.Sqrt(energy / g.curvature[j])
			// With a mere trace of curvature, the force is the better guide.
			if guide := 10 * (energy + work) / u.Pull[j]; guide < typical {
				typical = guide
			}
		}
		g.length[j] = max(math.Abs(v), problem.Clamp(typical, u.Floor*u.Plausible(j), u.Length[j]))
	}
}

// relative returns amount/length, but lets a length that is small only because
// the point is near 0 grow with the amount, up to the size in the data.
func relative(amount, length, data float64) float64 {
	if amount = math.Abs(amount); amount == 0 {
		return 0
	}
	return amount / max(length, min(amount, data))
}

// squares sums the squared relative proximal steps of a block's variables.
func (g *Gauge) squares(b problem.Block) (sum float64) {
	for j := b.From; j < b.To; j++ {
		step := g.p.Step(j, g.local.X[j], g.force[j], g.t[j], g.noise[j])
		e := relative(step, g.length[j], g.units.Length[j]) + g.hiddenError(j)
		sum += e * e
	}
	return sum
}

// rowError returns a row's relative violation or, for a row with room, the
// lesser of that room and its multiplier's largest effect on a variable.
func (g *Gauge) rowError(r int, x []float64) float64 {
	p := g.p
	if math.IsInf(p.Bound[r], 1) {
		return 0
	}
	index, value := p.Rows.Row(r)
	var span, fixed, effect float64
	for k, j := range index {
		a := math.Abs(value[k])
		if p.Fixed(int(j)) {
			fixed += a * math.Abs(x[j])
			continue
		}
		span += a * g.length[j]
		if e := a * g.t[j] / g.length[j]; e > effect {
			effect = e
		}
	}
	data := g.units.Span[r] + math.Abs(p.Bound[r])
	if p.Varies(r) {
		// The bound of a tangent grows with x, and so is no size from the data.
		span, data = span+g.LeastSpan(r), g.units.Span[r]+math.Abs(p.Constraints().Limit[r])+g.dataSensitivity[r]
	}
	if span == 0 {
		if span = fixed + math.Abs(p.Bound[r]); p.Bound[r] == 0 && data == 0 {
			// Only a variable off its fixed value of 0 can break this row, and that has been counted.
			return 0
		}
	}
	excess, noise := p.Excess(r, problem.Point{X: x, Y: g.y})
	excess = problem.Shrink(excess, min(noise, maxRounding*g.growth*data))
	gap := relative(excess, min(span, g.growth*data), data)
	if p.Equality[r] {
		return gap
	}
	price := min(1, math.Abs(g.y[r])*effect)
	if excess < 0 {
		gap = min(gap, price)
	}
	if g.y[r] < 0 {
		return max(gap, price)
	}
	return gap
}

// LeastSpan returns what row r's errors are relative to where its tangent is flat, at
// the point last measured. It is 0 for a row that does not vary.
func (g *Gauge) LeastSpan(r int) float64 {
	if !g.p.Varies(r) {
		return 0
	}
	return (math.Abs(g.p.Constraints().Limit[r]) + g.sensitivity[r]) / maxGrowth
}

// Forces returns the force that counts as an error of 1 in each variable, at the point last measured.
func (g *Gauge) Forces() []float64 {
	forces := make([]float64, len(g.t))
	for j, t := range g.t {
		forces[j] = g.length[j] / t
	}
	return forces
}
