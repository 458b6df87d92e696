package solvers

import (
	"slices"

	"github.com/gnesim/gnesim/mailbox"
)

// Setup is all that one player is given at its start.
type Setup struct {
	// Index is the player's number, from 0, among Players.
	Index, Players int
	// Local is the player's own part of the game.
	Local *Local
	// Neighbours rise, and Weights holds the weight of the edge to each, after
	// the step key weight. Neither may be changed.
	Neighbours []int
	Weights    []float64
	// Mailbox is where the player declares what it sends and reads.
	Mailbox *mailbox.Box
	// Lossy tells that writes may be dropped and are not sent again.
	Lossy bool

	config *Config
}

// Step returns this player's value of a step key.
func (s *Setup) Step(key string) float64 { return s.config.Steps.at(key, s.Index) }

// firstOwned returns the index in Neighbours from which the edges are this player's.
func (s *Setup) firstOwned() int {
	at, _ := slices.BinarySearch(s.Neighbours, s.Index)
	return at
}

// estimate is a player's idea of all of x.
type estimate struct {
	whole, own []float64
	// rivals are the blocks that the player's gradient reads.
	rivals [][]float64
}

// estimateIn lays x out over a slice, and puts the player's start in its own block.
func (s *Setup) estimateIn(whole []float64) estimate {
	e := estimate{whole: whole, own: s.block(whole, s.Index)}
	copy(e.own, s.Local.Start())
	for _, j := range s.Local.Rivals() {
		e.rivals = append(e.rivals, s.block(whole, j))
	}
	return e
}

// block returns player j's part of a vector laid out like x.
func (s *Setup) block(whole []float64, j int) []float64 {
	p := &s.config.Game.Players[j]
	return whole[p.Offset : p.Offset+p.Size()]
}

// stackedSize returns the length of x.
func (s *Setup) stackedSize() int { return s.config.Game.Size() }

// vectors makes each of its arguments a zero vector of that size, side by side in memory.
func vectors(size int, into ...*[]float64) {
	data := make([]float64, size*len(into))
	for k, v := range into {
		*v = data[k*size : (k+1)*size : (k+1)*size]
	}
}

// scaled returns factor·v as a new vector.
func scaled(factor float64, v []float64) []float64 {
	result := make([]float64, len(v))
	for k, value := range v {
		result[k] = factor * value
	}
	return result
}
