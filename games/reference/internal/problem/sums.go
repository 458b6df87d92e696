package problem

import (
	"math"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/finite"
)

// Sums keeps the sums through which many blocks meet, so that one block is
// evaluated in a time that does not grow with their number.
type Sums struct {
	game    *games.Sums
	oracles []games.SumOracle
	own     [][]float64
	// values holds the sums at the loaded point, and terms each block's part of them.
	values []float64
	terms  [][]float64
	// held keeps the sums from following a block that has moved.
	held bool
	// moved and kept have an entry per sum.
	moved, kept []float64
}

func (f *Field) useSums(game *games.Game, own [][]float64, rivals [][][]float64) {
	vector := func() []float64 { return make([]float64, len(game.Sums.Constant)) }
	s := &Sums{game: game.Sums, own: own, values: vector(), moved: vector(), kept: vector()}
	for _, player := range game.Sums.Players {
		s.oracles, s.terms = append(s.oracles, player.Oracle()), append(s.terms, make([]float64, len(player.Adds)))
	}
	f.Sums = s
	f.Gradient = func(i int, dst []float64) {
		s.follow(i)
		s.oracles[i].Gradient(dst, own[i], rivals[i], s.values)
		s.restore(i)
	}
	f.Cost = func(i int) func() float64 {
		if _, ok := game.Players[i].Cost.(games.ValuedCost); !ok {
			return nil
		}
		return func() float64 {
			s.follow(i)
			defer s.restore(i)
			return s.oracles[i].Value(own[i], rivals[i], s.values)
		}
	}
}

// addUp takes compensated sums: each has thousands of terms that are alike.
func (s *Sums) addUp() {
	lost := s.moved
	clear(lost)
	copy(s.values, s.game.Constant)
	for i, oracle := range s.oracles {
		oracle.Terms(s.terms[i], s.own[i])
		for e, k := range s.game.Players[i].Adds {
			s.values[k], lost[k] = addExactly(s.values[k], lost[k], s.terms[i][e])
		}
	}
	for k, v := range lost {
		if !math.IsNaN(v) {
			s.values[k] += v
		}
	}
}

// follow puts a block's present terms in place of its loaded ones, until restore.
func (s *Sums) follow(block int) {
	if s.held {
		return
	}
	s.oracles[block].Terms(s.moved, s.own[block])
	for e, k := range s.game.Players[block].Adds {
		if s.kept[e] = s.values[k]; s.moved[e] != s.terms[block][e] {
			s.values[k] = (s.values[k] - s.terms[block][e]) + s.moved[e]
		}
	}
}

func (s *Sums) restore(block int) {
	if s.held {
		return
	}
	for e, k := range s.game.Players[block].Adds {
		s.values[k] = s.kept[e]
	}
}

// addSumColumn adds the derivatives of a block's terms in variable j, and widens
// each sum's step to the change that this difference makes in it.
func (d *Prober) addSumColumn(columns *Matrix, steps []float64, block, j int, from, to float64) {
	f := d.p.Field
	s, x := f.Sums, f.Point[j]
	f.Point[j] = from
	s.oracles[block].Terms(s.kept, s.own[block])
	f.Point[j] = to
	s.oracles[block].Terms(s.moved, s.own[block])
	f.Point[j] = x
	for e, k := range s.game.Players[block].Adds {
		if change := s.moved[e] - s.kept[e]; change*0 == 0 {
			columns.Add(k, change/(to-from))
			steps[k] = max(steps[k], math.Abs(change)/2)
		}
	}
}

// sumEffects returns the derivatives of F in each sum, a row per sum. The sums must be held.
func (d *Prober) sumEffects(steps []float64) Matrix {
	p, s := d.p, d.p.Field.Sums
	readers := make([][]int, len(steps))
	for i := range s.game.Players {
		for _, k := range s.game.Players[i].Reads {
			readers[k] = append(readers[k], i)
		}
	}
	var effects Matrix
	for k, step := range steps {
		value := s.values[k]
		at := func(dst []float64, block int, sum float64) bool {
			b := p.Blocks[block]
			s.values[k] = sum
			p.Field.Gradient(block, dst[b.From:b.To])
			return finite.All(dst[b.From:b.To])
		}
		for _, i := range readers[k] {
			if step == 0 || p.Halted(i) {
				break
			}
			// At the edge of F's domain the difference is one-sided.
			from, to := value-step, value+step
			if !at(d.low, i, from) {
				from = value
				at(d.low, i, from)
			}
			if !at(d.high, i, to) {
				to = value
				at(d.high, i, to)
			}
			for j := p.Blocks[i].From; j < p.Blocks[i].To; j++ {
				effects.Add(j, d.slope(j, to-from))
			}
		}
		s.values[k] = value
		effects.EndRow()
	}
	return effects
}
