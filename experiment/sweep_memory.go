package experiment

import (
	"context"
	"math"
	"runtime/debug"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/gnesim/gnesim/experiment/internal/scenario"
)

// memoryGate lets as many runs go at once as fit in memory, and at least one.
type memoryGate struct {
	budget int64
	free   *semaphore.Weighted
}

// newMemoryGate takes half of GOMEMLIMIT, since garbage needs the rest.
func newMemoryGate() *memoryGate {
	budget := int64(4 << 30)
	if limit := debug.SetMemoryLimit(-1); limit < math.MaxInt64 {
		budget = max(1, limit/2)
	}
	return &memoryGate{budget: budget, free: semaphore.NewWeighted(budget)}
}

func (g *memoryGate) enter(ctx context.Context, bytes int64) (leave func(), err error) {
	bytes = max(0, min(bytes, g.budget))
	return sync.OnceFunc(func() { g.free.Release(bytes) }), g.free.Acquire(ctx, bytes)
}

// cachedBytes bounds the assessments that a sweep keeps.
const cachedBytes = 128 << 20

// assessmentCache lets the runs of one game share its reference solution. When
// it is full it forgets the oldest. The zero value is empty.
type assessmentCache struct {
	mutex   sync.Mutex
	entries map[string]func() (*assessment, error)
	// kept lists the finished entries, oldest first, and bytes sums their sizes.
	kept  []keptAssessment
	bytes int
}

type keptAssessment struct {
	key   string
	bytes int
}

func (c *assessmentCache) assess(ctx context.Context, s *scenario.Scenario) (*assessment, error) {
	key := s.GameKey()
	c.mutex.Lock()
	entry := c.entries[key]
	if entry == nil {
		entry = sync.OnceValues(func() (a *assessment, err error) {
			defer func() { c.keep(key, a) }()
			return assess(ctx, s.Game)
		})
		if c.entries == nil {
			c.entries = make(map[string]func() (*assessment, error))
		}
		c.entries[key] = entry
	}
	c.mutex.Unlock()
	return entry()
}

// keep makes room for an assessment, which is nil if the game was refused.
func (c *assessmentCache) keep(key string, a *assessment) {
	const overhead, word = 1024, 8
	bytes := overhead
	if a != nil {
		// An assessment keeps its game, of which a player and a variable take about so much.
		const perPlayer, perVariable = 1024, 256
		bytes += perPlayer*len(a.game.Players) + perVariable*a.game.Size()
	}
	if a != nil && a.solution != nil {
		bytes += word * (len(a.solution.X)*(1+len(a.solution.Path)) + len(a.solution.Multipliers))
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for c.bytes += bytes; c.bytes > cachedBytes && len(c.kept) > 0; c.kept = c.kept[1:] {
		c.bytes -= c.kept[0].bytes
		delete(c.entries, c.kept[0].key)
	}
	c.kept = append(c.kept, keptAssessment{key, bytes})
}
