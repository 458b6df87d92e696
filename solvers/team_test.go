package solvers

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/topology"
)

// chargingTeam builds a solver's players for a game in which every cost depends on everyone.
func chargingTeam(t *testing.T, m *Method, players int, shape topology.Spec) *simulation {
	s := newSimulation(t, m)
	s.config.Game, s.config.Graph = built(games.Preset{Name: "charging", Players: players, Equality: true, Seed: 1}), graphOf(shape, players)
	return s.start()
}

func hasEstimates(m *Method) bool { return m.Estimates != NoEstimate }

func TestPartialInformationStaysOnTheGraph(t *testing.T) {
	const players = 9
	forEachSolver(t, hasEstimates, func(t *testing.T, m *Method) {
		s := chargingTeam(t, m, players, topology.Spec{Type: "ring", Chords: 2})
		for exchange, wiring := range s.team.Wirings {
			for i := range players {
				neighbours, _ := s.config.Graph.Neighbours(i)
				readers := wiring.Links.Readers[wiring.Links.Start[i]:wiring.Links.Start[i+1]]
				if !slices.EqualFunc(readers, neighbours, func(reader int32, j int) bool { return int(reader) == j }) {
					t.Errorf("exchange %d: player %d writes to %v, and its neighbours are %v", exchange, i, readers, neighbours)
				}
			}
		}
	})
}

func TestFullInformationSendsOnlyDecisionsOffTheGraph(t *testing.T) {
	team := chargingTeam(t, &sdGENO, 5, topology.Spec{Type: "path"}).team
	// The second player is the first one's only neighbour, and also gets its multiplier.
	if links := team.Wirings[0].Links; !slices.Equal(links.Sizes[:links.Start[1]], []int32{24, 12, 12, 12}) {
		t.Errorf("player 1 sends %v numbers to %v", links.Sizes[:links.Start[1]], links.Readers[:links.Start[1]])
	}
}

func TestOnlyAWholeEstimateGrowsWithThePlayers(t *testing.T) {
	forEachSolver(t, hasEstimates, func(t *testing.T, m *Method) {
		small, large := chargingTeam(t, m, 5, topology.Spec{Type: "ring"}).team, chargingTeam(t, m, 50, topology.Spec{Type: "ring"}).team
		message := func(team *Team) int32 { return team.Wirings[len(team.Wirings)-1].Links.Sizes[0] }
		grows := m.Estimates == WholeEstimate
		if (large.Players[0].State().Stored > small.Players[0].State().Stored) != grows || (message(large) > message(small)) != grows {
			t.Errorf("memory and messages should grow with N: %t", grows)
		}
	})
}

func TestOnlyHostedPlayersAreBuilt(t *testing.T) {
	s := newSimulation(t, &adAggregative)
	c := s.start().config
	c.Hosted = away(1, 4)
	c.Connect = func([]mailbox.Box, int) ([]*mailbox.Wiring, error) { return nil, nil }
	team, err := NewTeam(c)
	if err != nil || team.SetSteps(s.otherSteps()) != nil {
		t.Fatal(err)
	}
	for i, player := range team.Players {
		if (player != nil) != c.Hosted[i] {
			t.Errorf("player %d is %v", i+1, player)
		}
	}
}

func TestPlainOperationsMakeUpDescendAndAscend(t *testing.T) {
	s := newSimulation(t, &sdGENO)
	s.config.Steps = s.otherSteps()
	local := s.start().team.setups[2].Local
	x, lambda, rivals := []float64{0.3, 1.1, 0.2}, []float64{0.5, 0, 1}, slices.Repeat([][]float64{{0.1, 0.2, 0.3}}, fleetSize-1)
	var gradient, price, next, wantNext, useX, useNext, wantLambda []float64
	vectors(3, &gradient, &price, &next, &wantNext, &useX, &useNext, &wantLambda)

	local.Sample(gradient, x, rivals, 1)
	local.Price(price, lambda, x)
	for a, metric := range local.Metric() {
		next[a] = x[a] - 0.4*metric*(gradient[a]+price[a])
	}
	local.Prox(next, 0.4)
	local.Use(useX, x)
	local.Use(useNext, next)
	nextLambda := slices.Clone(lambda)
	for r := range lambda {
		nextLambda[r] += 0.2 * (2*useNext[r] - useX[r])
	}
	local.Clip(nextLambda)

	local.Gradient(gradient, x, rivals)
	local.Descend(wantNext, x, gradient, lambda, 0.4)
	local.Ascend(wantLambda, lambda, wantNext, x, wantLambda, 0.2)
	if off := max(largestDifference(next, wantNext), largestDifference(nextLambda, wantLambda)); !(off < 1e-14) || slices.Equal(next, x) {
		t.Errorf("got %v and %v, want %v and %v", next, nextLambda, wantNext, wantLambda)
	}
	costs := s.config.Game.Costs(slices.Concat(rivals[0], rivals[0], x, rivals[0], rivals[0], rivals[0]))
	if cost, ok := local.Cost(x, rivals); !ok || largestDifference([]float64{cost}, costs[2:]) > 1e-12 {
		t.Errorf("the cost is %g, want %g", cost, costs[2])
	}
}

func TestRegisterRefusesWhatCannotRun(t *testing.T) {
	for words, m := range map[string]Method{
		"already registered": {Name: "pfb", New: newPFB},
		"lower-case":         {Name: "My Solver", New: newPFB},
		"has no New":         {Name: "empty"},
	} {
		if err := Register(m); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %s", err, words)
		}
	}
}

func TestAFaultySolverIsAnError(t *testing.T) {
	c := newSimulation(t, &sdGENO).start().config
	c.Method = &Method{Name: "miswired", Exchanges: 1, New: func(s *Setup) Player {
		s.Mailbox.Subscribe(mailbox.Topic{ID: 99}, s.Neighbours)
		return newSDGENO(s)
	}}
	if _, err := NewTeam(c); err == nil || !strings.Contains(err.Error(), "does not publish") {
		t.Errorf("got %v", err)
	}
	c.Method = &Method{Name: "failing", New: func(*Setup) Player { panic(errors.ErrUnsupported) }}
	if _, err := NewTeam(c); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}
