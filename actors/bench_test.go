package actors

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/solvers"
	"github.com/gnesim/gnesim/topology"
)

func advance(b *testing.B, engine Engine, steps int) time.Duration {
	start := time.Now()
	if err := engine.Advance(b.Context(), int64(steps)); err != nil {
		b.Fatal(err)
	}
	return time.Since(start)
}

// BenchmarkStep has one step as its operation: an activation, or a round of all 20 players.
func BenchmarkStep(b *testing.B) {
	for _, solver := range solvers.Names() {
		f := newFixture(b, solver, presetFor(b, solver, 20, false), topology.Spec{Type: "ring", Chords: 5}, delayed)
		for _, e := range everyEngine {
			b.Run(fmt.Sprintf("solver=%s/engine=%s", solver, e.name), func(b *testing.B) {
				engine := e.start(f.run(b))
				defer engine.Close()
				advance(b, engine, 200)
				var before, after Snapshot
				if err := engine.Snapshot(&before); err != nil {
					b.Fatal(err)
				}
				b.ReportAllocs()
				b.ResetTimer()
				advance(b, engine, b.N)
				b.StopTimer()
				if err := engine.Snapshot(&after); err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(after.Tally.Messages-before.Tally.Messages)/float64(b.N), "messages/op")
			})
		}
	}
}

// BenchmarkHeavySteps reports how many times as fast rounds are on actors, and on
// the inline engine with all cores, as on that engine with one. The three take turns.
func BenchmarkHeavySteps(b *testing.B) {
	for _, c := range []struct {
		name, solver, graph string
		players             int
		drawn               float64
	}{
		{"network-200-ring", "pfb-network-edge", "ring", 200, 0},
		{"network-200-competition", "pfb-network-edge", "competition", 200, 0},
		{"network-node-200-ring", "pfb-network-node", "ring", 200, 0},
		{"network-node-200-competition", "pfb-network-node", "competition", 200, 0},
		{"drawn-batches-of-1000", "pfb", "ring", 20, 1000},
	} {
		b.Run(c.name, func(b *testing.B) {
			const rounds = 100
			f := newFixture(b, c.solver, presetFor(b, c.solver, c.players, c.drawn > 0), topology.Spec{Type: c.graph}, delays.Model{})
			f.config.Batch, f.config.DrawAll = solvers.Batch{Base: c.drawn}, true
			shared := f.run(b)
			shared.AllCores = true
			engines := []Engine{NewInline(f.run(b)), NewActors(f.run(b)), NewInline(shared)}
			for _, engine := range engines {
				defer engine.Close()
				advance(b, engine, rounds)
			}
			var spent [3]float64
			for b.Loop() {
				for k, engine := range engines {
					spent[k] += float64(advance(b, engine, rounds))
				}
			}
			b.ReportMetric(spent[0]/float64(b.N*rounds), "ns/op")
			b.ReportMetric(spent[0]/spent[1], "x-actors")
			b.ReportMetric(spent[0]/spent[2], "x-inline-all-cores")
		})
	}
}

// BenchmarkFlatMemory reports the live heap after b.N more activations over that
// after the first million, with one player 1,000 times slower than the rest.
func BenchmarkFlatMemory(b *testing.B) {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	model := delayed
	model.Activation = delays.Activation{Type: delays.Weighted, Weights: []float64{0.001, 1, 1, 1, 1, 1, 1, 1}}
	f := newFixture(b, "ad-geno", preset(b, games.Preset{Name: "cournot-async", Seed: 1}), topology.Spec{}, model)
	for _, e := range scheduledEngines {
		b.Run("engine="+e.name, func(b *testing.B) {
			engine := e.start(f.run(b))
			defer engine.Close()
			advance(b, engine, 1_000_000)
			early := heap()
			b.ResetTimer()
			advance(b, engine, b.N)
			b.StopTimer()
			b.ReportMetric(heap()/early, "x-heap")
		})
	}
}
