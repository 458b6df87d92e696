package linear

import (
	"context"
	"slices"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// tall serves a problem in which a block has far more local rows than variables,
// as a sum of absolute values gives. It eliminates those rows' multipliers, which
// adds AᵀΔ⁻¹A to the Jacobian. That squares the condition number, so other
// blocks keep their rows.
type tall struct {
	ctx   context.Context
	p     *problem.Problem
	units *problem.Units
	// rest is the problem without those rows, and kept lists the rows that it has.
	rest             problem.Problem
	kept, eliminated []int
	inner            System
	delta, restDelta []float64
	h                []float64
}

func isTall(p *problem.Problem, b problem.Block) bool {
	const fewest, ratio = 64, 4
	for r := b.FirstRow; r < b.EndRow && p.Cross.Nonzeros() > 0; r++ {
		if index, _ := p.Cross.Row(r); len(index) > 0 {
			return false
		}
	}
	return b.EndRow-b.FirstRow > max(fewest, ratio*(b.To-b.From))
}

func newTall(ctx context.Context, p *problem.Problem, units *problem.Units) *tall {
	t := &tall{ctx: ctx, p: p, units: units, rest: *p}
	t.rest.Rows, t.rest.Cross, t.rest.Bound, t.rest.Blocks = problem.Matrix{}, problem.Matrix{}, nil, slices.Clone(p.Blocks)
	keep := func(r int) {
		t.kept, t.rest.Bound = append(t.kept, r), append(t.rest.Bound, p.Bound[r])
		t.rest.Rows.AddRow(&p.Rows, r)
		t.rest.Rows.EndRow()
		t.rest.Cross.AddRow(&p.Cross, r)
		t.rest.Cross.EndRow()
	}
	for r := range p.Shared {
		keep(r)
	}
	for i, b := range p.Blocks {
		t.rest.Blocks[i].FirstRow = len(t.kept)
		for r, eliminate := b.FirstRow, isTall(p, b); r < b.EndRow; r++ {
			if eliminate {
				t.eliminated = append(t.eliminated, r)
			} else {
				keep(r)
			}
		}
		t.rest.Blocks[i].EndRow = len(t.kept)
	}
	t.restDelta, t.h = make([]float64, len(t.kept)), make([]float64, len(t.kept))
	return t
}

func (t *tall) Factor(theta, delta []float64) {
	p := t.p
	t.delta, t.rest.Coupling, t.rest.Diagonal = delta, problem.Matrix{}, slices.Clone(p.Diagonal)
	for _, b := range p.Blocks {
		square, size := t.square(b), b.To-b.From
		for j := b.From; j < b.To; j++ {
			line := square[min(len(square), (j-b.From)*size):]
			index, value := p.Coupling.Row(j)
			for e, k := range index {
				if square != nil && int(k) >= b.From && int(k) < b.To {
					line[int(k)-b.From] += value[e]
				} else {
					t.rest.Coupling.Add(int(k), value[e])
				}
			}
			for k := b.From; k < b.To && square != nil; k++ {
				if k == j {
					t.rest.Diagonal[j] += line[k-b.From]
				} else {
					t.rest.Coupling.Add(k, line[k-b.From])
				}
			}
			t.rest.Coupling.EndRow()
		}
	}
	for k, r := range t.kept {
		t.restDelta[k] = delta[r]
	}
	t.inner = newFor(t.ctx, &t.rest, t.units, true)
	t.inner.Factor(theta, t.restDelta)
}

// square returns a tall block's AᵀΔ⁻¹A, row by row, and nil for another block.
func (t *tall) square(b problem.Block) []float64 {
	if !isTall(t.p, b) {
		return nil
	}
	size := b.To - b.From
	square := make([]float64, size*size)
	for r := b.FirstRow; r < b.EndRow; r++ {
		index, value := t.p.Rows.Row(r)
		for k, j := range index {
			for e, col := range index {
				square[(int(j)-b.From)*size+int(col)-b.From] += value[k] * value[e] / t.delta[r]
			}
		}
	}
	return square
}

func (t *tall) Solve(f, h []float64) {
	for _, r := range t.eliminated {
		t.p.Rows.Spread(f, r, h[r]/t.delta[r])
	}
	for k, r := range t.kept {
		t.h[k] = h[r]
	}
	t.inner.Solve(f, t.h)
	for k, r := range t.kept {
		h[r] = t.h[k]
	}
	for _, r := range t.eliminated {
		h[r] = (t.p.Rows.Times(r, f) - h[r]) / t.delta[r]
	}
}
