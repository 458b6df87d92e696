package linear

import (
	"context"
	"math"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// denseRows is the most shared rows whose Schur complement is formed and factored.
const denseRows = 400

// schur serves a Jacobian that is a diagonal plus the shared rows' slopes. It
// eliminates each block's variables and local rows, which leaves one unknown
// per shared row: the change of its multiplier and of its good's price together.
type schur struct {
	ctx      context.Context
	p        *problem.Problem
	diagonal []float64
	columns  problem.Matrix
	// inverse is 1/(diagonal + Θ) per variable.
	inverse, work []float64
	// factors holds each block's factored matrix of local rows, one after the other.
	factors, localWork []float64
	delta              []float64
	// Per shared row: what its multiplier takes of the unknown, and its effective Δ.
	share, give []float64
	price       []float64
	// complement is the factored Schur complement, or nil if only its diagonal is kept.
	complement, pivots []float64
	// separate tells that the complement is diagonal.
	separate      bool
	blockCoupling blockCoupling
}

func newSchur(ctx context.Context, p *problem.Problem, diagonal []float64) *schur {
	n, m := p.Size(), p.Shared
	s := &schur{ctx: ctx, p: p, diagonal: diagonal, columns: p.Rows.Transpose(m, n), separate: m == len(p.Bound)}
	s.inverse, s.work, s.localWork = make([]float64, n), make([]float64, n), make([]float64, len(p.Bound))
	s.share, s.give, s.price, s.pivots = make([]float64, m), make([]float64, m), make([]float64, m), make([]float64, m)
	for j := range n {
		index, _ := s.columns.Row(j)
		s.separate = s.separate && len(index) <= 1
	}
	var entries int
	for _, b := range p.Blocks {
		entries += (b.EndRow - b.FirstRow) * (b.EndRow - b.FirstRow)
	}
	s.factors = make([]float64, entries)
	if !s.separate && m <= denseRows {
		s.complement, s.blockCoupling.place = make([]float64, m*m), make([]int, m)
	}
	return s
}

func (s *schur) Factor(theta, delta []float64) {
	p, m := s.p, s.p.Shared
	s.delta = delta
	for j, d := range s.diagonal {
		s.inverse[j] = 1 / (d + theta[j])
	}
	for r := range m {
		slope := problem.At(p.Slope, r)
		s.share[r], s.give[r] = 0, 1/slope
		if !math.IsInf(delta[r], 1) {
			s.share[r] = 1 / (1 + slope*delta[r])
			s.give[r] = delta[r] * s.share[r]
		}
		s.pivots[r] = s.give[r]
		index, value := p.Rows.Row(r)
		for k, j := range index {
			s.pivots[r] += value[k] * value[k] * s.inverse[j]
		}
	}
	clear(s.complement)
	s.eachBlock(func(b problem.Block, factor []float64) {
		s.factorBlock(b, factor)
		if s.complement != nil {
			s.subtractBlock(b, factor)
		}
	})
	if s.complement != nil {
		s.factorComplement()
	}
}

// eachBlock visits the blocks that have local rows, each with its part of factors.
func (s *schur) eachBlock(visit func(problem.Block, []float64)) {
	factors := s.factors
	for _, b := range s.p.Blocks {
		if rows := b.EndRow - b.FirstRow; rows > 0 {
			visit(b, factors[:rows*rows])
			factors = factors[rows*rows:]
		}
	}
}

func (s *schur) factorBlock(b problem.Block, factor []float64) {
	rows := b.EndRow - b.FirstRow
	for k := range rows {
		clear(s.work[b.From:b.To])
		index, value := s.p.Rows.Row(b.FirstRow + k)
		for e, j := range index {
			s.work[j] = value[e] * s.inverse[j]
		}
		for other := range k + 1 {
			factor[k*rows+other] = s.p.Rows.Times(b.FirstRow+other, s.work)
		}
		factor[k*rows+k] += s.delta[b.FirstRow+k]
	}
	problem.Factorise(factor, rows)
}

// eliminate overwrites f with dx, and the local entries of h with dy, for shared unknowns of 0.
func (s *schur) eliminate(f, h []float64) {
	for j, inverse := range s.inverse {
		f[j] *= inverse
	}
	s.eachBlock(func(b problem.Block, factor []float64) {
		for r := b.FirstRow; r < b.EndRow; r++ {
			h[r] = s.p.Rows.Times(r, f) - h[r]
		}
		problem.Substitute(factor, h[b.FirstRow:b.EndRow])
		for r := b.FirstRow; r < b.EndRow; r++ {
			index, value := s.p.Rows.Row(r)
			for k, j := range index {
				f[j] -= s.inverse[j] * value[k] * h[r]
			}
		}
	})
}

func (s *schur) Solve(f, h []float64) {
	p := s.p
	copy(s.work, f)
	copy(s.localWork, h)
	s.eliminate(s.work, s.localWork)
	for r := range s.price {
		s.price[r] = p.Rows.Times(r, s.work) - s.share[r]*h[r]
	}
	switch {
	case s.separate:
		for r, pivot := range s.pivots {
			s.price[r] /= pivot
		}
	case s.complement != nil:
		problem.Substitute(s.complement, s.price)
	default:
		s.conjugateGradients()
	}
	for r, price := range s.price {
		p.Rows.Spread(f, r, -price)
		h[r] = s.share[r] * (price - problem.At(p.Slope, r)*h[r])
	}
	s.eliminate(f, h)
}
