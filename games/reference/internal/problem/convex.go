package problem

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gnesim/gnesim/internal/eigen"
	"github.com/gnesim/gnesim/internal/lanczos"
)

// Concavity returns the least ρ ≥ 0 for which an affine F's Jacobian plus
// ρ·diag(weight) is monotone on the variables that can move. It is an estimate
// for a large problem, and leaves out the shared rows' slopes.
func (p *Problem) Concavity(weight []float64) float64 {
	const exactUpTo, steps = 150, 100
	n := p.Size()
	scale := make([]float64, n)
	for j, w := range weight {
		if w > 0 && !p.Fixed(j) {
			scale[j] = 1 / math.Sqrt(w)
		}
	}
	// Gershgorin's bound settles most cases.
	margin := make([]float64, n)
	p.eachSymmetric(scale, func(j, k int, value float64) {
		if j != k {
			value = -math.Abs(value)
		}
		margin[j] += value
	})
	var least float64
	for _, m := range margin {
		least = min(least, m)
	}
	if p.Sums.Nonzeros() == 0 && (least == 0 || p.Coupling.Nonzeros() == 0) {
		return -least
	}
	if n > exactUpTo {
		return max(0, -lanczos.Extremes(n, steps, func(dst, v []float64) {
			clear(dst)
			p.eachSymmetric(scale, func(j, k int, value float64) { dst[j] += value * v[k] })
			p.addLowRank(dst, v, scale)
		}).Smallest)
	}
	data := make([]float64, n*n)
	p.eachSymmetric(scale, func(j, k int, value float64) { data[j*n+k] += value })
	for j, unit := 0, make([]float64, n); j < n && p.Sums.Nonzeros() > 0; j++ {
		unit[j] = 1
		p.addLowRank(data[j*n:][:n], unit, scale)
		unit[j] = 0
	}
	if lowest := eigen.Symmetric(mat.NewSymDense(n, data))[0]; !math.IsNaN(lowest) {
		least = lowest
	}
	return max(0, -least)
}

// eachSymmetric visits the sparse terms of the Jacobian's symmetric part, scaled on both sides.
func (p *Problem) eachSymmetric(scale []float64, visit func(j, k int, value float64)) {
	for j, d := range p.Diagonal {
		visit(j, j, d*scale[j]*scale[j])
		index, value := p.Coupling.Row(j)
		for e, k := range index {
			half := value[e] * scale[j] * scale[k] / 2
			visit(j, int(k), half)
			visit(int(k), j, half)
		}
	}
}

// addLowRank adds to dst the product of v with the symmetric part of Effectsᵀ·Sums, scaled on both sides.
func (p *Problem) addLowRank(dst, v, scale []float64) {
	for k := range p.Sums.Len() {
		for _, pair := range [...][2]*Matrix{{&p.Sums, &p.Effects}, {&p.Effects, &p.Sums}} {
			var sum float64
			index, value := pair[0].Row(k)
			for e, j := range index {
				sum += value[e] * scale[j] * v[j]
			}
			index, value = pair[1].Row(k)
			for e, j := range index {
				dst[j] += value[e] * scale[j] * sum / 2
			}
		}
	}
}

// RowsConvexBetween reports whether the tangents of the varying rows at two points,
// each seen from the other, fit convex inequalities and affine equalities. span has the rows' sizes.
func (p *Problem) RowsConvexBetween(x, z, span []float64) bool {
	for _, ends := range [...][2][]float64{{x, z}, {z, x}} {
		if p.Constraints() == nil || p.MoveTo(ends[0]) >= 0 {
			continue
		}
		values, limits := p.Values(ends[1]), p.Field.Constraints.Limit
		for _, r := range p.Varying() {
			use, size := p.Rows.Dot(r, ends[1])
			_, anchor := p.Rows.Dot(r, ends[0])
			gap := Shrink((values[r]-limits[r])-(use-p.Bound[r]), 1e-9*(span[r]+size+anchor+math.Abs(limits[r])))
			if (gap < 0 || gap > 0 && p.Equality[r]) && !p.Field.Constraints.steep[r] {
				return false
			}
		}
	}
	return true
}
