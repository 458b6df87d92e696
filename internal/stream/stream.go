// Package stream derives independent random streams from a run's one seed.
// A stream is keyed by purpose and owner, never by the order of use, so a draw
// does not depend on the engine or on how goroutines interleave.
package stream

import (
	"math/bits"
	"math/rand/v2"
)

// Purpose says what a stream is for. Stored scenarios repeat only while these
// values stay as they are.
type Purpose uint64

// The purposes of streams.
const (
	Instance Purpose = iota + 1
	Graph
	Start
	Noise
	Activation
	Delay
	Loss
	Compute
	Latency
	Probe
	Switching
	// Rule is for the draws of a rule file.
	Rule
)

const golden = 0x9e3779b97f4a7c15

// Key is a stream that can be read at any position.
type Key uint64

// NewKey returns the stream of a purpose.
func NewKey(seed uint64, purpose Purpose) Key {
	return Key(Key(Key(seed).At(0)).At(uint64(purpose)))
}

// At returns the stream's 64 bits at a position, by SplitMix64.
func (k Key) At(position uint64) uint64 {
	z := uint64(k) + (position+1)*golden
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Sub returns the independent stream of one owner, such as a player or a step.
func (k Key) Sub(owner uint64) Key { return Key(k.At(owner)) }

// Below returns the draw at a position as an integer in [0, n).
func (k Key) Below(position uint64, n int) int {
	high, _ := bits.Mul64(k.At(position), uint64(n))
	return int(high)
}

// Unit returns the draw at a position as a number in (0, 1).
func (k Key) Unit(position uint64) float64 {
	return (float64(k.At(position)>>12) + 0.5) / (1 << 52)
}

// New returns a sequential generator for one owner's use of a purpose.
func New(seed uint64, purpose Purpose, owner int) *rand.Rand {
	key := NewKey(seed, purpose).Sub(uint64(owner))
	return rand.New(rand.NewPCG(key.At(0), key.At(1)))
}
