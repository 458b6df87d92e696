// Package eigen computes the eigenvalues of symmetric matrices without the
// fault in gonum's Dsterf, which mat.EigenSym calls: it rescales a very small or
// large block with the wrong stride, and so panics or corrupts other entries.
package eigen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/gnesim/gnesim/internal/finite"
)

// negligible is the fraction of the largest entry below which a coupling is
// dropped. It is far below rounding, and above the 1e-122 at which Dsterf rescales.
const negligible = 1e-100

// Symmetric returns the eigenvalues of s in rising order. All are NaN if an
// entry is not finite.
func Symmetric(s mat.Symmetric) []float64 {
	n := s.SymmetricDim()
	upper := make([]float64, n*n)
	for a := range n {
		for b := a; b < n; b++ {
			upper[a*n+b] = s.At(a, b)
		}
	}
	if n == 0 || !finite.All(upper) {
		return undefined(n)
	}
	exponent := normalise(upper)
	diagonal, beside, tau, size := make([]float64, n), make([]float64, n), make([]float64, n), []float64{0}
	lapack := gonum.Implementation{}
	lapack.Dsytrd(blas.Upper, n, upper, n, diagonal, beside, tau, size, -1)
	work := make([]float64, max(int(size[0]), 1))
	lapack.Dsytrd(blas.Upper, n, upper, n, diagonal, beside, tau, work, len(work))
	return shift(Tridiagonal(diagonal, beside), exponent)
}

// Tridiagonal is Symmetric for the matrix with the given diagonal, and with
// beside[k] joining k and k+1.
func Tridiagonal(diagonal, beside []float64) []float64 {
	n := len(diagonal)
	entries := slices.Concat(diagonal, beside[:max(n-1, 0)])
	if n == 0 || !finite.All(entries) {
		return undefined(n)
	}
	exponent := normalise(entries)
	for k, value := range entries {
		if math.Abs(value) < negligible {
			entries[k] = 0
		}
	}
	if !(gonum.Implementation{}).Dsterf(n, entries[:n], entries[n:]) {
		return undefined(n)
	}
	return shift(entries[:n:n], exponent)
}

// normalise divides the values by a power of 4 near the largest, and returns its
// binary exponent. Neither that nor its square root adds a rounding error.
func normalise(values []float64) int {
	_, exponent := math.Frexp(floats.Norm(values, math.Inf(1)))
	exponent -= exponent % 2
	shift(values, -exponent)
	return exponent
}

func shift(values []float64, exponent int) []float64 {
	for k, value := range values {
		values[k] = math.Ldexp(value, exponent)
	}
	return values
}

func undefined(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }
