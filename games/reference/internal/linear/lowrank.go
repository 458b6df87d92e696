package linear

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// lowRank adds the Jacobian's part Effectsᵀ·Sums to a method for the rest, by
// Woodbury's identity. That takes one of its solves per sum, and then two per solve.
type lowRank struct {
	ctx    context.Context
	p      *problem.Problem
	sparse System
	// capacitance is I + Sums·K⁻¹·Effectsᵀ, factored, with K the rest of the system.
	capacitance blas64.General
	pivots      []int
	factored    bool
	f, h, sums  []float64
}

func newLowRank(ctx context.Context, p *problem.Problem, sparse System) *lowRank {
	k := p.Sums.Len()
	return &lowRank{
		ctx: ctx, p: p, sparse: sparse, capacitance: blas64.General{Rows: k, Cols: k, Stride: k, Data: make([]float64, k*k)},
		pivots: make([]int, k), f: make([]float64, p.Size()), h: make([]float64, len(p.Bound)), sums: make([]float64, k),
	}
}

func (l *lowRank) Factor(theta, delta []float64) {
	l.sparse.Factor(theta, delta)
	count := len(l.sums)
	for k := range count {
		if l.factored = false; l.ctx.Err() != nil {
			return
		}
		clear(l.f)
		clear(l.h)
		l.p.Effects.Spread(l.f, k, 1)
		l.sparse.Solve(l.f, l.h)
		for i := range count {
			l.capacitance.Data[i*count+k] = l.p.Sums.Times(i, l.f)
		}
		l.capacitance.Data[k*count+k]++
	}
	l.factored = lapack64.Getrf(l.capacitance, l.pivots)
}

func (l *lowRank) Solve(f, h []float64) {
	if !l.factored {
		f[0] = math.NaN()
		return
	}
	copy(l.f, f)
	copy(l.h, h)
	l.sparse.Solve(l.f, l.h)
	for k := range l.sums {
		l.sums[k] = l.p.Sums.Times(k, l.f)
	}
	lapack64.Getrs(blas.NoTrans, l.capacitance, blas64.General{Rows: len(l.sums), Cols: 1, Stride: 1, Data: l.sums}, l.pivots)
	for k, change := range l.sums {
		l.p.Effects.Spread(f, k, -change)
	}
	l.sparse.Solve(f, h)
}
