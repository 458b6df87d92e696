package experiment_test

import (
	"flag"
	"fmt"
	"testing"
	"time"

	"github.com/gnesim/gnesim/experiment"
)

var checkPlayers = flag.Int("check-players", 400, "players in BenchmarkCheckContest")

// benchmarkRatio takes turns between two tasks, and reports the ratio of their median times.
func benchmarkRatio(b *testing.B, unit string, task, base func() error) {
	var seconds [2][]float64
	for b.Loop() {
		for k, do := range []func() error{task, base} {
			start := time.Now()
			if err := do(); err != nil {
				b.Fatal(err)
			}
			seconds[k] = append(seconds[k], time.Since(start).Seconds())
		}
	}
	b.ReportMetric(1e9*median(seconds[0]), "ns/op")
	b.ReportMetric(median(seconds[0])/median(seconds[1]), unit)
}

func checking(b *testing.B, load func() *experiment.Scenario) func() error {
	return func() error {
		_, err := experiment.Check(b.Context(), load())
		return err
	}
}

func BenchmarkCheckMarket(b *testing.B) {
	load := func() *experiment.Scenario { return loadCase(b, "games/default", "p2p-market") }
	benchmarkRatio(b, "x-solve", checking(b, load), func() error {
		_, err := experiment.Solve(b.Context(), load(), experiment.SolveOptions{})
		return err
	})
}

func BenchmarkCheckContest(b *testing.B) {
	benchmarkRatio(b, "x-cournot",
		checking(b, func() *experiment.Scenario {
			return loadCase(b, "games/language", "contest", fmt.Sprint("game.let.N=", *checkPlayers))
		}),
		checking(b, func() *experiment.Scenario {
			return parse(b, fmt.Sprintf("game: {preset: cournot-async, players: %d}", *checkPlayers))
		}))
}
