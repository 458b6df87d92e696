package accuracy

import (
	"context"
	"math"

	"github.com/gnesim/gnesim/games/reference/internal/linear"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/internal/stream"
)

// uniquePrices tells for each shared row whether the solution x fixes its multiplier.
//
// The multipliers of the binding rows A can move along the null space of Aᵀ,
// taken over the variables that are off their bounds. A random vector is
// projected on that space, and keeps an entry only for a row that can move.
func uniquePrices(ctx context.Context, p *problem.Problem, units *problem.Units, x, lengths []float64) []bool {
	const passes, damping, leftOver = 3, 1e-11, 1e-7
	n, m := p.Size(), len(p.Bound)
	unique := make([]bool, p.Shared)
	if p.Shared == 0 {
		return unique
	}
	weight, theta, norm := make([]float64, n), make([]float64, n), make([]float64, m)
	for j, v := range x {
		at := func(bound float64) bool { return math.Abs(v-bound) <= float64(Exact)*lengths[j] }
		if weight[j] = 1 / (lengths[j] * lengths[j]); at(p.Lower[j]) || at(p.Upper[j]) || p.Weight(j) > 0 && at(0) {
			theta[j] = math.Inf(1)
		}
	}
	binds := bindingRows(p, x, lengths)
	equilibrate(p, binds, theta, weight, norm)

	key, probe, delta := stream.NewKey(0, stream.Probe), make([]float64, m), make([]float64, m)
	for r := range delta {
		if delta[r] = damping * norm[r]; delta[r] == 0 {
			delta[r] = math.Inf(1)
		} else if r < p.Shared {
			probe[r] = (1 + key.Unit(uint64(r))) / math.Sqrt(norm[r])
		}
	}
	rows := &problem.Problem{Lower: p.Lower, Upper: p.Upper, Blocks: p.Blocks, Rows: p.Rows, Bound: p.Bound, Shared: p.Shared, Diagonal: weight}
	system := linear.New(ctx, rows, units, false)
	system.Factor(theta, delta)
	force, explained := make([]float64, n), make([]float64, m)
	for range passes {
		clear(force)
		clear(explained)
		for r, v := range probe {
			p.Rows.Spread(force, r, v)
		}
		system.Solve(force, explained)
		for r, v := range explained {
			probe[r] -= v
		}
	}
	for r := range unique {
		unique[r] = !binds[r] || norm[r] > 0 && math.Abs(probe[r])*math.Sqrt(norm[r]) <= leftOver
	}
	return unique
}

func bindingRows(p *problem.Problem, x, lengths []float64) []bool {
	binds := make([]bool, len(p.Bound))
	for r := range binds {
		excess, noise := p.Excess(r, problem.Point{X: x})
		binds[r] = p.Equality[r] || excess >= -noise-float64(Exact)*p.Span(r, lengths)
	}
	return binds
}

// equilibrate rescales the variables' weights, so that no free variable's column
// is small merely by its units, and sets each binding row's squared norm.
func equilibrate(p *problem.Problem, binds []bool, theta, weight, norm []float64) {
	const passes = 3
	next := make([]float64, len(weight))
	for pass := range passes {
		clear(next)
		for r := range norm {
			if norm[r] = 0; !binds[r] {
				continue
			}
			index, value := p.Rows.Row(r)
			for k, j := range index {
				norm[r] += value[k] * value[k] / (weight[j] + theta[j])
			}
			for k, j := range index {
				next[j] += value[k] * value[k] / norm[r]
			}
		}
		for j, w := range next {
			if pass < passes-1 && w > 0 && !math.IsInf(w, 1) {
				weight[j] = w
			}
		}
	}
}
