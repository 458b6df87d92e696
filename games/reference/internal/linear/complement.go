package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// blockCoupling is the part of A·(J + Θ)⁻¹·Cᵀ that belongs to one block with local rows C.
type blockCoupling struct {
	// rows lists the shared rows that the block touches; place gives their positions plus 1.
	rows, place []int
	// entries has one run per touched row, as long as the block has local rows.
	entries, solved []float64
}

// subtractBlock takes from the complement what the block's local rows absorb.
func (s *schur) subtractBlock(b problem.Block, factor []float64) {
	t, local, m := &s.blockCoupling, b.EndRow-b.FirstRow, s.p.Shared
	t.rows, t.entries = t.rows[:0], t.entries[:0]
	for k := range local {
		index, value := s.p.Rows.Row(b.FirstRow + k)
		for e, j := range index {
			if s.inverse[j] == 0 {
				continue
			}
			shared, weights := s.columns.Row(int(j))
			for i, r := range shared {
				if t.place[r] == 0 {
					t.rows = append(t.rows, int(r))
					t.place[r] = len(t.rows)
					t.entries = slices.Grow(t.entries, local)[:len(t.entries)+local]
					clear(t.entries[len(t.entries)-local:])
				}
				t.entries[(t.place[r]-1)*local+k] += weights[i] * s.inverse[j] * value[e]
			}
		}
	}
	for i, r := range t.rows {
		t.place[r] = 0
		t.solved = append(t.solved[:0], t.entries[i*local:][:local]...)
		problem.Substitute(factor, t.solved)
		for e, other := range t.rows[:i+1] {
			var sum float64
			for k, v := range t.solved {
				sum += v * t.entries[e*local+k]
			}
			s.complement[max(r, other)*m+min(r, other)] -= sum
		}
	}
}

// factorComplement adds the variables' part to what subtractBlock left, and factors the sum.
func (s *schur) factorComplement() {
	m := s.p.Shared
	for j, inverse := range s.inverse {
		index, value := s.columns.Row(j)
		for k := 1; k < len(index); k++ {
			row := s.complement[int(index[k])*m:]
			for e, other := range index[:k] {
				row[other] += value[k] * inverse * value[e]
			}
		}
	}
	for r, pivot := range s.pivots {
		s.complement[r*m+r] += pivot + problem.Rounding*math.Abs(pivot)
	}
	problem.Factorise(s.complement, m)
}

// conjugateGradients solves in place for price without forming the complement.
func (s *schur) conjugateGradients() {
	const tolerance, rounds = 1e-11, 500
	m := len(s.price)
	left, direction, image := slices.Clone(s.price), make([]float64, m), make([]float64, m)
	clear(s.price)
	var first, last float64
	for round := 0; round < rounds && s.ctx.Err() == nil; round++ {
		var size float64
		for r, pivot := range s.pivots {
			size += left[r] * left[r] / pivot
		}
		if round == 0 {
			first, last = size, size
		}
		if !(size > tolerance*tolerance*first) {
			return
		}
		for r, pivot := range s.pivots {
			direction[r] = left[r]/pivot + size/last*direction[r]
		}
		last = size
		s.applyComplement(image, direction)
		length := size / floats.Dot(direction, image)
		if !(length > 0) || math.IsInf(length, 1) {
			return
		}
		floats.AddScaled(s.price, length, direction)
		floats.AddScaled(left, -length, image)
	}
}

func (s *schur) applyComplement(dst, price []float64) {
	clear(s.work)
	clear(s.localWork)
	for r, v := range price {
		s.p.Rows.Spread(s.work, r, v)
	}
	s.eliminate(s.work, s.localWork)
	for r, v := range price {
		if dst[r] = 0; !math.IsInf(s.give[r], 1) {
			dst[r] = s.p.Rows.Times(r, s.work) + s.give[r]*v
		}
	}
}
