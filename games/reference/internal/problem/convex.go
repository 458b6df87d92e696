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
	if least == 0 || p.Coupling.Nonzeros() == 0 {
		return -least
	}
	if n > exactUpTo {
		return max(0, -lanczos.Extremes(n, steps, func(dst, v []float64) {
			clear(dst)
			p.eachSymmetric(scale, func(j, k int, value float64) { dst[j] += value * v[k] })
		}).Smallest)
	}
	data := make([]float64, n*n)
	p.eachSymmetric(scale, func(j, k int, value float64) { data[j*n+k] += value })
	if lowest := eigen.Symmetric(mat.NewSymDense(n, data))[0]; !math.IsNaN(lowest) {
		least = lowest
	}
	return max(0, -least)
}

// eachSymmetric visits the terms of the Jacobian's symmetric part, scaled on both sides.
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
