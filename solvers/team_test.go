package solvers

import (
	"slices"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/topology"
)

// fleetTeam casts a solver on a game in which every cost depends on everyone.
func fleetTeam(t *testing.T, m *Method, players int, shape topology.Spec) (*Team, *topology.Graph) {
	t.Helper()
	p := stepProblem(t, m, games.Preset{Name: "charging", Players: players, Equality: true, Seed: 1}, shape)
	steps, _ := mustChoose(t, m, p, "auto", nil)
	team, err := NewTeam(Config{Method: m, Game: p.Game, Graph: p.Graph, Steps: steps, Start: p.Game.Start()})
	if err != nil {
		t.Fatal(err)
	}
	return team, p.Graph
}

func TestPartialInformationStaysOnTheGraph(t *testing.T) {
	const players = 9
	for m, exchanges := range map[*Method]int{
		&pfbNetworkEdge: 1, &pfbAggregativeEdge: 1, &pfbNetworkNode: 2, &pfbAggregativeNode: 2, &douglasRachford: 2,
	} {
		team, graph := fleetTeam(t, m, players, topology.Spec{Type: "ring", Chords: 2})
		if len(team.Wirings) != exchanges {
			t.Errorf("%s has %d exchanges a round, want %d", m.Name, len(team.Wirings), exchanges)
		}
		for exchange, wiring := range team.Wirings {
			for i := range players {
				neighbours, _ := graph.Neighbours(i)
				readers := wiring.Links.Readers[wiring.Links.Start[i]:wiring.Links.Start[i+1]]
				if !slices.EqualFunc(readers, neighbours, func(reader int32, j int) bool { return int(reader) == j }) {
					t.Errorf("%s, exchange %d: player %d writes to %v, and its neighbours are %v", m.Name, exchange, i, readers, neighbours)
				}
			}
		}
	}
}

func TestFullInformationSendsOnlyDecisionsOffTheGraph(t *testing.T) {
	team, _ := fleetTeam(t, &sdGENO, 5, topology.Spec{Type: "path"})
	// The second player is the first one's only neighbour, and also gets its multiplier.
	if links := team.Wirings[0].Links; !slices.Equal(links.Sizes[:links.Start[1]], []int32{24, 12, 12, 12}) {
		t.Errorf("player 1 sends %v numbers to %v", links.Sizes[:links.Start[1]], links.Readers[:links.Start[1]])
	}
}

func TestWhatAPlayerKeepsGrowsOnlyWhereItMust(t *testing.T) {
	for m, grows := range map[*Method]bool{&pfbAggregativeEdge: false, &pfbAggregativeNode: false, &pfbNetworkEdge: true} {
		small, _ := fleetTeam(t, m, 5, topology.Spec{Type: "ring"})
		large, _ := fleetTeam(t, m, 50, topology.Spec{Type: "ring"})
		message := func(team *Team) int32 { return team.Wirings[len(team.Wirings)-1].Links.Sizes[0] }
		if (large.Players[0].State().Stored > small.Players[0].State().Stored) != grows || (message(large) > message(small)) != grows {
			t.Errorf("%s: memory and messages should grow with N: %t", m.Name, grows)
		}
	}
	for m, grows := range map[*Method]bool{&adGENO: false, &adGEED: true} {
		sparse, _ := fleetTeam(t, m, 9, topology.Spec{Type: "path"})
		dense, _ := fleetTeam(t, m, 9, topology.Spec{Type: "complete"})
		if (dense.Players[0].State().Stored > sparse.Players[0].State().Stored) != grows {
			t.Errorf("%s: memory should grow with the degree: %t", m.Name, grows)
		}
	}
}

func TestBatchSizes(t *testing.T) {
	for _, c := range []struct {
		batch   Batch
		k, want int64
	}{
		{Batch{Base: 7}, 100, 7},
		{Batch{Base: 20, Scale: 0.001, Power: 2.1}, 100, 36},
		{Batch{Scale: 2, Offset: 1, Power: 2}, 2, 18},
		{Batch{}, 1, 1},
		{Batch{Scale: 1, Power: 900}, 9, largestBatch},
	} {
		if got := c.batch.size(c.k); got != c.want {
			t.Errorf("%+v in round %d: got %d, want %d", c.batch, c.k, got, c.want)
		}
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

func TestAMiswiredSolverIsAnError(t *testing.T) {
	p := stepProblem(t, &sdGENO, anyMethodGame(), topology.Spec{Type: "ring"})
	m := &Method{Name: "deaf", Exchanges: 1, New: func(s *Setup) Player {
		s.Mailbox.Subscribe(mailbox.Topic{ID: 99}, s.Neighbours)
		return newSDGENO(s)
	}}
	if _, err := NewTeam(Config{Method: m, Game: p.Game, Graph: p.Graph, Start: p.Game.Start()}); err == nil || !strings.Contains(err.Error(), "does not publish") {
		t.Errorf("got %v", err)
	}
}
