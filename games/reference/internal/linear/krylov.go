package linear

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

const (
	restart         = 40
	restarts        = 15
	krylovTolerance = 1e-4
	// patience is how many solves may end far from the tolerance before the method gives up.
	patience = 8
)

// krylov serves a large sparse Jacobian by restarted GMRES. Its preconditioner
// is the same system with a diagonal Jacobian, so every iterate meets the rows
// and only the first equation is left to solve.
type krylov struct {
	ctx      context.Context
	p        *problem.Problem
	inner    *schur
	failures int
	// weight makes the first equation's entries comparable.
	weight, target, guess, dx, dy []float64
	basis                         [restart + 1][]float64
}

func newKrylov(ctx context.Context, p *problem.Problem, units *problem.Units) *krylov {
	vector := func() []float64 { return make([]float64, p.Size()) }
	diagonal := vector()
	for j := range diagonal {
		diagonal[j] = units.Stiffness(j)
	}
	k := &krylov{ctx: ctx, p: p, inner: newSchur(ctx, p, diagonal), dy: make([]float64, len(p.Bound))}
	k.weight, k.target, k.guess, k.dx = vector(), vector(), vector(), vector()
	return k
}

func (k *krylov) Factor(theta, delta []float64) {
	k.inner.Factor(theta, delta)
	for j, inverse := range k.inner.inverse {
		k.weight[j] = math.Sqrt(inverse)
	}
}

// omitted writes the weighted forces of dx that the preconditioner leaves out.
func (k *krylov) omitted(dst []float64) {
	for j, w := range k.weight {
		if dst[j] = 0; w > 0 {
			dst[j] = w * (k.p.Coupling.Times(j, k.dx) + (k.p.Diagonal[j]-k.inner.diagonal[j])*k.dx[j])
		}
	}
}

// apply writes the preconditioned matrix times v to dst.
func (k *krylov) apply(dst, v []float64) {
	for j, w := range k.weight {
		if k.dx[j] = 0; w > 0 {
			k.dx[j] = v[j] / w
		}
	}
	clear(k.dy)
	k.inner.Solve(k.dx, k.dy)
	k.omitted(dst)
	floats.Add(dst, v)
}

func (k *krylov) Solve(f, h []float64) {
	if k.failures > patience {
		f[0] = math.NaN()
		return
	}
	copy(k.dx, f)
	copy(k.dy, h)
	k.inner.Solve(k.dx, k.dy)
	k.omitted(k.target)
	clear(k.guess)
	goal, last := krylovTolerance*floats.Norm(k.target, 2), math.Inf(1)
	for range restarts {
		left := k.cycle(goal)
		stalled := left > 0.95*last
		if last = left; !(left > goal) || stalled || k.ctx.Err() != nil {
			break
		}
	}
	if last > 10*goal {
		k.failures++
	}
	for j, w := range k.weight {
		if w > 0 {
			f[j] -= k.guess[j] / w
		}
	}
	k.inner.Solve(f, h)
}

func (k *krylov) vector(i int) []float64 {
	if k.basis[i] == nil {
		k.basis[i] = make([]float64, len(k.guess))
	}
	return k.basis[i]
}

// cycle improves guess by one run of GMRES, and returns the norm of what is left.
func (k *krylov) cycle(goal float64) float64 {
	var triangle [restart][restart + 1]float64
	var cos, sin [restart]float64
	var left [restart + 1]float64
	first := k.vector(0)
	k.apply(first, k.guess)
	floats.SubTo(first, k.target, first)
	left[0] = floats.Norm(first, 2)
	size, norm := 0, left[0]
	for ; size < restart && math.Abs(left[size]) > goal && norm > 0 && k.ctx.Err() == nil; size++ {
		floats.Scale(1/norm, k.basis[size])
		next, column := k.vector(size+1), &triangle[size]
		k.apply(next, k.basis[size])
		for i, v := range k.basis[:size+1] {
			column[i] = floats.Dot(v, next)
			floats.AddScaled(next, -column[i], v)
		}
		norm = floats.Norm(next, 2)
		for i := range size {
			column[i], column[i+1] = cos[i]*column[i]+sin[i]*column[i+1], cos[i]*column[i+1]-sin[i]*column[i]
		}
		pivot := math.Hypot(column[size], norm)
		cos[size], sin[size], column[size] = column[size]/pivot, norm/pivot, pivot
		left[size], left[size+1] = cos[size]*left[size], -sin[size]*left[size]
	}
	for i := size - 1; i >= 0; i-- {
		amount := left[i] / triangle[i][i]
		floats.AddScaled(left[:i], -amount, triangle[i][:i])
		floats.AddScaled(k.guess, amount, k.basis[i])
	}
	return math.Abs(left[size])
}
