package analysis

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
)

// sums holds the values of a game's shared sums, which the differencer treats as further variables.
type sums struct {
	game    *games.Game
	oracles []games.SumOracle
	// sizes holds the sum of the magnitudes of each one's terms.
	values, sizes []float64
}

func newSums(game *games.Game) *sums {
	count := len(game.Sums.Constant)
	s := &sums{game: game, values: make([]float64, count), sizes: make([]float64, count)}
	for _, player := range game.Sums.Players {
		s.oracles = append(s.oracles, player.Oracle())
	}
	return s
}

func (s *sums) addUp(x []float64) {
	copy(s.values, s.game.Sums.Constant)
	for k, value := range s.values {
		s.sizes[k] = math.Abs(value)
	}
	terms := make([]float64, len(s.values))
	for i, oracle := range s.oracles {
		oracle.Terms(terms, block(s.game, i, x))
		for position, k := range s.game.Sums.Players[i].Adds {
			s.values[k] += terms[position]
			s.sizes[k] += math.Abs(terms[position])
		}
	}
}

// atFixedSums is a player's gradient while the sums keep their values.
type atFixedSums struct {
	oracle games.SumOracle
	values []float64
}

func (o atFixedSums) Gradient(dst, own []float64, rivals [][]float64, _ int64) {
	o.oracle.Gradient(dst, own, rivals, o.values)
}

func (s *sums) oracle(i int) games.Oracle { return atFixedSums{s.oracles[i], s.values} }

// throughSums adds (∂F/∂s)(∂s/∂x) to the Jacobian at fixed sums, or returns nil if that is not finite.
func (d *differencer) throughSums(direct *sparse, steps []float64) jacobian {
	s, n := d.sums, len(d.x)
	m := &lowRank{direct: direct, reads: matrix{rows: n, cols: len(s.values)}, adds: matrix{rows: n, cols: len(s.values)}}
	above, below := make([]float64, len(s.values)), make([]float64, len(s.values))
	for i := range d.game.Players {
		player, part, own := &d.game.Players[i], &d.game.Sums.Players[i], d.block(i)
		column, spare := make([]float64, len(own)), make([]float64, 2*len(own))
		for _, k := range part.Reads {
			if !d.derivative(column, spare, i, move{&s.values[k], relativeStep * cmp.Or(s.sizes[k], 1), math.Inf(-1), math.Inf(1)}) {
				return nil
			}
			m.reads.addNonzeros(column, func(r int) (int, int) { return player.Offset + r, k })
		}
		for k, at := range own {
			a, slopes := player.Offset+k, above[:len(part.Adds)]
			low, high := max(at-steps[a], player.Set.Lower[k]), min(at+steps[a], player.Set.Upper[k])
			if low >= high {
				continue
			}
			own[k] = low
			s.oracles[i].Terms(below, own)
			own[k] = high
			s.oracles[i].Terms(above, own)
			own[k] = at
			floats.Sub(slopes, below[:len(slopes)])
			floats.Scale(1/(high-low), slopes)
			if floats.HasNaN(slopes) {
				return nil
			}
			m.adds.addNonzeros(slopes, func(position int) (int, int) { return a, part.Adds[position] })
		}
	}
	if n <= denseLimit {
		return m.expanded()
	}
	return m
}
