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
	"github.com/gnesim/gnesim/metrics/internal/figure"
)

// The page follows this much of a run.
const (
	maxMoments   = 240
	maxPlayers   = chart.Hues
	maxVariables = 4
	maxRows      = 6
)

// Board holds what the page shows of the latest run. The zero value has seen none.
type Board struct {
	// mu is held only to copy, so that a request never holds up the run.
	mu      sync.Mutex
	state   state
	history thin.List[moment]
}

type state struct {
	// runs counts the runs, and changes every call.
	runs, changes int
	info          measure.Run
	status        string
	excerpt       measure.Excerpt

	activations, staleness []int64
	staleLinks             []delays.StaleLink
}

type moment struct {
	row measure.Sample
	// values holds the excerpt's values.
	values []float64
}

// Start begins a run, and forgets the one before.
func (b *Board) Start(info measure.Run) {
	excerpt := measure.NewExcerpt(info.Game, maxPlayers, maxVariables, maxRows)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.state = state{
		runs: b.state.runs + 1, changes: b.state.changes + 1,
		info: info, status: measure.Running, excerpt: excerpt,
	}
	b.history.Reset()
}

// Observe copies a part of the frame whose size is bounded for any number of players.
func (b *Board) Observe(frame measure.Frame, staleLinks []delays.StaleLink) {
	b.mu.Lock()
	defer b.mu.Unlock()
	s := &b.state
	s.changes++
	now := b.history.Add(maxMoments)
	now.row = *frame.Sample
	now.values = s.excerpt.Values(now.values, frame)
	s.staleness = append(s.staleness[:0], frame.Staleness...)
	if len(frame.PlayerActivations) <= figure.MaxPlayers {
		s.activations = append(s.activations[:0], frame.PlayerActivations...)
		s.staleLinks = append(s.staleLinks[:0], staleLinks...)
	}
}

// End ends the run, which stays on the page until the next starts.
func (b *Board) End(status string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.state.changes++
	b.state.status = status
}

// version tells how often the board has changed, and whether it will again soon.
func (b *Board) version() (changes int, running bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.state.changes, b.state.status == measure.Running
}

// snapshot is a copy of a board that shares no memory with it.
type snapshot struct {
	state
	moments []moment
}

func (b *Board) snapshot() *snapshot {
	b.mu.Lock()
	defer b.mu.Unlock()
	s := &snapshot{state: b.state, moments: slices.Clone(b.history.Items())}
	s.activations, s.staleness, s.staleLinks = slices.Clone(s.activations), slices.Clone(s.staleness), slices.Clone(s.staleLinks)
	for k := range s.moments {
		s.moments[k].values = slices.Clone(s.moments[k].values)
	}
	return s
}
