package analysis

import (
	"math"

	"github.com/gnesim/gnesim/games"
)

// market is the Jacobian of a games.MarketField. It is symmetric, and splits
// into one diagonal-plus-rank-one block per good.
type market struct{ game *games.Game }

func (m market) curvatures([]float64) []float64 {
	f := m.game.Market
	curvatures := make([]float64, len(f.Diagonal))
	for a, diagonal := range f.Diagonal {
		curvatures[a] = math.Abs(diagonal + f.Slope[f.Good[a]]*f.Gain[a]*f.Gain[a])
	}
	return curvatures
}

func (m market) spectrum(scale []float64, precision float64) spectrum {
	f := m.game.Market
	goods, counts := make([]rankOne, len(f.Slope)), make([]int, len(f.Slope))
	for _, good := range f.Good {
		counts[good]++
	}
	for good, count := range counts {
		goods[good] = rankOne{make([]float64, 0, count), make([]float64, 0, count)}
	}
	for a, d := range scale {
		if d > 0 {
			good, gain := &goods[f.Good[a]], f.Gain[a]*d
			good.diagonal = append(good.diagonal, f.Diagonal[a]*d*d)
			good.weight = append(good.weight, f.Slope[f.Good[a]]*gain*gain)
		}
	}
	s := spectrum{low: math.Inf(1)}
	for _, good := range goods {
		if len(good.diagonal) > 0 {
			low, high := good.extremes()
			s.low, s.norm = min(s.low, low), max(s.norm, high, -low)
		}
	}
	s.low, s.stiffness = min(s.low, s.norm), s.norm
	if s.verdict(precision) == NotMonotone {
		s.stiffness, s.tanAngle = math.Inf(1), math.Inf(1)
	}
	return s
}

// blocks relies on a player having at most one variable per good, which makes
// its rows orthogonal.
func (m market) blocks(scale []float64) []Block {
	f := m.game.Market
	totals := make([]float64, len(f.Slope))
	for a, d := range scale {
		totals[f.Good[a]] += f.Gain[a] * d * f.Gain[a] * d
	}
	blocks := make([]Block, len(m.game.Players))
	for i := range blocks {
		player, block := &m.game.Players[i], &blocks[i]
		for a := player.Offset; a < player.Offset+player.Size(); a++ {
			d, slope := scale[a], f.Slope[f.Good[a]]
			own := f.Gain[a] * d * f.Gain[a] * d
			block.Own = max(block.Own, math.Abs(f.Diagonal[a]*d*d+slope*own))
			block.Rivals = max(block.Rivals, math.Abs(slope)*math.Sqrt(own*max(totals[f.Good[a]]-own, 0)))
		}
	}
	return blocks
}

// rankOne is diag(diagonal) ± uuᵀ, where weight holds ±u² with that one sign.
type rankOne struct{ diagonal, weight []float64 }

// extremes returns the least and largest eigenvalue. They interlace with the
// diagonal, and between its entries solve Σ weight/(λ − diagonal) = 1.
func (r rankOne) extremes() (low, high float64) {
	first, second, last, total := math.Inf(1), math.Inf(1), math.Inf(-1), 0.0
	for a, d := range r.diagonal {
		first, second = min(first, d), min(second, max(first, d))
		last, total = max(last, d), total+r.weight[a]
	}
	if total < 0 {
		for a := range r.diagonal {
			r.diagonal[a], r.weight[a] = -r.diagonal[a], -r.weight[a]
		}
		low, high = r.extremes()
		return -high, -low
	}
	return r.root(first, min(second, first+total)), r.root(max(last, first+total), last+total)
}

// root bisects an interval with no diagonal entry inside, on which the sum falls.
func (r rankOne) root(from, to float64) float64 {
	for range 100 {
		if to-from <= 1e-15*max(math.Abs(from), math.Abs(to)) {
			break
		}
		middle, sum := (from+to)/2, 0.0
		for a, d := range r.diagonal {
			sum += r.weight[a] / (middle - d)
		}
		if sum > 1 {
			from = middle
		} else {
			to = middle
		}
	}
	return (from + to) / 2
}
