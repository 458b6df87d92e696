// Package linear solves the Newton systems of an affine problem,
//
//	(J + Θ) dx + Aᵀ dy = f
//	(A + C) dx −  Δ dy = h
//
// where J is F's Jacobian, A holds the rows and C their Cross terms, and Θ and Δ are diagonal. An
// infinite entry of Θ or Δ holds that unknown at 0 and drops its equation.
package linear

import (
	"context"
	"slices"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// System is one way to solve the equations.
type System interface {
	// Factor prepares for the given diagonals, which must stay unchanged while Solve is used.
	Factor(theta, delta []float64)
	// Solve overwrites f with dx and h with dy. A singular system may leave NaNs.
	Solve(f, h []float64)
}

const (
	// small is the order up to which dense factors are the quickest for any coupled F.
	small = 250
	// affordable is the order up to which dense factors are worth a try when all else fails.
	affordable = 1200
	// Sparse factors are preferred to GMRES up to cheap multiplications per
	// nonzero; once that has failed, up to mostWork in all. Each holds at most mostEntries numbers.
	cheap, mostWork, mostEntries = 1000, 4e9, 2e7
)

// New picks the method that suits p's structure. With thorough set, it prefers
// factors that are slower but cope with worse matrices.
func New(ctx context.Context, p *problem.Problem, units *problem.Units, thorough bool) System {
	if !thorough && slices.ContainsFunc(p.Blocks, func(b problem.Block) bool { return isTall(p, b) }) {
		return newTall(ctx, p, units)
	}
	return newFor(ctx, p, units, thorough)
}

// newFor picks a method that keeps every row as an unknown.
func newFor(ctx context.Context, p *problem.Problem, units *problem.Units, thorough bool) System {
	order := p.Size() + len(p.Bound)
	if thorough && order <= affordable || order <= small && p.Coupling.Nonzeros()+p.Cross.Nonzeros()+p.Sums.Nonzeros() > 0 {
		return newDense(p, units)
	}
	// Of the sparse methods, only the factors see the Cross terms.
	sparse := newSparse(ctx, p, units, thorough || p.Cross.Nonzeros() > 0)
	if p.Sums.Nonzeros() > 0 {
		return newLowRank(ctx, p, sparse)
	}
	return sparse
}

// newSparse picks a method for the system without the Jacobian's part of low rank.
func newSparse(ctx context.Context, p *problem.Problem, units *problem.Units, thorough bool) System {
	if p.Coupling.Nonzeros()+p.Cross.Nonzeros() == 0 {
		return newSchur(ctx, p, p.Diagonal)
	}
	direct, work := newEnvelope(ctx, p)
	if direct.entries() <= mostEntries && (work <= cheap*float64(p.Coupling.Nonzeros()+p.Rows.Nonzeros()) || thorough && work <= mostWork) {
		return direct
	}
	return newKrylov(ctx, p, units)
}

// unknown returns the entry of variable k or, past the variables, of a row.
func unknown(f, h []float64, k int) *float64 {
	if k < len(f) {
		return &f[k]
	}
	return &h[k-len(f)]
}
