package prox

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"
)

// cornerBox returns the bounding box of the corners of the set within ±reach.
func (s Set) cornerBox(reach float64) (lower, upper []float64) {
	size := len(s.Lower)
	var normals [][]float64
	var levels []float64
	for a := range size {
		axis := make([]float64, size)
		axis[a] = 1
		normals, levels = append(normals, axis, axis), append(levels, max(s.Lower[a], -reach), min(s.Upper[a], reach))
	}
	for _, row := range s.Rows {
		normals, levels = append(normals, row.Coefficients, row.Coefficients), append(levels, row.Min, row.Max)
	}
	lower, upper = slices.Repeat([]float64{inf}, size), slices.Repeat([]float64{-inf}, size)
	for _, faces := range combin.Combinations(len(normals), size) {
		system, right := mat.NewDense(size, size, nil), mat.NewVecDense(size, nil)
		for j, face := range faces {
			system.SetRow(j, normals[face])
			right.SetVec(j, levels[face])
		}
		var corner mat.VecDense
		if math.Abs(mat.Det(system)) < 1e-10 || corner.SolveVec(system, right) != nil {
			continue
		}
		if x := corner.RawVector().Data; maxAbs(x) <= 1.001*reach && s.violation(x) <= 1e-12*(1+maxAbs(x)) {
			for a := range x {
				lower[a], upper[a] = min(lower[a], x[a]), max(upper[a], x[a])
			}
		}
	}
	return lower, upper
}

func TestBoundingBoxIsThatOfTheCorners(t *testing.T) {
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(seed, 7))
		p := plant(random, 1+random.IntN(3), 1+random.IntN(4))
		lower, upper := New(p.Set, Options{Cold: seed%2 == 0}).BoundingBox()
		nearLower, nearUpper := p.cornerBox(1e5)
		farLower, farUpper := p.cornerBox(1e6)
		near, far := slices.Concat(nearLower, nearUpper), slices.Concat(farLower, farUpper)
		for k, got := range slices.Concat(lower, upper) {
			want := near[k]
			if math.Abs(far[k]-near[k]) > 1 {
				want = (far[k] - near[k]) * inf
			}
			if got != want && !(math.Abs(got-want) <= 1e-8) {
				t.Errorf("seed %d: face %d is at %v, want %v", seed, k, got, want)
			}
		}
	}
}
