package solvers

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/topology"
)

// forEachSolver runs a test on each registered solver that passes a filter, which may be nil.
func forEachSolver(t *testing.T, filter func(*Method) bool, test func(*testing.T, *Method)) {
	for _, m := range methods() {
		if m.BuiltIn() && (filter == nil || filter(m)) {
			t.Run(m.Name, func(t *testing.T) { test(t, m) })
		}
	}
}

func isAsynchronous(m *Method) bool { return m.Exchanges == 0 }

const fleetSize = 6

// fleetSpec describes a small game that fits a solver. Two slots are full at its
// equilibrium, and some bounds are met.
func fleetSpec(m *Method) games.Aggregative {
	spec := games.Aggregative{Slots: []games.Market{
		{Price: 9, Slope: 1, Capacity: new(3.0)}, {Price: 7, Slope: 0.5, Capacity: new(2.0)}, {Price: 2, Slope: 1, Capacity: new(4.0)},
	}}
	for i := range fleetSize {
		k := float64(i)
		spec.Players = append(spec.Players, games.Agent{
			Quadratic: []float64{1 + k/5, 2 - k/5, 1.5}, Linear: []float64{k / 2, 2 - k/3, k / 4}, Local: games.Local{Upper: []float64{1.2}},
		})
	}
	spec.Equality = m.Check(built(spec)) != nil
	return spec
}

func built(spec interface{ Build() (*games.Game, error) }) *games.Game {
	game, err := spec.Build()
	if err != nil {
		panic(err)
	}
	return game
}

func graphOf(spec topology.Spec, players int) *topology.Graph {
	graph, err := spec.Build(players, 1, nil)
	if err != nil {
		panic(err)
	}
	return graph
}

// simulation drives a team as the inline engine does, with its players in view.
type simulation struct {
	t      *testing.T
	config Config
	model  delays.Model

	team     *Team
	planner  *delays.Planner
	direct   *mailbox.DirectMemory
	barriers []*mailbox.BarrierMemory
	round    int64
}

// newSimulation poses the fleet on a ring, with delays if the solver has no barrier. Nothing is built until start.
func newSimulation(t *testing.T, m *Method) *simulation {
	return &simulation{
		t: t, model: delays.Model{Delay: delays.Delay{Type: delays.Uniform, Max: 3}},
		config: Config{Method: m, Game: built(fleetSpec(m)), Graph: graphOf(topology.Spec{Type: "ring"}, fleetSize), Seed: 1, Batch: Batch{Base: 30}},
	}
}

// choose returns the steps of a rule for the first game and graph.
func (s *simulation) choose(rule string, given Steps) Steps {
	s.t.Helper()
	c := &s.config
	problem := &Problem{Game: c.Game, Graph: c.Graph, Start: c.Start, Given: given}
	if isAsynchronous(c.Method) {
		problem.Shares, problem.Independent, problem.MaxDelay, problem.Loss = s.model.Shares(c.Graph), true, s.model.MaxDelay(), s.model.Faults.Loss
	}
	steps, _, err := c.Method.Choose(problem, rule)
	if err != nil {
		s.t.Fatal(err)
	}
	return steps
}

// start builds the team, with auto steps and the nearest start unless the test has set its own.
func (s *simulation) start() *simulation {
	s.t.Helper()
	c := &s.config
	if c.Start == nil {
		c.Start = c.Game.Start()
	}
	if c.Steps == nil {
		c.Steps = s.choose("auto", nil)
	}
	c.Lossy = isAsynchronous(c.Method) && s.model.Faults.Lossy()
	var err error
	if s.team, err = NewTeam(*c); err != nil {
		s.t.Fatal(err)
	}
	if isAsynchronous(c.Method) {
		s.planner, s.direct = delays.NewPlanner(&s.model, &s.team.Wirings[0].Links, c.Seed), mailbox.NewDirectMemory(s.team.Wirings[0])
		return s
	}
	for _, wiring := range s.team.Wirings {
		s.barriers = append(s.barriers, mailbox.NewBarrierMemory(wiring))
	}
	return s
}

// run takes so many rounds, or N times as many activations.
func (s *simulation) run(rounds int) *simulation {
	n := len(s.team.Players)
	var plan delays.Plan
	for range rounds {
		for exchange, barrier := range s.barriers {
			for i := range n {
				s.step(int32(i), exchange, s.round, nil)
			}
			barrier.Publish(0, n)
		}
		s.round++
		if s.planner == nil {
			continue
		}
		s.planner.Next(&plan, n)
		for k, step := range plan.Steps {
			late, lost, released := plan.Links(k)
			for _, link := range late {
				s.direct.Hold(link, false)
			}
			for _, link := range lost {
				s.direct.Hold(link, true)
			}
			s.step(step.Player, 0, plan.First+int64(k), lost)
			for _, link := range released {
				s.direct.Release(link)
			}
		}
	}
	return s
}

func (s *simulation) step(i int32, exchange int, number int64, lost []int32) {
	wiring := s.team.Wirings[exchange]
	if wiring.Tracked() {
		wiring.BeginStep(i, number)
		defer wiring.EndStep(i, lost)
	}
	s.team.Players[i].Step(exchange)
}

func (s *simulation) reports() []Report {
	reports := make([]Report, len(s.team.Players))
	for i := range reports {
		s.team.Report(i, &reports[i])
	}
	return reports
}

// state returns x and each player's multiplier.
func (s *simulation) state() (x []float64, multipliers [][]float64) {
	for _, report := range s.reports() {
		x, multipliers = append(x, report.X...), append(multipliers, report.Multiplier)
	}
	return x, multipliers
}

// gap is the largest error in the KKT conditions of the game in force, which must
// have only affine rows. Each player who is present is judged at its own
// multiplier, and all of these must agree.
func (s *simulation) gap() float64 {
	game, reports := s.team.run.Game, s.reports()
	x, _ := s.state()
	gradient, usage := make([]float64, len(x)), make([]float64, len(game.Rows))
	game.NewField()(gradient, x)
	game.Usage(usage, x)
	first := slices.IndexFunc(reports, func(r Report) bool { return !r.Away })
	gap := 0.0
	for i, report := range reports {
		if report.Away {
			gap = max(gap, floats.Norm(report.X, 1))
			continue
		}
		next := slices.Clone(report.X)
		floats.Sub(next, block(game, gradient, i))
		addPrice(next, game.Players[i].A, -1, report.Multiplier)
		game.Players[i].Set.NewProjector().Prox(next, 1)
		gap = max(gap, largestDifference(next, report.X), largestDifference(report.Multiplier, reports[first].Multiplier))
	}
	for r, floor := range floors(game.Rows) {
		lambda := reports[first].Multiplier[r]
		gap = max(gap, math.Abs(max(lambda+usage[r]-game.Rows[r].Bound, floor)-lambda))
	}
	return gap
}

func largestDifference(a, b []float64) float64 {
	largest := 0.0
	for k := range a {
		largest = max(largest, math.Abs(a[k]-b[k]))
	}
	return largest
}

// tolerance is the gap that a solver can reach: an inner iteration of fixed length leaves an error.
func (s *simulation) tolerance() float64 {
	if s.config.Method.inner {
		return 1e-3
	}
	return 1e-9
}

// mustSettle runs until the players are at the equilibrium of the game in force.
func (s *simulation) mustSettle() *simulation {
	s.t.Helper()
	for range 1000 {
		if s.run(50).gap() <= s.tolerance() {
			return s
		}
	}
	s.t.Fatalf("after %d rounds the KKT conditions are still %g off", s.round, s.gap())
	return s
}
