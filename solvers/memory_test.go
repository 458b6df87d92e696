package solvers

import (
	"runtime"
	"testing"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/topology"
)

// fleetConfig poses many vehicles, each with four neighbours.
func fleetConfig(m *Method, players int) Config {
	game := built(games.Preset{Name: "charging", Players: players, Equality: true, Seed: 1})
	steps := Steps{"row_scale": {0.5}, "variable_scale": {2}}
	for _, key := range m.Keys {
		steps[key.Name] = []float64{0.1}
	}
	return Config{Method: m, Game: game, Graph: graphOf(topology.Spec{Type: "regular", Degree: 4}, players), Steps: steps, Start: game.Start()}
}

// teamBytes returns the heap that a team keeps.
func teamBytes(tb testing.TB, c Config) float64 {
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	team, err := NewTeam(c)
	if err != nil {
		tb.Fatal(err)
	}
	runtime.GC()
	runtime.ReadMemStats(&after)
	runtime.KeepAlive(team)
	return float64(after.HeapAlloc) - float64(before.HeapAlloc)
}

func TestTheMemoryEstimateCoversATeam(t *testing.T) {
	forEachSolver(t, nil, func(t *testing.T, m *Method) {
		c := fleetConfig(m, 100)
		if got, estimate := teamBytes(t, c), m.Memory(c.Game, c.Graph, 0); got > estimate || got < estimate/10 {
			t.Errorf("the team keeps %.0f bytes, and the estimate is %.0f", got, estimate)
		}
	})
}

func BenchmarkNewTeam(b *testing.B) {
	const players = 50_000
	for _, m := range []*Method{&adAggregative, &pfbAggregativeEdge} {
		b.Run(m.Name, func(b *testing.B) {
			c := fleetConfig(m, players)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := NewTeam(c); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(teamBytes(b, c)/players, "kept-B/player")
		})
	}
}
