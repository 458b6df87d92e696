package topology

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func matchings() Spec {
	return Spec{Type: "switching", Every: 3, Graphs: []Spec{
		{Type: "edges", Edges: []Edge{{0, 1, 2}, {2, 3, 1}}},
		{Type: "edges", Edges: []Edge{{1, 2, 1}, {3, 0, 1}, {1, 0, 1}}},
	}}
}

func TestGraphsTakeTurns(t *testing.T) {
	g := build(t, matchings(), 4, 1)
	if want := []Edge{{0, 1, 2}, {0, 3, 1}, {1, 2, 1}, {2, 3, 1}}; !slices.Equal(g.Edges(), want) {
		t.Errorf("the union is %v, want %v", g.Edges(), want)
	}
	weights := make([]float64, 2)
	for step, want := range map[int64][]float64{0: {2, 0}, 2: {2, 0}, 3: {1, 1}, 5: {1, 1}, 6: {2, 0}} {
		if g.WeightsAt(weights, 0, step); !slices.Equal(weights, want) {
			t.Errorf("step %d has the weights %v, want %v", step, weights, want)
		}
	}
	if _, mean := g.Mean().Neighbours(0); !slices.Equal(mean, []float64{1.5, 0.5}) || g.Dwell() != 3 || g.Cycle() != 2 {
		t.Errorf("mean weights %v, dwell %d, cycle %g", mean, g.Dwell(), g.Cycle())
	}
}

func TestDrawnEdgesAreMutualAndHaveTheirProbability(t *testing.T) {
	const players, periods, probability = 6, 2000, 0.3
	g := build(t, Spec{Type: "switching", Every: 2, Probability: probability}, players, 7)
	first, second, later := make([]float64, players-1), make([]float64, players-1), make([]float64, players-1)
	on := 0.0
	for period := range int64(periods) {
		g.WeightsAt(first, 0, 2*period)
		g.WeightsAt(later, 0, 2*period+1)
		g.WeightsAt(second, 1, 2*period)
		if first[0] != second[0] || !slices.Equal(first, later) {
			t.Fatalf("period %d: player 1 has %v and then %v, and player 2 has %v", period, first, later, second)
		}
		on += first[0]
	}
	if math.Abs(on/periods-probability) > 0.04 {
		t.Errorf("the edge is on in %g of %d periods", on, periods)
	}
}

func TestBadSwitchingGraphsNameTheirKey(t *testing.T) {
	ring := Spec{Type: "ring"}
	for want, spec := range map[string]Spec{
		"graph.every: ":                     {Graphs: []Spec{ring}},
		"graph.graphs: a switching":         {Every: 1},
		"graph.graphs: even all together":   {Every: 1, Graphs: matchings().Graphs[:1]},
		"graph.graphs[2].type: ":            {Every: 1, Graphs: []Spec{ring, matchings()}},
		"graph.graphs[1].edges[1]: there i": {Every: 1, Graphs: []Spec{{Type: "edges", Edges: []Edge{{0, 9, 1}}}}},
	} {
		spec.Type = "switching"
		if _, err := spec.Build(4, 1, nil); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s...", err, want)
		}
	}
}

func TestAmongKeepsTheEdgesOfThosePresent(t *testing.T) {
	g := build(t, matchings(), 4, 1)
	sub, err := g.Among([]int{0, 2, 3})
	if want := []Edge{{0, 2, 1}, {1, 2, 1}}; err != nil || !slices.Equal(sub.Edges(), want) || sub.Dwell() != 3 {
		t.Fatalf("got %v and %v, want %v", sub, err, want)
	}
	if _, err := g.Among([]int{1, 3}); err == nil || !strings.Contains(err.Error(), "player 2 cannot reach player 4") {
		t.Errorf("two players without an edge give %v", err)
	}
}
