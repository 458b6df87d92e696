package topology

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/internal/input"
)

func build(tb testing.TB, spec Spec, players int, seed uint64) *Graph {
	tb.Helper()
	g, err := spec.Build(players, seed, func(int) []int { return nil })
	if err != nil {
		tb.Fatalf("%+v on %d players: %v", spec, players, err)
	}
	return g
}

// checkSound passes a graph's edges through New, which tests all that a graph promises.
func checkSound(t *testing.T, spec Spec, g *Graph) {
	t.Helper()
	again, err := New(g.Players(), g.Edges())
	if err != nil {
		t.Fatalf("%+v on %d players: %v", spec, g.Players(), err)
	}
	if !slices.Equal(g.start, again.start) || !slices.Equal(g.neighbours, again.neighbours) || !slices.Equal(g.weights, again.weights) {
		t.Fatalf("%+v on %d players is not symmetric, sorted and free of repeats", spec, g.Players())
	}
	if estimate, _ := spec.estimateEdges(g.Players(), func(int) []int { return nil }); estimate != g.EdgeCount() {
		t.Fatalf("%+v on %d players has %d edges, not the estimated %d", spec, g.Players(), g.EdgeCount(), estimate)
	}
}

func TestEveryTypeAtEverySize(t *testing.T) {
	for players := 1; players <= 40; players++ {
		room := pairs(players) - ringEdges(players)
		for _, spec := range []Spec{
			{}, {Type: "complete"}, {Type: "Ring"}, {Type: "ring", Chords: room}, {Type: "ring", Chords: room / 20},
			{Type: "path", Weight: 0.25}, {Type: "star"}, {Type: "grid"}, {Type: "random"}, {Type: "random", Degree: 3.5},
			{Type: "random", Degree: 1e300}, {Type: "random", Probability: 1e-9}, {Type: "random", Probability: 0.7},
		} {
			checkSound(t, spec, build(t, spec, players, uint64(players)))
		}
	}
}

func TestShapes(t *testing.T) {
	for kind, want := range map[string][]Edge{
		"ring": {{0, 1, 2}, {0, 4, 2}, {1, 2, 2}, {2, 3, 2}, {3, 4, 2}},
		"path": {{0, 1, 2}, {1, 2, 2}, {2, 3, 2}, {3, 4, 2}},
		"star": {{0, 1, 2}, {0, 2, 2}, {0, 3, 2}, {0, 4, 2}},
		"grid": {{0, 1, 2}, {0, 3, 2}, {1, 2, 2}, {1, 4, 2}, {3, 4, 2}},
	} {
		if got := build(t, Spec{Type: kind, Weight: 2}, 5, 0).Edges(); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", kind, got, want)
		}
	}
	if got := build(t, Spec{Type: "random", Degree: 6}, 40, 0).EdgeCount(); got != 120 {
		t.Errorf("a mean degree of 6 on 40 players gave %d edges", got)
	}
}

func TestRegularAtEveryFeasibleDegree(t *testing.T) {
	for players := 1; players <= 26; players++ {
		for degree := min(2, players-1); degree < players; degree++ {
			for seed := uint64(0); seed < 8 && players*degree%2 == 0; seed++ {
				spec := Spec{Type: "regular", Degree: float64(degree)}
				g := build(t, spec, players, seed)
				checkSound(t, spec, g)
				for i := range players {
					if g.Degree(i) != spec.Degree {
						t.Fatalf("%d players, seed %d: player %d has degree %g, not %d", players, seed, i, g.Degree(i), degree)
					}
				}
			}
		}
	}
	cycle := Spec{Type: "regular", Degree: 2}
	checkSound(t, cycle, build(t, cycle, 5000, 1))
}

func TestTheSeedFixesARandomGraph(t *testing.T) {
	for _, spec := range []Spec{{Type: "random"}, {Type: "regular", Degree: 4}, {Type: "ring", Chords: 5}} {
		first := build(t, spec, 50, 1).Edges()
		if !slices.Equal(first, build(t, spec, 50, 1).Edges()) || slices.Equal(first, build(t, spec, 50, 2).Edges()) {
			t.Errorf("%+v does not follow its seed", spec)
		}
	}
}

func TestCompetitionJoinsRivalsAndAddsTheFewestEdges(t *testing.T) {
	rivals := [][]int{{1}, {0}, {}, {}, {1, 2}, {6}, {}}
	g, err := Spec{}.Build(len(rivals), 0, func(i int) []int { return rivals[i] })
	if err != nil {
		t.Fatal(err)
	}
	want := []Edge{{0, 1, 1}, {0, 3, 1}, {0, 5, 1}, {1, 4, 1}, {2, 4, 1}, {5, 6, 1}}
	if got := g.Edges(); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestNewMergesIdenticalRepeats(t *testing.T) {
	g, err := New(3, []Edge{{2, 1, 0.5}, {0, 1, 1}, {1, 2, 0.5}})
	if err != nil {
		t.Fatal(err)
	}
	if want := []Edge{{0, 1, 1}, {1, 2, 0.5}}; !slices.Equal(g.Edges(), want) {
		t.Errorf("got %v, want %v", g.Edges(), want)
	}
}

func TestRefusals(t *testing.T) {
	listed := func(edges ...Edge) Spec { return Spec{Type: "edges", Edges: edges} }
	everybody := make([]int, 100_000)
	for _, c := range []struct {
		spec    Spec
		players int
		want    string
	}{
		{listed(Edge{0, 3, 1}), 3, "graph.edges[1]: there is no player 4"},
		{listed(Edge{-1, 1, 1}), 3, "graph.edges[1]: there is no player 0"},
		{listed(Edge{0, 1, 1}, Edge{1, 1, 1}), 3, "graph.edges[2]: joins player 2 to itself"},
		{listed(Edge{0, 1, 0}), 2, "graph.edges[1]: the weight must be positive"},
		{listed(Edge{0, 1, math.NaN()}), 2, "graph.edges[1]: the weight must be positive"},
		{listed(Edge{0, 1, 3}, Edge{1, 2, 1}, Edge{1, 0, 2}), 3, "graph.edges[3]: joins players 1 and 2 with weight 2, but edge 1"},
		{listed(Edge{0, 1, 1}, Edge{2, 3, 1}), 4, "graph: is disconnected: it falls into 2 parts, and player 1 cannot reach player 3"},
		{Spec{Type: "torus"}, 4, `graph.type: unknown type "torus"`},
		{Spec{Type: "ring"}, 0, "graph: needs at least one player"},
		{Spec{Type: "path", Chords: 1}, 9, "graph.chords: belongs to the type ring, not to path"},
		{Spec{Degree: 2}, 9, "graph.degree: belongs to the type regular or random, not to competition"},
		{Spec{Type: "regular", Degree: 2, Probability: 0.5}, 9, "graph.probability: belongs"},
		{Spec{Type: "ring", Edges: []Edge{{0, 1, 1}}}, 9, "graph.edges: belongs"},
		{Spec{Type: "edges", Weight: 2}, 1, "graph.weight: belongs"},
		{Spec{Type: "ring", Weight: math.Inf(1)}, 9, "graph.weight: must be positive"},
		{Spec{Type: "ring", Chords: 3}, 4, "graph.chords: a ring of 4 players has room for 0 to 2"},
		{Spec{Type: "random", Degree: 2, Probability: 0.5}, 9, "not both"},
		{Spec{Type: "random", Probability: 1.5}, 9, "graph.probability: must be between"},
		{Spec{Type: "random", Degree: math.NaN()}, 9, "graph.degree: must be positive"},
		{Spec{Type: "regular"}, 9, "needs a positive degree"},
		{Spec{Type: "regular", Degree: 2.5}, 9, "whole number"},
		{Spec{Type: "regular", Degree: 3}, 9, "must be even"},
		{Spec{Type: "regular", Degree: 9}, 9, "below the number of players"},
		{Spec{Type: "regular", Degree: 1}, 4, "disconnected"},
		{Spec{Type: "complete"}, 100_000, "limit of 20000000 edges"},
		{Spec{Type: "random", Probability: 0.5}, 100_000, "limit of 20000000 edges"},
		{Spec{}, 100_000, "limit of 20000000 edges"},
	} {
		_, err := c.spec.Build(c.players, 0, func(int) []int { return everybody })
		if !input.Is(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v on %d players: got %v, want %q", c.spec, c.players, err, c.want)
		}
	}
}

func BenchmarkBuild(b *testing.B) {
	b.Run("regular-100000", func(b *testing.B) {
		for b.Loop() {
			build(b, Spec{Type: "regular", Degree: 4}, 100_000, 1)
		}
	})
	b.Run("competition-2000", func(b *testing.B) {
		everybody := make([]int, 2000)
		for i := range everybody {
			everybody[i] = i
		}
		for b.Loop() {
			if _, err := (Spec{}).Build(len(everybody), 1, func(int) []int { return everybody }); err != nil {
				b.Fatal(err)
			}
		}
	})
}
