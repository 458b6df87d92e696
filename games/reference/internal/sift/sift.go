// Package sift solves a market game with very many players by first finding
// the few variables that the prices leave in doubt.
//
// A sample of the players gives rough prices. At those, most variables are
// pressed so firmly against a bound that they can be frozen there, and the rest
// make a small problem. Its solution is checked on the whole game, and variables
// that were frozen wrongly are released for another round.
package sift

import (
	"context"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games/reference/internal/affine"
	"github.com/gnesim/gnesim/games/reference/internal/gauge"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/internal/stream"
)

const (
	// playersPerGood is the size of the sample, and leastRatio how many times larger the game must be.
	playersPerGood, leastRatio = 200, 3
	// doubtful is the share of variables to keep at first, and tooMany the share at which sifting no longer pays.
	doubtful, tooMany = 0.08, 0.5
	rounds            = 5
)

type sifter struct {
	ctx   context.Context
	p     *problem.Problem
	units *problem.Units
	// price is each good's multiplier plus the fall of its price.
	price []float64
	// margin is the force, relative to the data's, that freezes a variable.
	margin float64
	x      []float64
	kept   []bool
	local  *problem.Local
}

// Solve returns a solution whose multipliers cover the shared rows, or a
// result that is not Solved if the problem does not lend itself to sifting.
func Solve(ctx context.Context, p *problem.Problem, units *problem.Units, judge func(x, y []float64) float64) affine.Result {
	result := affine.Result{Residual: math.Inf(1)}
	if p.Slope == nil || len(p.Blocks) < leastRatio*playersPerGood*max(p.Shared, 5) || slices.Min(p.Diagonal) < 0 {
		return result
	}
	s := &sifter{ctx: ctx, p: p, units: units, price: make([]float64, p.Shared), x: make([]float64, p.Size()), kept: make([]bool, p.Size())}
	if !s.sample() {
		return result
	}
	clear(s.kept)
	s.local = problem.NewLocal(p)
	s.local.X, s.local.Force, s.local.T = make([]float64, p.Size()), make([]float64, p.Size()), make([]float64, p.Size())
	s.local.Y = make([]float64, len(p.Bound))
	for round := 0; round < rounds && !result.Solved() && ctx.Err() == nil; round++ {
		if result.X != nil {
			s.release(false)
		}
		if !s.release(true) {
			break
		}
		if end, ok := s.solve(s.restrict()); ok {
			k := 0
			for j, kept := range s.kept {
				if kept {
					s.x[j] = end.X[k]
					k++
				}
			}
			result.Point = problem.Point{X: s.x, Y: end.Y[:p.Shared]}
			s.setPrices(p, result.Point)
			result.Residual = judge(result.X, result.Y)
		} else {
			s.margin *= 2
		}
	}
	return result
}

func (s *sifter) solve(part *problem.Problem) (problem.Point, bool) {
	if part.Size() == 0 {
		return part.Origin(), true
	}
	units := problem.NewUnits(part)
	solver := affine.New(s.ctx, part, units, gauge.New(part, units).Residual)
	solver.Run(affine.Tactics[0])
	solver.Tidy()
	return solver.Best.Point, solver.Best.Solved()
}

func (s *sifter) setPrices(p *problem.Problem, v problem.Point) {
	for r, slope := range p.Slope {
		s.price[r] = v.Y[r] + slope*p.Rows.Times(r, v.X)
	}
}

// sample solves the game of a few players, each standing for many, and sets the
// prices and the margin. It fails if too many variables are free or tied.
func (s *sifter) sample() bool {
	p, key := s.p, stream.NewKey(0, stream.Probe)
	chance, count := float64(playersPerGood*max(p.Shared, 5))/float64(len(p.Blocks)), 0.0
	var scales []float64
	for i, b := range p.Blocks {
		if key.Unit(uint64(i)) < chance {
			count++
			for j := b.From; j < b.To; j++ {
				s.kept[j] = true
			}
			scales = append(scales, slices.Repeat([]float64{s.scale(b)}, b.To-b.From)...)
		}
	}
	part, share := s.restrict(), count/float64(len(p.Blocks))
	for r := range part.Slope {
		part.Bound[r] *= share
		part.Slope[r] /= share
	}
	end, ok := s.solve(part)
	if !ok {
		return false
	}
	s.setPrices(part, end)
	force := make([]float64, part.Size())
	part.Forces(force, nil, end)
	var pressures []float64
	for j, f := range force {
		if !part.Fixed(j) {
			pressures = append(pressures, math.Abs(math.Abs(f)-part.Weight(j))/scales[j])
		}
	}
	slices.Sort(pressures)
	free, _ := slices.BinarySearch(pressures, 1e-9)
	if float64(free) >= (tooMany-doubtful)*float64(len(pressures)) {
		return false
	}
	s.margin = pressures[free+int(doubtful*float64(len(pressures)))]
	return true
}

// scale returns one size for all forces on a player, so that blurring keeps its variables' order of preference.
func (s *sifter) scale(b problem.Block) (mean float64) {
	var count float64
	for j := b.From; j < b.To; j++ {
		if !s.p.Fixed(j) {
			mean, count = mean+s.units.Force[j], count+1
		}
	}
	return mean / max(count, 1)
}

// release takes a proximal step at the prices, keeps the variables that it
// leaves off their bounds or moves to another, and reports whether the kept are
// still few. A blurred step starts from the middle of the box, so that only a
// force beyond the margin reaches a bound; the other starts from x.
func (s *sifter) release(blurred bool) bool {
	p, local := s.p, s.local
	copy(local.Force, p.Q)
	clear(local.Y)
	for r, price := range s.price {
		p.Rows.Spread(local.Force, r, price)
	}
	first := !slices.Contains(s.kept, true)
	var kept, moving float64
	for i, b := range p.Blocks {
		if p.Halted(i) {
			return false
		}
		s.aim(b, blurred)
		local.Solve(i)
		for j := b.From; j < b.To; j++ {
			x := s.snap(j, local.X[j]-local.Step(j))
			if s.kept[j] = s.kept[j] || x != p.Lower[j] && x != p.Upper[j] || !first && x != s.x[j]; s.kept[j] {
				kept++
			}
			if s.x[j] = x; !p.Fixed(j) {
				moving++
			}
		}
	}
	return kept < tooMany*moving
}

// aim sets a block's starting point and step sizes.
func (s *sifter) aim(b problem.Block, blurred bool) {
	p, local, margin := s.p, s.local, s.margin*s.scale(b)
	for j := b.From; j < b.To; j++ {
		length := min(s.units.Length[j], (p.Upper[j]-p.Lower[j])/2)
		if local.X[j], local.T[j] = s.x[j], 1; blurred {
			local.X[j] = problem.Clamp(p.Start[j], p.Lower[j]+length, p.Upper[j]-length)
		}
		if length > 0 {
			local.T[j] = 1 / (p.Diagonal[j] + margin/length)
		}
		local.Force[j] += p.Diagonal[j] * local.X[j]
	}
}

// snap puts x on a bound that it misses only by rounding.
func (s *sifter) snap(j int, x float64) float64 {
	for _, bound := range [...]float64{s.p.Lower[j], s.p.Upper[j]} {
		if math.Abs(x-bound) <= 1e-13*s.units.Length[j] {
			return bound
		}
	}
	return x
}
