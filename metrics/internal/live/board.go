// Package live is the page that shows a run or a sweep as it goes. The run copies
// a little to a Board, and a request draws the charts from a copy of that.
package live

import (
	"slices"
	"sync"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/internal/thin"
	"github.com/gnesim/gnesim/metrics/internal/chart"
	"github.com/gnesim/gnesim/metrics/internal/health"
)

// The page follows this much of a run.
const (
	maxPoints    = 240
	maxPlayers   = chart.Hues
	maxVariables = 4
	maxRows      = 6
	// Of a game with few players and at most wholeGame decisions and multipliers, it follows all.
	wholeGame = 200
)

// Board holds what the page shows of the latest run. The zero value has seen none.
type Board struct {
	// mu is held only to copy, so that a request never holds up the run.
	mu      sync.Mutex
	state   state
	history thin.List[point]
}

type state struct {
	// runs counts the runs, and updates every call.
	runs, updates int
	info          measure.Run
	status        string
	excerpt       measure.Excerpt

	staleness []int64
	counts    health.Counts
	// changeSteps lists the steps at which the game has changed.
	changeSteps []int64
}

// point is what the board keeps of one frame.
type point struct {
	sample measure.Sample
	// values holds the excerpt's values.
	values []float64
}

// Start begins a run, and forgets the one before.
func (b *Board) Start(info measure.Run) {
	excerpt := measure.NewExcerpt(info.Game, maxPlayers, maxVariables, maxRows)
	if game := info.Game; game != nil && len(game.Players) <= maxPlayers && game.Size()+len(game.Players)*len(game.Rows) <= wholeGame {
		excerpt = measure.NewExcerpt(game, len(game.Players), wholeGame, wholeGame)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.state = state{
		runs: b.state.runs + 1, updates: b.state.updates + 1,
		info: info, status: measure.Running, excerpt: excerpt,
	}
	b.history.Reset()
}

// Observe copies the counts of the frame, and a few of its decisions and multipliers.
func (b *Board) Observe(frame measure.Frame) {
	b.mu.Lock()
	defer b.mu.Unlock()
	s := &b.state
	s.updates++
	now := b.history.Last()
	if now == nil || now.sample.Steps != frame.Steps {
		now = b.history.Add(maxPoints)
	}
	now.sample = *frame.Sample
	now.values = s.excerpt.Values(now.values, frame)
	s.staleness = append(s.staleness[:0], frame.Staleness...)
	s.changeSteps = append(s.changeSteps[:0], frame.Changes...)
	s.counts.Set(frame)
}

// ObserveLinks copies the counts of the links.
func (b *Board) ObserveLinks(links []delays.LinkTally) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.state.updates++
	b.state.counts.SetLinks(links)
}

// End ends the run, which stays on the page until the next starts.
func (b *Board) End(status string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.state.updates++
	b.state.status = status
}

// Version tells how often the board has changed, and whether it will again soon.
func (b *Board) Version() (updates int, running bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.state.updates, b.state.status == measure.Running
}

// snapshot is a copy of a board that shares no memory with it.
type snapshot struct {
	state
	points []point
}

func (b *Board) snapshot() *snapshot {
	b.mu.Lock()
	defer b.mu.Unlock()
	s := &snapshot{state: b.state, points: slices.Clone(b.history.Items())}
	s.staleness, s.counts, s.changeSteps = slices.Clone(s.staleness), s.counts.Clone(), slices.Clone(s.changeSteps)
	for k := range s.points {
		s.points[k].values = slices.Clone(s.points[k].values)
	}
	return s
}
