package solvers

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/topology"
)

func (s *simulation) mustSetSteps(steps Steps) {
	s.t.Helper()
	if err := s.team.SetSteps(steps); err != nil {
		s.t.Fatal(err)
	}
}

// otherSteps are sound steps that differ from auto's in every scale.
func (s *simulation) otherSteps() Steps {
	given := Steps{"weight": {0.37}, "row_scale": {3, 1.5, 2}, "variable_scale": {0.6}}
	if s.config.Method.hasKey("rho") && !s.config.Method.inner {
		given["rho"], given["relax"] = []float64{0.5}, []float64{0.3}
	}
	return s.choose("auto", given)
}

// If a change broke the sum of z or s, with mail under way, the run would end elsewhere.
func TestNewStepsKeepTheEquilibrium(t *testing.T) {
	forEachSolver(t, nil, func(t *testing.T, m *Method) {
		for _, loss := range []float64{0, 0.2} {
			s := newSimulation(t, m)
			s.model.Faults.Loss = loss
			s.start()
			for k := range 7 {
				s.run(3).mustSetSteps([]Steps{s.otherSteps(), s.config.Steps}[k%2])
			}
			s.mustSettle()
		}
	})
}

func TestNewStepsDoNotDisturbPlayersAtRest(t *testing.T) {
	// The point at which a splitting rests depends on its steps.
	forEachSolver(t, func(m *Method) bool { return !m.inner }, func(t *testing.T, m *Method) {
		s := newSimulation(t, m).start().mustSettle()
		s.mustSetSteps(s.otherSteps())
		for range 20 {
			if gap := s.run(1).gap(); gap > 1e-7 {
				t.Fatalf("the players moved %g off", gap)
			}
		}
	})
}

func TestStepsSetBeforeTheFirstStepActLikeFirstSteps(t *testing.T) {
	forEachSolver(t, nil, func(t *testing.T, m *Method) {
		late, first := newSimulation(t, m).start(), newSimulation(t, m)
		first.config.Steps = first.otherSteps()
		late.mustSetSteps(first.config.Steps)
		x, multipliers := late.run(10).state()
		wantX, wantMultipliers := first.start().run(10).state()
		if off := largestDifference(slices.Concat(append(multipliers, x)...), slices.Concat(append(wantMultipliers, wantX)...)); !(off < 1e-11) {
			t.Errorf("the two runs are %g apart", off)
		}
	})
}

func TestARestartAtTheEquilibriumStaysThere(t *testing.T) {
	forEachSolver(t, func(m *Method) bool { return !m.inner }, func(t *testing.T, m *Method) {
		x, multipliers := newSimulation(t, m).start().mustSettle().state()
		for name, pose := range map[string]func(*simulation){
			"plain":       func(*simulation) {},
			"other steps": func(s *simulation) { s.config.Steps = s.otherSteps() },
			"loss":        func(s *simulation) { s.model.Faults.Loss = 0.2 },
			"leaving":     func(s *simulation) { s.config.Changes = []Change{{Away: away(2)}} },
		} {
			s := newSimulation(t, m)
			s.config.Start, s.config.Multipliers = x, multipliers
			pose(s)
			s.start()
			for range 20 {
				if gap := s.run(1).gap(); gap > 1e-7 {
					t.Fatalf("%s: the players moved %g off", name, gap)
				}
			}
		}
	})
}

func away(players ...int) []bool {
	away := make([]bool, fleetSize)
	for _, i := range players {
		away[i] = true
	}
	return away
}

// randomChanges draws new prices, capacities, bounds, graphs and absences.
func randomChanges(m *Method, random *rand.Rand) []Change {
	var changes []Change
	var absent []bool
	for range 5 {
		change := Change{Away: absent}
		switch random.IntN(3) {
		case 0:
			spec := fleetSpec(m)
			spec.Slots[0].Price, spec.Slots[1].Capacity = 5+5*random.Float64(), new(1+2*random.Float64())
			spec.Players[random.IntN(fleetSize)].Upper = []float64{0.2}
			change.Game = built(spec)
		case 1:
			// Each graph stays connected without any one player.
			order := random.Perm(fleetSize)
			spec := topology.Spec{Type: "edges"}
			for k, i := range order {
				spec.Edges = append(spec.Edges, topology.Edge{I: i, J: order[(k+1)%fleetSize], Weight: 0.5 + random.Float64()/2})
			}
			change.Graph = graphOf(spec, fleetSize)
		case 2:
			if absent = nil; random.IntN(4) > 0 {
				absent = away(random.IntN(fleetSize))
			}
			change.Away = absent
		}
		changes = append(changes, change)
	}
	return changes
}

func TestAnyMixOfChangesEndsAtTheFinalEquilibrium(t *testing.T) {
	forEachSolver(t, nil, func(t *testing.T, m *Method) {
		for seed := range uint64(6) {
			random := rand.New(rand.NewPCG(seed, 0))
			s := newSimulation(t, m)
			s.config.Changes, s.model.Faults.Loss = randomChanges(m, random), 0.2*float64(seed%2)
			if seed%3 == 0 {
				s.config.Away = away(int(seed))
			}
			s.start()
			for _, change := range s.config.Changes {
				if err := s.run(random.IntN(12)).team.Apply(change); err != nil {
					t.Fatal(err)
				}
			}
			s.mustSettle()
		}
	})
}

func TestAPlayerWhoLeavesTakesItsTotalsOutOfZAndS(t *testing.T) {
	s := newSimulation(t, &pfbAggregativeEdge)
	s.config.Changes = []Change{{Away: away(1)}, {}}
	s.start()
	for _, change := range s.config.Changes {
		if err := s.run(5).team.Apply(change); err != nil {
			t.Fatal(err)
		}
		s.run(2)
		var sumZ, sumS, sizeZ float64
		for i, player := range s.team.Players {
			if p := player.(*dynamicEdges).Player.(*edgePlayer); !s.team.run.isAway(i) {
				sumZ, sumS = sumZ+p.z.value[0], sumS+p.primal.(*aggregativeHalf).s.value[0]
				sizeZ += math.Abs(p.z.value[0])
			}
		}
		if math.Abs(sumZ) > 1e-14 || math.Abs(sumS) > 1e-14 || sizeZ < 1e-3 {
			t.Errorf("with %v away, z sums to %g (of %g) and s to %g", change.Away, sumZ, sizeZ, sumS)
		}
	}
}

func TestAChangeMustBeAnnouncedAndKeepTheGamesShape(t *testing.T) {
	smaller := fleetSpec(&sdGENO)
	smaller.Slots[2].Capacity = nil
	s := newSimulation(t, &sdGENO)
	s.config.Changes = []Change{{Game: built(smaller)}, {Away: away(0, 1, 2, 3, 4, 5)}}
	s.start()
	for want, change := range map[string]Change{"number of": s.config.Changes[0], "no player": s.config.Changes[1], "not built for": {Away: away(1)}} {
		if err := s.team.Apply(change); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	steps := maps.Clone(s.config.Steps)
	delete(steps, "dual")
	if err := s.team.SetSteps(steps); err == nil {
		t.Error("steps without dual were taken")
	}
}

func matchings(every int64) *topology.Graph {
	spec := topology.Spec{Type: "switching", Every: every, Graphs: []topology.Spec{{Type: "edges"}, {Type: "edges"}}}
	for i := range fleetSize {
		spec.Graphs[i%2].Edges = append(spec.Graphs[i%2].Edges, topology.Edge{I: i, J: (i + 1) % fleetSize, Weight: 1})
	}
	return graphOf(spec, fleetSize)
}

func TestSwitchingGraphs(t *testing.T) {
	forEachSolver(t, nil, func(t *testing.T, m *Method) {
		s := newSimulation(t, m)
		if err := m.CheckRun(s.config.Game, matchings(1), false); !m.Switching {
			if err == nil || !strings.Contains(err.Error(), "fits ad-geno, ad-geed") {
				t.Errorf("the refusal does not name the solvers that can: %v", err)
			}
			return
		}
		drawn := graphOf(topology.Spec{Type: "switching", Every: 2, Probability: 0.4}, fleetSize)
		for k, graph := range []*topology.Graph{matchings(1), matchings(5), drawn} {
			s := newSimulation(t, m)
			s.config.Graph, s.model.Faults.Loss = graph, 0.2*float64(k%2)
			s.start().mustSettle()
		}
	})
}

func outage(i, j int, from, until float64) delays.LinkOutage {
	return delays.LinkOutage{Between: [2]int{i, j}, Interval: delays.Interval{From: from, Until: until}}
}

// separateCosts is a game in which nobody has a rival, so that only multipliers travel.
func separateCosts() *games.Game {
	spec := games.Cournot{Markets: []games.Market{{Price: 9, Capacity: new(3.0)}}}
	for i := range fleetSize {
		spec.Players = append(spec.Players, games.Firm{Markets: []int{0}, Quadratic: []float64{1 + float64(i)}})
	}
	return built(spec)
}

func TestARunSurvivesTheLossOfAnEdge(t *testing.T) {
	forEachSolver(t, (*Method).leavesOutSilentLinks, func(t *testing.T, m *Method) {
		pose := func(outages ...delays.LinkOutage) *simulation {
			s := newSimulation(t, m)
			if m.Estimates == NoEstimate {
				s.config.Game = separateCosts()
			}
			s.model.Faults.Links = outages
			s.config.Timeout = SilenceTimeout(&s.model)
			return s
		}
		pose(outage(1, 2, 20, math.Inf(1))).start().mustSettle()
		// The ring is connected in the end only if the first edge is taken back.
		pose(outage(1, 2, 20, 400), outage(4, 5, 450, math.Inf(1))).start().run(100).mustSettle()

		kept := pose(outage(1, 2, 20, math.Inf(1)))
		kept.config.Timeout = 0
		if gap := kept.start().run(2000).gap(); gap < 1e-3 {
			t.Errorf("without the time-out the gap is only %g, so the outage tests nothing", gap)
		}
	})
}

func TestOutageWarnings(t *testing.T) {
	forEver := math.Inf(1)
	fleet, ring := built(fleetSpec(&adGENO)), graphOf(topology.Spec{Type: "ring"}, fleetSize)
	for _, c := range []struct {
		method   *Method
		faults   delays.Faults
		leaveOut bool
		want     string
	}{
		{&adNetwork, delays.Faults{Links: []delays.LinkOutage{outage(0, 1, 0, forEver)}}, true, ""},
		{&adGENO, delays.Faults{Links: []delays.LinkOutage{outage(0, 1, 0, 500)}}, true, ""},
		{&sdGENO, delays.Faults{Links: []delays.LinkOutage{outage(0, 1, 0, forEver)}}, true, ""},
		{&adGENO, delays.Faults{Links: []delays.LinkOutage{outage(0, 3, 0, forEver)}}, true, "take ad-network, ad-aggregative"},
		{&adNetwork, delays.Faults{Links: []delays.LinkOutage{outage(0, 1, 0, forEver)}}, false, "silent_links: leave_out"},
		{&adNetwork, delays.Faults{Links: []delays.LinkOutage{outage(0, 1, 0, forEver), outage(2, 3, 9, forEver)}}, true, "cut player 2 off"},
		{&adNetwork, delays.Faults{Partitions: []delays.Partition{{Players: []int{2}, Interval: delays.Interval{Until: forEver}}}}, true, "never heals"},
	} {
		got := strings.Join(c.method.OutageWarnings(Change{Game: fleet, Graph: ring}, &c.faults, c.leaveOut), "\n")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s with %+v: got %q, want %q", c.method.Name, c.faults, got, c.want)
		}
	}
	cut := delays.Faults{Links: []delays.LinkOutage{outage(0, 1, 0, forEver)}}
	for absent, warns := range map[int]bool{0: false, 3: true} {
		if got := adNetwork.OutageWarnings(Change{Game: fleet, Graph: ring, Away: away(absent)}, &cut, true); (got != nil) != warns {
			t.Errorf("with player %d away: %q", absent+1, got)
		}
	}
}
