package experiment_test

import (
	"flag"
	"fmt"
	"testing"
	"time"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/solvers"
	"github.com/gnesim/gnesim/topology"
)

var (
	checkPlayers   = flag.Int("check-players", 400, "players in BenchmarkCheckContest")
	sizingVehicles = flag.Int("sizing-vehicles", 20_000, "vehicles in BenchmarkStepSizing")
)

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

// BenchmarkStepSizing sets the time of auto, with the graph's spectrum, beside that of 10 rounds.
func BenchmarkStepSizing(b *testing.B) {
	game, err := games.Preset{Name: "charging", Players: *sizingVehicles, Seed: 1}.Build()
	if err != nil {
		b.Fatal(err)
	}
	method, _ := solvers.Lookup("pfb-aggregative-edge")
	var sizing, rounds []float64
	for b.Loop() {
		// A graph keeps its spectrum, so each turn needs a new one.
		graph, err := topology.Spec{Type: "regular", Degree: 4}.Build(len(game.Players), 1, nil)
		if err != nil {
			b.Fatal(err)
		}
		start := time.Now()
		if _, _, err := method.Choose(&solvers.Problem{Game: game, Graph: graph}, "auto"); err != nil {
			b.Fatal(err)
		}
		sizing = append(sizing, time.Since(start).Seconds())
		settings := []string{"solver.name=" + method.Name, "graph={type: regular, degree: 4}", "reference=none", "stop.max_steps=10"}
		rounds = append(rounds, mustRun(b, withSettings(b, experiment.ForGame(game), nil, settings), inline).Seconds)
	}
	b.ReportMetric(1e9*median(sizing), "ns/op")
	b.ReportMetric(median(sizing)/median(rounds), "x-10-rounds")
}
