package eigen

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func random(rng *rand.Rand, n int, size func(a, b int) float64) *mat.SymDense {
	s := mat.NewSymDense(n, nil)
	for a := range n {
		for b := range a + 1 {
			s.SetSym(a, b, rng.NormFloat64()*size(a, b))
		}
	}
	return s
}

func TestOrdinaryMatricesKeepGonumsBits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{1, 2, 7, 40, 150} {
		s := random(rng, n, func(int, int) float64 { return 1000 })
		var want mat.EigenSym
		if !want.Factorize(s, false) || !slices.Equal(Symmetric(s), want.Values(nil)) {
			t.Errorf("the eigenvalues differ at size %d", n)
		}
	}
}

func TestBlocksOfAnySize(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for range 300 {
		n := 2 + rng.IntN(12)
		split, sizes := rng.IntN(n), [2]float64{math.Pow(10, 600*rng.Float64()-300), math.Pow(10, 600*rng.Float64()-300)}
		s := random(rng, n, func(a, b int) float64 {
			switch {
			case a < split:
				return sizes[0]
			case b >= split:
				return sizes[1]
			}
			return 0
		})
		var entries []float64
		for a := range n {
			entries = append(entries, mat.Row(nil, a, s)...)
		}
		// The eigenvalues have the matrix's trace and Frobenius norm.
		values, norm := Symmetric(s), floats.Norm(entries, 2)
		if !(math.Abs(floats.Sum(values)-mat.Trace(s)) <= 1e-12*norm && math.Abs(floats.Norm(values, 2)-norm) <= 1e-12*norm) {
			t.Fatalf("blocks of sizes %g have the eigenvalues %g", sizes, values)
		}
	}
}

func TestAnInfiniteEntryGivesNaN(t *testing.T) {
	if values := Symmetric(mat.NewSymDense(2, []float64{1, 0, 0, math.Inf(1)})); len(values) != 2 || !math.IsNaN(values[0]) {
		t.Errorf("got %v", values)
	}
}
