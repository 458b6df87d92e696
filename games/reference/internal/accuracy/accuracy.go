// Package accuracy compares a point with a solution entry by entry, so that a
// large decision cannot hide the error of a small one.
package accuracy

import (
	"context"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games/reference/internal/gauge"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// Resolution is the share of its natural scale up to which an entry of a solution counts as 0.
type Resolution float64

const (
	// Exact suits a solution that is right but for rounding.
	Exact Resolution = 1e-11
	// Rough suits one that rounding may have moved along a set of solutions.
	Rough Resolution = 1e-6
	// Kinked suits one that comes from a game with its kinks rounded off.
	Kinked Resolution = 1e-3
)

// leastScale is the least share of its natural scale that the error of an entry of 0 is relative to.
const leastScale = 1e-7

// Target is a solution with the size that each entry's error is relative to.
type Target struct {
	x, prices []float64
	// A price that is not unique has an infinite size.
	xSizes, priceSizes []float64
}

// New returns the target of a solution with the prices of the first rows.
func New(ctx context.Context, p *problem.Problem, units *problem.Units, x, prices []float64, resolution Resolution) *Target {
	g := gauge.New(p, units)
	g.Residual(x, prices)
	t := &Target{x: x, prices: prices, xSizes: slices.Clone(g.Lengths()), priceSizes: make([]float64, len(prices))}
	lengths, forces := g.Lengths(), g.Forces()
	counted, least := float64(resolution), max(leastScale, float64(resolution))
	// An entry that is 0 is held to the standard of the smallest one that is not.
	share := 1.0
	for j, v := range x {
		if v = math.Abs(v) / lengths[j]; v > counted && !p.Fixed(j) {
			share = min(share, max(v, least))
		}
	}
	for j, v := range x {
		if t.xSizes[j] = math.Abs(v); t.xSizes[j] <= counted*lengths[j] {
			t.xSizes[j] = share * lengths[j]
		}
	}
	for r, unique := range uniquePrices(ctx, p, units, x, lengths)[:len(prices)] {
		// The natural scale of a price is the one at which it first matters to a variable.
		natural, terms := math.Inf(1), math.Inf(1)
		index, value := p.Rows.Row(r)
		for k, j := range index {
			if a := math.Abs(value[k]); a > 0 && !p.Fixed(int(j)) {
				natural, terms = min(natural, forces[j]/a), min(terms, max(forces[j], units.Pull[j])/a)
			}
		}
		switch size := math.Abs(prices[r]); {
		case !unique:
			t.priceSizes[r] = math.Inf(1)
		case size > counted*terms:
			t.priceSizes[r] = size
		default:
			t.priceSizes[r] = max(share*natural, least*terms)
		}
	}
	t.x, t.xSizes = p.Scatter(t.x), p.Scatter(t.xSizes)
	return t
}

// Error returns the largest relative error of an entry of x, in the game's order, or of a price,
// or NaN if one is NaN.
func (t *Target) Error(x, prices []float64) float64 {
	return max(worst(x, t.x, t.xSizes), worst(prices, t.prices, t.priceSizes))
}

func worst(got, want, sizes []float64) (largest float64) {
	for k, size := range sizes {
		if e := math.Abs(got[k] - want[k]); !(e <= largest*size) && e != 0 {
			largest = max(largest, e/size)
		}
	}
	return largest
}
