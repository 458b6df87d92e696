package actors

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"

	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/propertytest"
	"github.com/gnesim/gnesim/solvers"
	"github.com/gnesim/gnesim/topology"
)

func TestMain(m *testing.M) {
	propertytest.Seed()
	goleak.VerifyTestMain(m)
}

// failer is what testing.TB and rapid.T have in common.
type failer interface {
	Fatal(...any)
	Fatalf(string, ...any)
}

// fixture is a run that can be built again and again.
type fixture struct {
	config solvers.Config
	model  delays.Model
}

func newFixture(t failer, solver string, game *games.Game, spec topology.Spec, model delays.Model) *fixture {
	method, _ := solvers.Lookup(solver)
	graph, err := spec.Build(len(game.Players), 1, func(i int) []int { return game.Players[i].Cost.Rivals() })
	if err != nil {
		t.Fatal(err)
	}
	if err := model.Validate(graph.Players()); err != nil {
		t.Fatal(err)
	}
	problem := &solvers.Problem{Game: game, Graph: graph}
	if method.Exchanges == 0 {
		problem.Shares, problem.MaxDelay = model.Shares(graph), model.MaxDelay()
	}
	steps, _, err := method.Choose(problem, "auto")
	if err != nil {
		t.Fatal(err)
	}
	return &fixture{model: model, config: solvers.Config{
		Method: method, Game: game, Graph: graph, Steps: steps, Batch: solvers.Batch{Base: 2}, Seed: 1, Start: game.Start(),
		Lossy: method.Exchanges == 0 && model.Faults.Lossy(),
	}}
}

func (f *fixture) run(t failer) Run {
	team, err := solvers.NewTeam(f.config)
	if err != nil {
		t.Fatal(err)
	}
	return Run{Team: team, Model: &f.model, Seed: f.config.Seed}
}

func preset(t failer, p games.Preset) *games.Game {
	game, err := p.Build()
	if err != nil {
		t.Fatal(err)
	}
	return game
}

func onlyEqualities(solver string) bool { return solver == "adagnes" || solver == "sydney" }

// presetFor returns a game that a solver fits.
func presetFor(t failer, solver string, players int, noisy bool) *games.Game {
	method, _ := solvers.Lookup(solver)
	p := games.Preset{Name: "cournot-partial", Players: players, Seed: 1, Noiseless: !noisy, Equality: onlyEqualities(solver)}
	if method.Averages() {
		p.Name = "charging"
	}
	return preset(t, p)
}

// sparseAffine returns a strongly monotone game in which dependence is often one-way.
func sparseAffine(t failer, players int, seed uint64, equalities bool) *games.Game {
	random := rand.New(rand.NewPCG(seed, 0))
	spec, n := games.Affine{}, 0
	for range players {
		size := 1 + random.IntN(3)
		spec.Players = append(spec.Players, games.Block{Size: size, Local: games.Local{Lower: []float64{-2}, Upper: []float64{3}}})
		n += size
	}
	row := func() []float64 {
		values := make([]float64, n)
		for a := range values {
			if random.IntN(3) == 0 {
				values[a] = random.Float64() - 0.5
			}
		}
		return values
	}
	m := make([][]float64, n)
	for a := range m {
		m[a] = row()
		m[a][a] = 1 + float64(n)/4
		spec.Q = append(spec.Q, 5*random.NormFloat64())
	}
	spec.M = games.Dense(m...)
	if spec.Aeq, spec.Beq = games.Dense(row()), []float64{0}; !equalities {
		spec.A, spec.B = games.Dense(row(), row()), []float64{0.1, 0.2}
	}
	game, err := spec.Build()
	if err != nil {
		t.Fatal(err)
	}
	return game
}

func drawFixture(t *rapid.T, solver string) *fixture {
	n := rapid.IntRange(2, 9).Draw(t, "players")
	game := presetFor(t, solver, n, rapid.Bool().Draw(t, "noisy"))
	if method, _ := solvers.Lookup(solver); !method.Averages() && rapid.Bool().Draw(t, "affine") {
		game = sparseAffine(t, n, rapid.Uint64().Draw(t, "game"), onlyEqualities(solver))
	}
	model := delays.Model{
		Activation: delays.Activation{
			Type:    rapid.SampledFrom([]delays.Kind{delays.Uniform, delays.Cyclic, delays.Weighted}).Draw(t, "activation"),
			Weights: rapid.SliceOfN(rapid.Float64Range(0.01, 1), n, n).Draw(t, "weights"),
		},
		Delay: delays.Delay{
			Type: rapid.SampledFrom([]delays.Kind{delays.None, delays.Constant, delays.Uniform, delays.Geometric}).Draw(t, "delay"),
			Max:  rapid.IntRange(0, 20).Draw(t, "max"), Mean: 4,
		},
		Faults: delays.Faults{Loss: rapid.SampledFrom([]float64{0, 0, 0.3}).Draw(t, "loss")},
	}
	if rapid.IntRange(0, 3).Draw(t, "clock") == 3 {
		model.Clock = &delays.Clock{Compute: delays.Distribution{Type: delays.Exponential, Mean: 1e-5}, Latency: delays.Distribution{Type: delays.Uniform, Max: 2e-5}}
	}
	if rapid.IntRange(0, 3).Draw(t, "outage") == 3 {
		model.Faults.Partitions = []delays.Partition{{Players: []int{0}, Interval: delays.Interval{From: 20, Until: 70}}}
		model.Faults.Pauses = []delays.Pause{{Player: 1, Interval: delays.Interval{From: 50, Until: 90}}}
	}
	spec := topology.Spec{Type: rapid.SampledFrom([]string{"competition", "complete", "ring", "path", "star", "random"}).Draw(t, "graph")}
	f := newFixture(t, solver, game, spec, model)
	f.config.Seed = rapid.Uint64().Draw(t, "seed")
	return f
}

// finish advances an engine in several calls, closes it, and returns its last snapshot.
func finish(t failer, engine Engine, advances ...int64) *Snapshot {
	defer engine.Close()
	snapshot := &Snapshot{WithLinks: true}
	for _, steps := range advances {
		if err := engine.Advance(context.Background(), steps); err != nil {
			t.Fatal(err)
		}
		if err := engine.Snapshot(snapshot); err != nil {
			t.Fatal(err)
		}
	}
	return snapshot
}

// fingerprint spells out every bit of the players' state, and the counts of the schedule.
func fingerprint(s *Snapshot) string {
	text := fmt.Sprintf("%d steps, %d messages, %d numbers, %d drops, fault age %d, staleness %v, activations %v\nlinks %v",
		s.Steps, s.Tally.Messages, s.Tally.Numbers, s.Tally.Drops, s.Tally.MaxFaultAge, s.Tally.Staleness, s.Tally.Activations, s.Tally.Links)
	for i, p := range s.Players {
		sent := s.Tally.Players[i]
		text += fmt.Sprintf("\n%x, %d samples, sent %d %d %d", [][]float64{p.X, p.Multiplier, p.Estimate, p.Own, p.Measures}, p.Samples, sent.Messages, sent.Numbers, sent.Drops)
	}
	return text
}
