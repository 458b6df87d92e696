package linear

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// envelope factors a sparse system as LU within its envelope. A monotone
// problem's system is quasi-definite, and so needs no pivoting.
type envelope struct {
	ctx   context.Context
	p     *problem.Problem
	place []int
	// Row i of L and column i of U start at position first[i], and lie at [ends[i], ends[i+1]).
	first, ends          []int
	lower, upper, pivots []float64
	vector               []float64
}

// newEnvelope returns the method and the multiplications that one factorisation takes. It allocates no factors yet.
func newEnvelope(ctx context.Context, p *problem.Problem) (e *envelope, work float64) {
	place := narrowOrder(p)
	e = &envelope{ctx: ctx, p: p, place: place, first: make([]int, len(place)), ends: make([]int, len(place)+1)}
	for i := range e.first {
		e.first[i] = i
	}
	eachEntry(p, func(i, k int, _ float64) {
		later := max(place[i], place[k])
		e.first[later] = min(e.first[later], place[i], place[k])
	})
	for i, first := range e.first {
		e.ends[i+1] = e.ends[i] + i - first
		work += 2 * min(float64(i-first)*float64(i-first)/2, float64(e.ends[i]-e.ends[first]))
	}
	return e, work
}

// entries returns the size of each factor.
func (e *envelope) entries() int { return e.ends[len(e.place)] }

func (e *envelope) assemble(theta, delta []float64) {
	if e.pivots == nil {
		e.lower, e.upper = make([]float64, e.entries()), make([]float64, e.entries())
		e.pivots, e.vector = make([]float64, len(e.place)), make([]float64, len(e.place))
	}
	clear(e.lower)
	clear(e.upper)
	for j, t := range theta {
		e.pivots[e.place[j]] = e.p.Diagonal[j] + t
	}
	for r, d := range delta {
		e.pivots[e.place[len(theta)+r]] = -d
	}
	eachEntry(e.p, func(i, k int, value float64) {
		if i, k = e.place[i], e.place[k]; i > k {
			e.lower[e.ends[i+1]-(i-k)] = value
		} else {
			e.upper[e.ends[k+1]-(k-i)] = value
		}
	})
}

// Factor needs no special case for a held unknown: dividing by its infinite pivot gives 0.
func (e *envelope) Factor(theta, delta []float64) {
	e.assemble(theta, delta)
	for i, first := range e.first {
		if i%256 == 0 && e.ctx.Err() != nil {
			return
		}
		row, column := e.lower[e.ends[i]:e.ends[i+1]], e.upper[e.ends[i]:e.ends[i+1]]
		if math.IsInf(e.pivots[i], 0) {
			clear(row)
			clear(column)
			continue
		}
		for k := first; k < i; k++ {
			at, end := k-first, e.ends[k+1]
			overlap := min(at, end-e.ends[k])
			column[at] -= floats.Dot(e.lower[end-overlap:end], column[at-overlap:at])
			row[at] = (row[at] - floats.Dot(e.upper[end-overlap:end], row[at-overlap:at])) / e.pivots[k]
			// Entries decay along a long row, and subnormal ones would be slow.
			if math.Abs(row[at]) < 1e-150 && math.Abs(column[at]) < 1e-150 {
				row[at], column[at] = 0, 0
			}
		}
		e.pivots[i] -= floats.Dot(row, column)
	}
}

func (e *envelope) Solve(f, h []float64) {
	v := e.vector
	for k, at := range e.place {
		v[at] = *unknown(f, h, k)
	}
	for i, first := range e.first {
		v[i] -= floats.Dot(e.lower[e.ends[i]:e.ends[i+1]], v[first:i])
	}
	for i := len(v) - 1; i >= 0; i-- {
		v[i] /= e.pivots[i]
		floats.AddScaled(v[e.first[i]:i], -v[i], e.upper[e.ends[i]:e.ends[i+1]])
	}
	for k, at := range e.place {
		*unknown(f, h, k) = v[at]
	}
}
