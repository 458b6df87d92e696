package prox

import "math"

// changeUnits rewrites the set, in place, in the variables x/unit.
func (s *Set) changeUnits(unit []float64) {
	s.L1 = Weights(s.L1, unit)
	for a, d := range unit {
		s.Lower[a] /= d
		s.Upper[a] /= d
		for _, row := range s.Rows {
			row.Coefficients[a] *= d
		}
	}
}

// balanced returns a scaled copy of the set in which each variable's largest
// coefficient is about 1, and the units of that copy, which are powers of two.
// Whether a set is empty, and its bounding box, do not depend on the units, but
// the searches lose digits if those differ by many orders of magnitude.
func (s Set) balanced() (Set, []float64) {
	s = s.restrict(s.whole()).scaled()
	unit := make([]float64, len(s.Lower))
	for a := range unit {
		largest := 0.0
		for _, row := range s.Rows {
			largest = max(largest, math.Abs(row.Coefficients[a]))
		}
		// The cap keeps bounds from underflowing.
		_, exponent := math.Frexp(largest)
		unit[a] = math.Ldexp(1, min(1-exponent, 200))
	}
	s.changeUnits(unit)
	return s, unit
}
