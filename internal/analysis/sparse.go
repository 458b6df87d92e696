package analysis

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/triplet"
)

// sparse is a Jacobian given by its entries, sorted by row and then column.
type sparse struct {
	game    *games.Game
	entries []games.Entry
}

func (m *sparse) at(row, col int32) float64 {
	if k, found := slices.BinarySearchFunc(m.entries, games.Entry{Row: row, Col: col}, triplet.ByRow); found {
		return m.entries[k].Value
	}
	return 0
}

// curvatures gives a variable with no curvature of its own that which it would
// meet if the others replied to it.
func (m *sparse) curvatures(free []float64) []float64 {
	own := make([]float64, len(free))
	for _, e := range m.entries {
		if e.Row == e.Col {
			own[e.Row] = math.Abs(e.Value) * free[e.Row]
		}
	}
	curvatures := slices.Clone(own)
	for _, e := range m.entries {
		if own[e.Row] == 0 && own[e.Col] > 0 {
			there, back := math.Abs(e.Value), math.Abs(m.at(e.Col, e.Row))
			curvatures[e.Row] += max(there, back) * max(there, back) / own[e.Col]
		} else if own[e.Col] == 0 && own[e.Row] > 0 && m.at(e.Col, e.Row) == 0 {
			curvatures[e.Col] += e.Value * e.Value / own[e.Row]
		}
	}
	return curvatures
}

func (m *sparse) spectrum(scale []float64, precision float64) spectrum {
	place, size := make([]int32, len(scale)), int32(0)
	for a, d := range scale {
		place[a] = size
		if d > 0 {
			size++
		}
	}
	scaled := matrix{rows: int(size), cols: int(size), entries: make([]games.Entry, 0, len(m.entries))}
	for _, e := range m.entries {
		if value := scale[e.Row] * e.Value * scale[e.Col]; value != 0 {
			scaled.entries = append(scaled.entries, games.Entry{Row: place[e.Row], Col: place[e.Col], Value: value})
		}
	}
	switch {
	case len(scaled.entries) == 0:
		return spectrum{}
	case size <= denseLimit:
		return scaled.denseSpectrum(precision)
	default:
		return scaled.estimatedSpectrum(precision)
	}
}

func (m *sparse) blocks(scale []float64) []Block {
	blocks, rest := make([]Block, len(m.game.Players)), m.entries
	for i := range blocks {
		from, size := int32(m.game.Players[i].Offset), m.game.Players[i].Size()
		own, rivals := matrix{rows: size, cols: len(scale)}, matrix{rows: size, cols: len(scale)}
		for ; len(rest) > 0 && int(rest[0].Row-from) < size; rest = rest[1:] {
			e, part := rest[0], &rivals
			if e.Col >= from && int(e.Col-from) < size {
				part = &own
			}
			part.entries = append(part.entries, games.Entry{Row: e.Row - from, Col: e.Col, Value: scale[e.Row] * e.Value * scale[e.Col]})
		}
		blocks[i] = Block{Own: own.norm(), Rivals: rivals.norm()}
	}
	return blocks
}

// balanced returns W·M·W⁻¹, with one weight per player, chosen by Osborne's
// iteration so that in DMD each player feels the others as much as they feel it.
func (m *sparse) balanced(scale []float64) *sparse {
	owner := make([]int32, 0, len(scale))
	for i := range m.game.Players {
		for range m.game.Players[i].Size() {
			owner = append(owner, int32(i))
		}
	}
	entries := slices.Clone(m.entries)
	feels, felt := make([]float64, len(m.game.Players)), make([]float64, len(m.game.Players))
	for range balanceSweeps {
		clear(feels)
		clear(felt)
		for _, e := range entries {
			if value := scale[e.Row] * e.Value * scale[e.Col]; owner[e.Row] != owner[e.Col] {
				feels[owner[e.Row]] += value * value
				felt[owner[e.Col]] += value * value
			}
		}
		weights := feels
		for i := range weights {
			// All players move at once, so each goes half the way. The floor ends
			// the shrinking of a one-way influence once it is small beside a unit diagonal.
			weights[i] = math.Pow((felt[i]+1e-2)/(feels[i]+1e-2), 1.0/8)
		}
		for k, e := range entries {
			entries[k].Value *= weights[owner[e.Row]] / weights[owner[e.Col]]
		}
	}
	return &sparse{m.game, entries}
}

const balanceSweeps = 30
