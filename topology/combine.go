package topology

import (
	"cmp"
	"slices"
)

// Union returns the fixed graph that has every edge of some graphs on the same
// players, each with its largest weight.
func Union(graphs ...*Graph) *Graph {
	if first := graphs[0]; !slices.ContainsFunc(graphs, func(g *Graph) bool { return g != first }) {
		return &Graph{start: first.start, neighbours: first.neighbours, weights: slices.Clone(first.weights)}
	}
	var edges []Edge
	for k, g := range graphs {
		if k == 0 || g != graphs[k-1] {
			edges = append(edges, g.Edges()...)
		}
	}
	slices.SortFunc(edges, func(a, b Edge) int {
		return cmp.Or(cmp.Compare(a.I, b.I), cmp.Compare(a.J, b.J), cmp.Compare(b.Weight, a.Weight))
	})
	return fromSorted(graphs[0].Players(), slices.CompactFunc(edges, Edge.joinsSame))
}

// Among returns the graph on some of the players, given in rising order and
// numbered anew from 0. It fails if they are not connected among themselves.
// Edges that are drawn for each period keep their probability, not their draws.
func (g *Graph) Among(players []int) (*Graph, error) {
	if err := checkSize(len(players), 0); err != nil {
		return nil, err
	}
	sub := &Graph{start: make([]int, 1, len(players)+1)}
	var kept []int
	for _, i := range players {
		for at := g.start[i]; at < g.start[i+1]; at++ {
			if j, found := slices.BinarySearch(players, g.neighbours[at]); found {
				sub.neighbours, kept = append(sub.neighbours, j), append(kept, at)
			}
		}
		sub.start = append(sub.start, len(kept))
	}
	pick := func(weights []float64) []float64 {
		picked := make([]float64, len(kept))
		for k, at := range kept {
			picked[k] = weights[at]
		}
		return picked
	}
	sub.weights = pick(g.weights)
	if g.switching != nil {
		sub.switching = new(*g.switching)
		sub.switching.entries = nil
		for _, entry := range g.switching.entries {
			sub.switching.entries = append(sub.switching.entries, pick(entry))
		}
	}
	if err := sub.checkConnected(players); err != nil {
		return nil, err
	}
	return sub, nil
}
