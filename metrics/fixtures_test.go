package metrics_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"go.uber.org/goleak"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/propertytest"
	"github.com/gnesim/gnesim/metrics"
	"github.com/gnesim/gnesim/topology"
)

func TestMain(m *testing.M) {
	propertytest.Seed()
	goleak.VerifyTestMain(m)
}

const markup = `<img src=x onerror="alert(1)"></script> & 'co'`

var nan = math.NaN()

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// sampleAt makes up the measures of a run of 8 players whose error is at the given level.
func sampleAt(step int64, level float64) metrics.Sample {
	return metrics.Sample{
		Steps: step, Activations: step, Messages: 5 * step, Numbers: 25 * step, MaxStaleness: min(step, 3),
		Seconds: float64(step) * 2e-7, SimulatedSeconds: nan, IdleShare: nan,
		Distance: level, Residual: 0.4 * level, Disagreement: 30 * level * min(float64(step)/20, 1),
		Violation:        max(0, 8*level*math.Sin(float64(step)/90)),
		EstimateDistance: nan, EstimateSpread: nan, StepLength: nan,
	}
}

// madeUpRun has an error that changes by about rate per step, until it reaches
// 1e-6, overflows or has taken limit steps.
func madeUpRun(seed uint64, rate float64, limit int64) metrics.Outcome {
	random := rand.New(rand.NewPCG(seed, 1))
	rate *= math.Exp(0.15 * random.NormFloat64())
	run := metrics.Outcome{Status: metrics.Running}
	for step := int64(0); run.Status == metrics.Running; step = min(step+max(8, step/12), limit) {
		run.Final = sampleAt(step, math.Exp(rate*float64(step)+0.15*random.NormFloat64()))
		run.Trace = append(run.Trace, run.Final)
		switch {
		case run.Final.Distance < 1e-6:
			run.Status = metrics.Converged
		case run.Final.Distance > 1e290:
			run.Status = metrics.Diverged
		case step == limit:
			run.Status = metrics.Limit
		}
	}
	return run
}

// rewrite changes every sample of a run.
func rewrite(run metrics.Outcome, change func(*metrics.Sample)) metrics.Outcome {
	for k := range run.Trace {
		change(&run.Trace[k])
	}
	change(&run.Final)
	return run
}

func ring(players int) []topology.Edge {
	edges := make([]topology.Edge, players)
	for i := range edges {
		edges[i] = topology.Edge{I: i, J: (i + 1) % players, Weight: 1}
	}
	return edges
}

// madeUpStart returns the start of a run on a ring, and a frame of it. Each player
// has two variables, there are three shared rows, and no two values are alike.
func madeUpStart(t testing.TB, players int) (metrics.RunInfo, *metrics.Frame) {
	graph, err := topology.New(players, ring(players))
	check(t, err)
	game := &games.Game{Players: make([]games.Player, players), Rows: make([]games.Row, 3)}
	frame := &metrics.Frame{
		Sample: sampleAt(40, 0.25), Recorded: true, Staleness: []int64{50, 20, 0, 5, 0, 1}, MailboxDepth: 2,
		StaleLinks: []metrics.StaleLink{{From: 0, To: 1, Age: 2}},
	}
	for i := range players {
		game.Players[i] = games.Player{Name: fmt.Sprint("firm ", i+1), Offset: 2 * i, Set: games.Set{Lower: make([]float64, 2)}}
		frame.X = append(frame.X, float64(i)+0.25, float64(i)+0.5)
		frame.Multipliers = append(frame.Multipliers, []float64{100 + float64(i), 200 + float64(i), 300 + float64(i)})
		frame.PlayerActivations = append(frame.PlayerActivations, int64(i+3))
	}
	return metrics.RunInfo{
		Name: "made up", Solver: "ad-geno", Engine: "inline", Seed: 7, MaxDelay: 5, MaxSteps: 1000, TargetDistance: 1e-6,
		Game: game, Graph: graph,
	}, frame
}
