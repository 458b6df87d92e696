// Package lanczos estimates the extreme eigenvalues of a large symmetric
// operator from a few of its products.
package lanczos

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/internal/eigen"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/stream"
)

// Operator writes the product of a symmetric matrix and v to dst, which does not overlap v.
type Operator func(dst, v []float64)

// Ritz holds the extreme Ritz values. Up to rounding they lie inside the
// spectrum, and approach its ends as the steps grow. Both are NaN if a product
// was not finite.
type Ritz struct {
	Smallest, Largest float64
	// Steps is the number of products taken.
	Steps int
	// Exact tells that the start lay in an invariant subspace that the steps exhausted.
	Exact bool
}

// Extremes takes at most the given number of steps on an operator of size n,
// from a fixed pseudo-random start. It keeps three vectors.
func Extremes(n, steps int, apply Operator) Ritz { return From(Start(n), steps, apply) }

// Start returns the pseudo-random start that Extremes uses.
func Start(n int) []float64 {
	rng := stream.New(0, stream.Probe, n)
	start := make([]float64, n)
	for i := range start {
		start[i] = rng.NormFloat64()
	}
	return start
}

// From is Extremes from a nonzero start of the caller's, which it overwrites.
// It does not reorthogonalise: that only repeats Ritz values that have converged.
func From(start []float64, steps int, apply Operator) Ritz {
	const breakdown = 1e-12
	if len(start) == 0 {
		return Ritz{Exact: true}
	}
	previous, current, next := make([]float64, len(start)), start, make([]float64, len(start))
	floats.Scale(1/norm(current), current)
	var diagonal, beside []float64
	var beta, size float64
	exact := false
	for !exact && len(diagonal) < max(steps, 1) {
		apply(next, current)
		floats.AddScaled(next, -beta, previous)
		alpha := floats.Dot(next, current)
		floats.AddScaled(next, -alpha, current)
		beta = norm(next)
		diagonal, beside = append(diagonal, alpha), append(beside, beta)
		size = max(size, math.Abs(alpha), beta)
		if !finite.Is(size) {
			return Ritz{Smallest: math.NaN(), Largest: math.NaN(), Steps: len(diagonal)}
		}
		if exact = beta <= breakdown*size; !exact {
			floats.Scale(1/beta, next)
		}
		previous, current, next = current, next, previous
	}
	taken := len(diagonal)
	if size > 0 {
		floats.Scale(1/size, diagonal)
		floats.Scale(1/size, beside)
	}
	values := eigen.Tridiagonal(diagonal, beside)
	return Ritz{Smallest: size * values[0], Largest: size * values[taken-1], Steps: taken, Exact: exact}
}

// Ceiling returns an upper bound on the largest eigenvalue of a positive
// semidefinite operator of size n, for a run from a random start. It fails for
// one start in a million, by Kuczyński and Woźniakowski's bound on the relative
// error, and is infinite after too few steps.
func (r Ritz) Ceiling(n int) float64 {
	const risk, rounding = 1e-6, 1e-10
	if r.Exact {
		return r.Largest * (1 + rounding)
	}
	root := math.Log(1.648*math.Sqrt(float64(n))/risk) / float64(2*r.Steps-1)
	if root >= 1 {
		return math.Inf(1)
	}
	return r.Largest / (1 - root*root)
}

// norm takes the slow, rescaling route only where the squares leave the range of float64.
func norm(v []float64) float64 {
	if squares := floats.Dot(v, v); squares > 1e-280 && squares < 1e280 {
		return math.Sqrt(squares)
	}
	return floats.Norm(v, 2)
}
