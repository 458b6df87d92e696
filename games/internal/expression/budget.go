package expression

import (
	"fmt"
	"math"
)

// Limits on a whole game.
const (
	// maxNodes bounds the variables and operations alive at once, and maxTerms their sums' terms.
	maxNodes = 2_000_000
	maxTerms = 20_000_000
	// maxWork bounds the nodes and terms visited, and so the time.
	maxWork = 200_000_000
	// maxBytes bounds the memory of what is compiled.
	maxBytes = 1 << 30
	// maxCalls bounds how deep reading goes, through definitions that use each other.
	maxCalls = 50_000
	// maxIndices bounds the indices of a name, maxBindings those in a scope, and maxIndex their values.
	maxIndices  = 6
	maxBindings = 48
	maxIndex    = 1_000_000_000

	// MaxVariables leaves half of the nodes for operations.
	MaxVariables = maxNodes / 2
)

// iterationWork is the work of one value of a range, apart from what is read for it.
const iterationWork = 4

var (
	errTooMuchWork   = fmt.Errorf("the formulas are too large: preparing them takes more than %d steps", maxWork)
	errTooMuchMemory = fmt.Errorf("the formulas are too large: compiled, they take more than %d GiB", maxBytes>>30)
)

// spend counts work, and reports whether more may be done.
func (g *Graph) spend(work int) bool {
	if g.work += int64(work); g.work > maxWork {
		g.fail(errTooMuchWork)
	}
	return g.err == nil
}

// Reserve counts memory that the game will keep, and returns an error if it is too much.
func (g *Graph) Reserve(bytes int) error {
	if g.bytes += int64(bytes); g.bytes > maxBytes {
		g.fail(errTooMuchMemory)
	}
	return g.err
}

// Forecast ends a loop early if it is bound to pass the limits.
type Forecast struct {
	graph *Graph
	turns int
	// work and bytes are the graph's after the last turn, and the least ones are those of any one turn.
	work, leastWork, bytes, leastBytes int64
}

// NewForecast starts the first turn of a loop.
func (g *Graph) NewForecast() Forecast {
	return Forecast{graph: g, work: g.work, bytes: g.bytes, leastWork: math.MaxInt64, leastBytes: math.MaxInt64}
}

// Next ends a turn. It returns an error if the turns that are left would pass
// a limit, even if each cost no more than the cheapest so far.
func (f *Forecast) Next(left int) error {
	// So many turns are taken to be typical.
	const sample = 32
	g := f.graph
	f.leastWork, f.leastBytes = min(f.leastWork, g.work-f.work), min(f.leastBytes, g.bytes-f.bytes)
	f.work, f.bytes = g.work, g.bytes
	if f.turns++; f.turns < sample {
		left = 0
	}
	switch {
	case g.work+f.leastWork*int64(left) > maxWork:
		return errTooMuchWork
	case g.bytes+f.leastBytes*int64(left) > maxBytes:
		return errTooMuchMemory
	}
	return nil
}
