package analysis

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/gnesim/gnesim/internal/eigen"
)

// denseSpectrum uses 1/β = ‖M·U⁻¹‖² for S = UᵀU. Cholesky's factor stays
// accurate in uneven units, where the small eigenvalues of S do not.
func (m matrix) denseSpectrum(precision float64) spectrum {
	n, full := m.rows, m.dense()
	symmetric, skew := mat.NewSymDense(n, nil), mat.NewDense(n, n, nil)
	for a := range n {
		for b := range n {
			symmetric.SetSym(a, b, (full.At(a, b)+full.At(b, a))/2)
			skew.Set(a, b, (full.At(a, b)-full.At(b, a))/2)
		}
	}
	s := spectrum{norm: denseNorm(full), skew: denseNorm(skew), stiffness: math.Inf(1), tanAngle: math.Inf(1)}
	if s.skew <= precision*s.norm {
		s.skew = 0
	}
	inverse := inverseFactor(symmetric, 0)
	if inverse != nil {
		s.low = math.Pow(denseNorm(inverse), -2)
	} else {
		s.low = floats.Min(eigen.Symmetric(symmetric))
	}
	// A singular S is still cocoercive if K vanishes on its null space. If K does
	// not, a lift of the diagonal by rounding leaves a stiffness of its inverse order.
	lifted := inverseFactor(symmetric, precision)
	if lifted == nil {
		return s
	}
	var right, both mat.Dense
	right.Mul(full, lifted)
	stiffness := math.Pow(denseNorm(&right), 2)
	if s.verdict(precision) != StronglyMonotone && stiffness*math.Sqrt(precision) > s.norm {
		return s
	}
	s.stiffness, s.tanAngle = stiffness, 0
	if s.skew > 0 {
		right.Mul(skew, lifted)
		both.Mul(lifted.T(), &right)
		s.tanAngle = denseNorm(&both)
	}
	return s
}

// inverseFactor returns U⁻¹ for UᵀU = S with its diagonal raised by the given
// fraction, or nil if that is not positive definite.
func inverseFactor(s *mat.SymDense, lift float64) *mat.TriDense {
	n := s.SymmetricDim()
	raised := mat.NewSymDense(n, nil)
	raised.CopySym(s)
	for a := range n {
		raised.SetSym(a, a, s.At(a, a)*(1+lift*float64(n)))
		if s.At(a, a) == 0 {
			raised.SetSym(a, a, lift*lift*mat.Trace(s))
		}
	}
	factor, ok := lapack64.Potrf(raised.RawSymmetric())
	if !ok || !lapack64.Trtri(factor) {
		return nil
	}
	var inverse mat.TriDense
	inverse.SetRawTriangular(factor)
	return &inverse
}

func denseNorm(m mat.Matrix) float64 {
	largest := max(mat.Max(m), -mat.Min(m))
	if largest == 0 || math.IsInf(largest, 0) {
		return largest
	}
	if rows, cols := m.Dims(); rows > cols {
		m = m.T()
	}
	// Squares of the entries themselves could overflow.
	var unit mat.Dense
	unit.Scale(1/largest, m)
	var gram mat.SymDense
	gram.SymOuterK(1, &unit)
	return largest * math.Sqrt(floats.Max(eigen.Symmetric(&gram)))
}
