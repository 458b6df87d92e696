package metrics_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/metrics"
	"github.com/gnesim/gnesim/solvers"
)

// restingAt returns a snapshot in which each player has the same decision and multiplier.
func restingAt(game *games.Game, decision, multiplier []float64) *actors.Snapshot {
	n := len(game.Players)
	snapshot := &actors.Snapshot{Players: make([]solvers.Report, n), Tally: delays.Tally{Activations: make([]int64, n), Players: make([]delays.PlayerTally, n)}}
	for i := range snapshot.Players {
		snapshot.Players[i].X, snapshot.Players[i].Multiplier = decision, multiplier
	}
	return snapshot
}

func TestMeterFollowsTheGameInForce(t *testing.T) {
	// Each of three players wants 5, and they share a limit of 6.
	player := games.CustomPlayer{Gradient: func(dst, own []float64, _ [][]float64) { dst[0] = own[0] - 5 }}
	game, err := games.Custom{Players: []games.CustomPlayer{player, player, player}, Shared: games.Shared{A: games.Dense([]float64{1, 1, 1}), B: []float64{6}}}.Build()
	check(t, err)
	meter := metrics.NewMeter(game, &solvers.Method{Measures: []string{"sent"}}, nil)
	snapshot := restingAt(game, []float64{2}, []float64{3})
	snapshot.Players[0].Measures, snapshot.Players[2].Measures = []float64{1}, []float64{10}
	frame := meter.Measure(snapshot, true)
	if !math.IsNaN(frame.Distance) || frame.Residual != 0 || frame.Own.Values[0] != 11 {
		t.Errorf("at the equilibrium, without a reference: %+v, %v", frame.Sample, frame.Own)
	}

	away := []bool{false, true, false}
	meter.Change(40, game.Without(away), []float64{3, 0, 3}, away)
	snapshot = restingAt(game, []float64{3}, []float64{2})
	snapshot.Players[1].X, snapshot.Players[1].Multiplier = []float64{0}, []float64{3}
	frame = meter.Measure(snapshot, true)
	if got := fmt.Sprint(frame.Distance, frame.Residual, frame.Disagreement, meter.Prices(), frame.Changes); got != "0 0 0 [2] [40]" {
		t.Errorf("at the equilibrium of those who stay: %s", got)
	}
}

// BenchmarkMeter reports the time of one measurement for each player, and its allocations.
func BenchmarkMeter(b *testing.B) {
	for _, players := range []int{1000, 100_000} {
		b.Run(fmt.Sprint("players=", players), func(b *testing.B) {
			game, err := games.Preset{Name: "charging", Players: players, Seed: 1}.Build()
			check(b, err)
			meter := metrics.NewMeter(game, &solvers.Method{}, game.Start())
			snapshot := restingAt(game, game.Start()[:game.Players[0].Size()], make([]float64, len(game.Rows)))
			meter.Measure(snapshot, true)
			b.ReportAllocs()
			for b.Loop() {
				meter.Measure(snapshot, true)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*players), "ns/player")
		})
	}
}
