package reference

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference/internal/newton"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/internal/stream"
)

// Search returns the distinct equilibria that it finds from a number of starts,
// unstable ones too. The first start is that of SolveFrom, and the seed draws the
// others. There may be more equilibria than it finds. Its errors are those of
// SolveFrom, and wrap ErrUnsolved if it finds none.
func Search(ctx context.Context, game *games.Game, first Start, starts int, seed uint64) ([]*Solution, error) {
	s, err := prepare(ctx, game, first)
	if err != nil {
		return nil, err
	}
	if err := s.run(); err != nil {
		return nil, err
	}
	var found []*Solution
	var points [][]float64
	keep := func() {
		if s.best.Solved() && s.kind != NotEquilibrium && !s.among(points, s.best.X) {
			found, points = append(found, s.solution()), append(points, s.best.X)
		}
	}
	failure := s.failure()
	keep()
	for k := 1; k < starts && ctx.Err() == nil; k++ {
		from, ok := s.drawStart(k, stream.New(seed, stream.Start, k))
		if !ok {
			continue
		}
		s.best, s.escapes = newton.Result{}, 1
		s.best.Residual = math.Inf(1)
		modes := []newton.Mode{newton.FullStep, newton.LineSearch, newton.Proximal}
		if s.p.Field == nil {
			modes = modes[1:]
		}
		for _, mode := range modes {
			if result := s.runFrom(from, mode); result.Solved() {
				if !s.among(points, result.X) {
					s.accept(result)
				}
				break
			}
		}
		keep()
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case len(found) > 0:
		return found, nil
	case failure == nil:
		failure = fmt.Errorf("%w, only stationary points from which a player gains by moving", ErrUnsolved)
	}
	return nil, failure
}

// drawStart returns the k-th random start, and whether F is of any use there. An
// equilibrium may lie on any face of the box, so some variables start on a bound,
// and some rows as binding.
func (s *search) drawStart(k int, random *rand.Rand) (problem.Point, bool) {
	// A range wider than this many lengths has a token bound.
	const widest = 1e4
	p, from := s.p, s.p.Origin()
	lengths, onBound := slices.Clone(s.units.Length), float64(k/4%4)/4
	for j, length := range lengths {
		if lengths[j] *= math.Pow(10, float64(k%4)); k%8 > 0 && p.Upper[j]-p.Lower[j] <= widest*length {
			lengths[j] = p.Upper[j] - p.Lower[j]
		}
	}
	p.Draw(from.X, p.Start, lengths, 1, random)
	for j := range from.X {
		if bound := [...]float64{p.Lower[j], p.Upper[j]}[random.IntN(2)]; random.Float64() < onBound {
			if math.Abs(bound-p.Start[j]) > widest*lengths[j] {
				bound = p.Start[j]
			}
			from.X[j] = bound
		}
	}
	for r := range from.Y {
		if !math.IsInf(p.Bound[r], 1) && random.IntN(3) == 0 {
			from.Y[r] = binding
		}
	}
	return from, undefined(p, from.X) < 0 && !s.underflows(from.X)
}
