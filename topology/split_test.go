package topology

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSplitIsBalancedAndRepeats(t *testing.T) {
	for _, kind := range []string{"complete", "ring", "star", "grid", "random"} {
		for players := 1; players <= 30; players++ {
			g := build(t, Spec{Type: kind}, players, 1)
			for _, parts := range []int{1, 2, 3, 7, 50} {
				split, sizes := g.Split(parts), make([]int, parts)
				for _, part := range split {
					sizes[part]++
				}
				if len(split) != players || slices.Max(sizes)-slices.Min(sizes) > 1 || !slices.Equal(split, g.Split(parts)) {
					t.Fatalf("%s on %d players in %d parts: got %v", kind, players, parts, split)
				}
			}
		}
	}
}

func TestSplitCutsFewEdgesWhateverTheNumbering(t *testing.T) {
	for _, c := range []struct {
		spec        Spec
		parts, most int
	}{
		{Spec{Type: "path"}, 4, 3},
		{Spec{Type: "ring"}, 3, 4},
		// The best cuts are 30 and 60 edges, and a blind one would be 870 and 1305.
		{Spec{Type: "grid"}, 2, 60},
		{Spec{Type: "grid"}, 4, 120},
		// A blind cut would be 900 edges.
		{Spec{Type: "regular", Degree: 4}, 2, 450},
	} {
		const players = 900
		edges, renamed := build(t, c.spec, players, 1).Edges(), rand.New(rand.NewPCG(1, 2)).Perm(players)
		for k, edge := range edges {
			edges[k].I, edges[k].J = renamed[edge.I], renamed[edge.J]
		}
		g, err := New(players, edges)
		if err != nil {
			t.Fatal(err)
		}
		if cut := g.cut(g.Split(c.parts)); cut > c.most {
			t.Errorf("%+v in %d parts: cut %d edges, want at most %d", c.spec, c.parts, cut, c.most)
		}
	}
}

func BenchmarkSplit(b *testing.B) {
	g := build(b, Spec{Type: "regular", Degree: 4}, 100_000, 1)
	for b.Loop() {
		g.Split(3)
	}
}
