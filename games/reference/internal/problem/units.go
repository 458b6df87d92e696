package problem

import (
	"cmp"
	"math"
)

// Units are sizes that a problem's data suggest for its unknowns. Each changes
// with the problem's units as the quantity that it measures does.
type Units struct {
	// Per variable: a size for x_j, a size for the terms of F_j, and |∂F_j/∂x_j|.
	Length, Force, Curvature []float64
	// Pull is the part of Force that acts at the start.
	Pull []float64
	// Span is a size for each row's terms.
	Span []float64
	// Floor is the share of Length below which a decision counts as 0. It is
	// tiny unless x = 0 may be the solution, which then has no size of its own.
	Floor float64
	// TypicalEnergy is a generous size for a variable's length times its force, which
	// a few huge lengths do not sway. It may be infinite.
	TypicalEnergy float64
	// arbitrary tells that the data suggest no size, so that the problem's own units serve.
	arbitrary bool
}

// Stiffness returns variable j's curvature, or a stand-in if it has none.
func (u *Units) Stiffness(j int) float64 {
	if u.Curvature[j] > 0 {
		return u.Curvature[j]
	}
	return u.Force[j] / u.Length[j]
}

// Underflows reports whether variable j has run outward until the force on it is
// about to underflow, as it does down exp(−x). That is no equilibrium.
func (u *Units) Underflows(j int, x, force float64) bool {
	return math.Abs(force) < 1e-120*min(1, u.Force[j]) && math.Abs(x) > u.Length[j]
}

// Plausible returns variable j's length, but no more than makes its energy
// ordinary: a trace of curvature suggests a length that nothing else bears out.
func (u *Units) Plausible(j int) float64 { return min(u.Length[j], u.TypicalEnergy/u.Pull[j]) }

// survey works out Units. A length or force of 0 is not yet known.
type survey struct {
	Units
	p *Problem
	// pull is F at the start, slack each row's room there, and reach the largest |x_j| allowed.
	pull, slack, reach []float64
	// work has an entry per variable, and serves one method at a time.
	work []float64
}

// NewUnits measures a problem; a nonlinear one, by its linearisation at the start.
func NewUnits(p *Problem) *Units {
	if p.Field == nil {
		return measure(p, false, 0)
	}
	return remeasureAtRest(p, measure(startModel(p), p.Field.Kinked, 0))
}

// measure returns the units of an affine problem. If its data suggest no
// size, each variable gets the given energy, unless that is 0.
func measure(p *Problem, kinked bool, energy float64) *Units {
	s := newSurvey(p)
	atRest := s.ownSteps()
	s.Floor = s.floor(atRest, kinked)
	s.shortenImplausible()
	const passes = 4
	for pass := range passes {
		s.sizeFlatVariables(pass > 0, pass == passes-1)
		s.shareViolations()
		done := s.propagate()
		if s.shortenImplausible(); done {
			break
		}
	}
	s.fillUnknown(energy)
	s.Pull = s.pull
	for j, pull := range s.pull {
		s.Pull[j] = math.Abs(pull) + p.Weight(j)
	}
	s.TypicalEnergy = s.typicalEnergy(func(j int) float64 { return s.Length[j] * s.Pull[j] })
	for r := range s.Span {
		s.Span[r] = p.Span(r, s.Length)
	}
	units := s.Units
	return &units
}

func newSurvey(p *Problem) *survey {
	n, m := p.Size(), len(p.Bound)
	s := &survey{p: p, pull: make([]float64, n), slack: make([]float64, m), reach: make([]float64, n), work: make([]float64, n)}
	s.Units = Units{Length: make([]float64, n), Force: make([]float64, n), Curvature: p.Curvature(), Span: make([]float64, m)}
	p.Evaluate(s.pull, s.Force, p.Start)
	for j := range n {
		s.pull[j] = Shrink(s.pull[j], Rounding*s.Force[j])
		s.Curvature[j], s.Force[j] = math.Abs(s.Curvature[j]), math.Abs(s.pull[j])+p.Weight(j)
		s.reach[j] = max(math.Abs(p.Lower[j]), math.Abs(p.Upper[j]))
	}
	for r := range m {
		excess, noise := p.Excess(r, Point{X: p.Start})
		s.slack[r] = -Shrink(excess, 100*noise)
		s.limitReach(r)
	}
	return s
}

// limitReach applies the bounds that a row implies, if every term is bounded below.
func (s *survey) limitReach(r int) {
	p := s.p
	index, value := p.Rows.Row(r)
	least := func(k int) float64 {
		if value[k] > 0 {
			return p.Lower[index[k]]
		}
		return p.Upper[index[k]]
	}
	room, size := p.Bound[r], math.Abs(p.Bound[r])
	for k := range index {
		room -= value[k] * least(k)
		size += math.Abs(value[k] * least(k))
	}
	if !(room > 1e-9*size) {
		return
	}
	for k, j := range index {
		s.reach[j] = min(s.reach[j], max(math.Abs(least(k)), math.Abs(least(k)+room/value[k])))
	}
}

// ownSteps gives each variable the size that it would take on its own. It
// reports whether none would move.
func (s *survey) ownSteps() (atRest bool) {
	atRest = true
	for j, x := range s.p.Start {
		s.Length[j] = math.Abs(x)
		if s.Curvature[j] > 0 {
			step := s.p.Step(j, x, s.pull[j], 1/s.Curvature[j], 0)
			s.grow(j, math.Abs(x-step))
		}
		atRest = atRest && s.p.Step(j, x, s.pull[j], 1, 0) == 0
	}
	return atRest
}

func (s *survey) grow(j int, length float64) {
	s.Length[j] = max(s.Length[j], min(length, s.reach[j]))
}

// floor asks whether all variables that can move may be 0 at the solution:
// that takes no force there, or a row or kink to hold them.
func (s *survey) floor(atRest, held bool) float64 {
	const tiny, small = 1e-12, 1e-3
	p, zero := s.p, Point{X: s.work}
	copy(zero.X, p.Start)
	for j, x := range zero.X {
		if !p.Fixed(j) {
			if p.Lower[j] > 0 || p.Upper[j] < 0 {
				return tiny
			}
			zero.X[j], atRest = 0, atRest && x == 0
		}
	}
	for r := range p.Bound {
		excess, noise := p.Excess(r, zero)
		if excess = Shrink(excess, 100*noise); excess > 0 || excess < 0 && p.Equality[r] {
			return tiny
		}
		held = held || excess == 0
	}
	switch {
	case atRest:
		return 1
	case held:
		return small
	}
	return tiny
}

// compliance returns how far a unit of force moves variable j, or 0 if that is not known.
func (s *survey) compliance(j int32) float64 {
	switch {
	case s.p.Fixed(int(j)):
		return 0
	case s.Curvature[j] > 0:
		return 1 / s.Curvature[j]
	case s.Force[j] > 0:
		return s.Length[j] / s.Force[j]
	}
	return 0
}

// price returns the multiplier that moves row r by the given amount.
func (s *survey) price(r int, amount float64) float64 {
	index, value := s.p.Rows.Row(r)
	var give float64
	for k, j := range index {
		give += value[k] * value[k] * s.compliance(j)
	}
	if give == 0 || !(amount > 0) {
		return 0
	}
	return amount / give
}

// shareViolations lengthens the variables of each row that the start breaks.
func (s *survey) shareViolations() {
	for r, slack := range s.slack {
		if slack < 0 || slack > 0 && s.p.Equality[r] {
			price := s.price(r, math.Abs(slack))
			index, value := s.p.Rows.Row(r)
			for k, j := range index {
				s.grow(int(j), price*math.Abs(value[k])*s.compliance(j))
			}
		}
	}
}

// propagate adds the forces that variables of the known lengths exert on each
// other, and the lengths that follow. It reports whether all are now known.
func (s *survey) propagate() (done bool) {
	p := s.p
	push, energy := s.work, 0.0
	for j, length := range s.Length {
		_, push[j] = p.Coupling.Dot(j, s.Length)
		energy += max(s.Curvature[j]*length, 0) * length / float64(p.Size())
	}
	for r, slack := range s.slack {
		_, span := p.Rows.Dot(r, s.Length)
		if p.Equality[r] {
			slack = -math.Abs(slack)
		}
		p.Rows.SpreadSize(push, r, s.price(r, span-slack)+math.Abs(At(p.Slope, r))*span)
	}
	for k := range p.Sums.Len() {
		_, span := p.Sums.Dot(k, s.Length)
		p.Effects.SpreadSize(push, k, span)
	}
	done = true
	for j, curvature := range s.Curvature {
		if curvature > 0 && energy > 0 {
			s.grow(j, min(push[j]/curvature, math.Sqrt(energy/curvature)))
		} else if curvature > 0 {
			s.grow(j, push[j]/curvature)
		}
		s.Force[j] = math.Abs(s.pull[j]) + p.Weight(j) + push[j] + curvature*s.Length[j]
		done = done && (p.Fixed(j) || s.Length[j] > 0 && s.Force[j] > 0)
	}
	return done
}

// fillUnknown sizes what nothing acts on by the others' mean energy, or else by
// the fallback. If that is 0 too, the problem has no scale, and its own units serve.
func (s *survey) fillUnknown(fallback float64) {
	var energy, count float64
	for j, length := range s.Length {
		if e := length * s.Force[j]; e > 0 && !s.p.Fixed(j) {
			energy, count = energy+e, count+1
		}
	}
	energy = cmp.Or(energy/max(count, 1), fallback)
	s.arbitrary = energy == 0
	for j, curvature := range s.Curvature {
		if s.Length[j] == 0 {
			length := 1.0
			switch {
			case energy > 0 && curvature > 0:
				length = math.Sqrt(energy / curvature)
			case energy > 0 && s.Force[j] > 0:
				length = energy / s.Force[j]
			}
			if s.Length[j] = length; s.reach[j] > 0 {
				s.Length[j] = min(length, s.reach[j])
			}
		}
		s.Force[j] = max(s.Force[j], curvature*s.Length[j])
		if s.Force[j] == 0 {
			if s.Force[j] = 1; energy > 0 {
				s.Force[j] = energy / s.Length[j]
			}
		}
	}
}
