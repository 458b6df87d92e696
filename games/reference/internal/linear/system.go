// Package linear solves the Newton systems of an affine problem,
//
//	(J + Θ) dx + Aᵀ dy = f
//	     A dx −  Δ dy = h
//
// where J is F's Jacobian, A holds the rows, and Θ and Δ are diagonal. An
// infinite entry of Θ or Δ holds that unknown at 0 and drops its equation.
package linear

import (
	"context"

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
)

// New picks the method that suits p's structure. With pivoting set, it prefers
// dense factors, which are slower but cope with any matrix.
func New(ctx context.Context, p *problem.Problem, units *problem.Units, pivoting bool) System {
	order := p.Size() + len(p.Bound)
	coupled := p.Coupling.Nonzeros() > 0
	switch {
	case pivoting && order <= affordable, coupled && order <= small:
		return newDense(p, units)
	case coupled:
		return newKrylov(ctx, p, units)
	}
	return newSchur(ctx, p, p.Diagonal)
}
