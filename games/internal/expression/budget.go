package expression

import "fmt"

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

// usage is an amount of work and of memory.
type usage struct{ work, bytes int64 }

// plus returns u + times·v.
func (u usage) plus(times int, v usage) usage {
	return usage{u.work + int64(times)*v.work, u.bytes + int64(times)*v.bytes}
}

// recurring returns the usage so far, without what was used once for a whole family of players.
func (g *Graph) recurring() usage { return g.plus(-1, g.once) }

// Forecast ends a loop early if it is bound to pass the limits.
type Forecast struct {
	graph *Graph
	turns int
	// last is the recurring usage after the last turn, and least that of the cheapest turn of the current sample.
	last, least usage
}

// NewForecast starts the first turn of a loop.
func (g *Graph) NewForecast() Forecast {
	return Forecast{graph: g, last: g.recurring(), least: usage{maxWork, maxBytes}}
}

// Next ends a turn. It returns an error if the turns that are left would pass
// a limit, even if each cost no more than the cheapest of the latest ones.
func (f *Forecast) Next(left int) error {
	// So many turns are taken to be typical.
	const sample = 32
	turn, total := f.graph.recurring().plus(-1, f.last), f.graph.usage
	f.last, f.least = f.graph.recurring(), usage{min(f.least.work, turn.work), min(f.least.bytes, turn.bytes)}
	if f.turns++; f.turns == sample {
		total, *f = total.plus(left, f.least), f.graph.NewForecast()
	}
	switch {
	case total.work > maxWork:
		return errTooMuchWork
	case total.bytes > maxBytes:
		return errTooMuchMemory
	}
	return nil
}
