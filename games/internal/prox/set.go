// Package prox evaluates exact proximal maps of a weighted l1 norm on a polyhedron.
//
// Products are converted before they are added, which forbids fused
// multiply-adds, so that all processors give the same bits.
package prox

import (
	"math"
	"slices"
)

// Set is a box cut by rows, with the term Σ L1·|x|. L1 may be nil.
type Set struct {
	Lower, Upper, L1 []float64
	Rows             []Row
}

// Row is Min ≤ Coefficients·x ≤ Max.
type Row struct {
	Coefficients []float64
	Min, Max     float64
}

// roundoff is the relative amount by which rounding may make data inconsistent.
const roundoff = 1e-12

// IsEmpty reports whether no point meets the bounds and rows, rounding aside.
func IsEmpty(set Set) bool {
	parts, _ := set.independentParts()
	return slices.ContainsFunc(parts, func(p part) bool {
		sub, _ := set.restrict(p).balanced()
		return slices.ContainsFunc(sub.Rows, sub.misses) || len(sub.Rows) > 1 && newPolyhedron(sub, false).isEmpty()
	})
}

// scaled returns the set with each row's largest coefficient in [1, 2). Scaling
// by a power of two changes no digit.
func (s Set) scaled() Set {
	s.Rows = slices.Clone(s.Rows)
	for k, row := range s.Rows {
		largest := maxAbs(row.Coefficients)
		_, exponent := math.Frexp(largest)
		if largest == 0 || exponent == 1 {
			continue
		}
		coefficients := make([]float64, len(row.Coefficients))
		for a, c := range row.Coefficients {
			coefficients[a] = math.Ldexp(c, 1-exponent)
		}
		s.Rows[k] = Row{coefficients, math.Ldexp(row.Min, 1-exponent), math.Ldexp(row.Max, 1-exponent)}
	}
	return s
}

// misses reports whether a row excludes the whole box.
func (s Set) misses(row Row) bool {
	var least, most, leastSize, mostSize float64
	for a, c := range row.Coefficients {
		low, high := s.termRange(a, c)
		least, leastSize = least+low, leastSize+math.Abs(low)
		most, mostSize = most+high, mostSize+math.Abs(high)
	}
	overflowed := math.IsInf(row.Min, 1) || math.IsInf(row.Max, -1)
	return overflowed || least-row.Max > roundoff*leastSize || row.Min-most > roundoff*mostSize
}

// termRange returns the range of c·x_a over the box.
func (s Set) termRange(a int, c float64) (low, high float64) {
	if c == 0 {
		return 0, 0
	}
	atLower, atUpper := float64(c*s.Lower[a]), float64(c*s.Upper[a])
	return min(atLower, atUpper), max(atLower, atUpper)
}

// weight returns variable a's l1 weight times t.
func (s *Set) weight(a int, t float64) float64 {
	if s.L1 == nil {
		return 0
	}
	return float64(t * s.L1[a])
}

// Clip returns the point of [lower, upper] nearest x, or NaN if x is NaN.
func Clip(x, lower, upper float64) float64 {
	if x < lower {
		return lower
	}
	if x > upper {
		return upper
	}
	return x
}

// Shrink moves x toward 0 by at most weight.
func Shrink(x, weight float64) float64 { return x - Clip(x, -weight, weight) }

// maxAbs returns the largest magnitude in v, or NaN if v holds one.
func maxAbs(v []float64) float64 {
	largest := 0.0
	for _, x := range v {
		largest = max(largest, math.Abs(x))
	}
	return largest
}

func fill(v []float64, value float64) {
	for a := range v {
		v[a] = value
	}
}

// dot returns u·v, and the size Σ|u_a·v_a| that its rounding error goes by.
func dot(u, v []float64) (sum, size float64) {
	for a, x := range v[:len(u)] {
		product := float64(u[a] * x)
		sum += product
		size += math.Abs(product)
	}
	return sum, size
}

// subtract takes factor·u from dst.
func subtract(dst []float64, factor float64, u []float64) {
	for a, x := range u[:len(dst)] {
		dst[a] -= float64(factor * x)
	}
}
