package problem

import (
	"math"
	"slices"
)

// negligibleCurvature: a curvature this many times below what a variable's other scales imply is treated as 0.
const negligibleCurvature = 1e3

// shortenImplausible shortens the lengths that a trace of curvature suggests, where both the
// other variables' energies and the distance to a row or a rival speak against them.
func (s *survey) shortenImplausible() {
	least := s.distances(false)
	ordinary := s.typicalEnergy(func(j int) float64 {
		if s.Curvature[j] == 0 && s.Length[j] == 0 {
			return least[j] * s.Force[j]
		}
		return min(s.Length[j], negligibleCurvature*least[j]) * s.Force[j]
	})
	for j, length := range s.Length {
		if limit := max(least[j], ordinary/s.Force[j], math.Abs(s.p.Start[j])); s.Curvature[j] > 0 && length > negligibleCurvature*limit {
			s.Length[j] = limit
		}
	}
}

// sizeFlatVariables gives lengths to the variables without curvature. Their
// distance to a bound or a row may be a token 1e9, so it is capped by the length
// at which they would hold an ordinary energy. That takes a force: a variable
// without one waits for a later pass, unless this is the last.
func (s *survey) sizeFlatVariables(late, last bool) {
	if !slices.Contains(s.Curvature, 0) {
		return
	}
	least := s.distances(late)
	ordinary := s.typicalEnergy(func(j int) float64 {
		if s.Length[j] == 0 && s.Curvature[j] == 0 {
			return least[j] * s.Force[j]
		}
		return s.Length[j] * s.Force[j]
	})
	for j, length := range least {
		if s.Curvature[j] > 0 || late && s.Length[j] > 0 {
			continue
		}
		if !math.IsInf(ordinary, 1) && (s.Force[j] > 0 || !last) {
			if s.Force[j] == 0 {
				continue
			}
			length = min(length, ordinary/s.Force[j])
		}
		if !math.IsInf(length, 1) {
			s.grow(j, length)
		}
	}
}

// typicalEnergy returns ten times the lower quartile of the variables' known energies, or +Inf.
func (s *survey) typicalEnergy(energy func(j int) float64) float64 {
	const sampled = 5000
	var energies, resting []float64
	for j := 0; j < s.p.Size(); j += 1 + s.p.Size()/sampled {
		switch e := energy(j); {
		case !(e > 0) || math.IsInf(e, 1) || s.p.Fixed(j):
		case s.Length[j] > 0 && s.Length[j] == math.Abs(s.p.Start[j]):
			resting = append(resting, e)
		default:
			energies = append(energies, e)
		}
	}
	// A variable that rests at its start may do so on a token bound of 1e-12.
	if energies == nil {
		energies = resting
	}
	if energies == nil {
		return math.Inf(1)
	}
	slices.Sort(energies)
	return 10 * energies[len(energies)/4]
}

// distances returns how far each variable must go to meet a bound or a row, or
// to outweigh the force on a variable whose coupling dwarfs its curvature. Late
// on, it will do for one without curvature to outweigh a row's other terms.
func (s *survey) distances(late bool) []float64 {
	p, least := s.p, s.work
	copy(least, s.reach)
	offer := func(j int32, size, coefficient float64) {
		if size > 0 {
			least[j] = min(least[j], size/math.Abs(coefficient))
		}
	}
	for r, slack := range s.slack {
		var span float64
		if late {
			span = p.Span(r, s.Length)
		}
		index, value := p.Rows.Row(r)
		for k, j := range index {
			switch {
			case s.Curvature[j] == 0:
				offer(j, math.Abs(slack), value[k])
				offer(j, span, value[k])
			case p.Bound[r] != 0 && (p.Equality[r] || value[k]*s.pull[j] <= 0):
				// Only a row in the variable's way counts, and not for a start that happens to lie close to it.
				offer(j, max(math.Abs(slack), math.Abs(p.Bound[r])), value[k])
			}
		}
	}
	for j := range p.Coupling.Len() {
		index, value := p.Coupling.Row(j)
		for e, k := range index {
			if s.Curvature[k] == 0 || math.Abs(value[e]*p.Coupling.At(int(k), j)) > negligibleCurvature*s.Curvature[j]*s.Curvature[k] {
				offer(k, s.Force[j], value[e])
			}
		}
	}
	return least
}
