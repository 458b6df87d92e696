package topology

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// maxEdges keeps a graph below a gigabyte.
const maxEdges = limits.Edges

// New returns the graph with the given edges, whose ends may come in either
// order. An edge may be repeated with the same weight, and then counts once.
func New(players int, edges []Edge) (*Graph, error) {
	g, err := fromEdges(players, edges)
	if err != nil {
		return nil, err
	}
	if err := g.checkConnected(nil); err != nil {
		return nil, err
	}
	return g, nil
}

// fromEdges is New for a graph that need not be connected.
func fromEdges(players int, edges []Edge) (*Graph, error) {
	if err := checkSize(players, len(edges)); err != nil {
		return nil, err
	}
	sorted := make([]Edge, len(edges))
	for k, edge := range edges {
		if err := checkEdge(players, k, edge); err != nil {
			return nil, err
		}
		sorted[k] = edge.ordered()
	}
	slices.SortFunc(sorted, func(a, b Edge) int {
		return cmp.Or(cmp.Compare(a.I, b.I), cmp.Compare(a.J, b.J), cmp.Compare(a.Weight, b.Weight))
	})
	sorted = slices.Compact(sorted)
	for k := 1; k < len(sorted); k++ {
		if sorted[k].joinsSame(sorted[k-1]) {
			return nil, conflict(edges, sorted[k])
		}
	}
	return fromSorted(players, sorted), nil
}

func (e Edge) ordered() Edge { return Edge{I: min(e.I, e.J), J: max(e.I, e.J), Weight: e.Weight} }

func (e Edge) joinsSame(other Edge) bool { return e.I == other.I && e.J == other.J }

func edgeKey(k int) string { return "graph.edges[" + strconv.Itoa(k+1) + "]" }

// validWeight leaves room for the sums and products that step sizes are made of.
func validWeight(w float64) bool { return w >= 1e-100 && w <= 1e100 }

func checkSize(players, edges int) error {
	switch {
	case players < 1:
		return input.Errorf("graph", "needs at least one player, not %d", players)
	case edges > maxEdges || players-1 > maxEdges:
		return input.Errorf("graph", "would have more than the limit of %d edges for its %d players; "+
			"choose a sparser one, such as {type: regular, degree: 4}", maxEdges, players)
	}
	return nil
}

func checkEdge(players, k int, edge Edge) error {
	for _, end := range [...]int{edge.I, edge.J} {
		if end < 0 || end >= players {
			return input.Errorf(edgeKey(k), "there is no player %d: players count from 1 to %d", end+1, players)
		}
	}
	switch {
	case edge.I == edge.J:
		return input.Errorf(edgeKey(k), "joins player %d to itself", edge.I+1)
	case !validWeight(edge.Weight):
		return input.Errorf(edgeKey(k), "the weight must be positive and finite, from 1e-100 to 1e100, not %g", edge.Weight)
	}
	return nil
}

// conflict blames the first edge that joins the same pair as an earlier one with another weight.
func conflict(edges []Edge, pair Edge) error {
	same := func(e Edge) bool { return e.ordered().joinsSame(pair) }
	first := slices.IndexFunc(edges, same)
	second := slices.IndexFunc(edges, func(e Edge) bool { return same(e) && e.Weight != edges[first].Weight })
	return input.Errorf(edgeKey(second), "joins players %d and %d with weight %g, but edge %d joins them with weight %g",
		pair.I+1, pair.J+1, edges[second].Weight, first+1, edges[first].Weight)
}

// checkConnected names two players that cannot reach each other. Node k is
// player players[k], or player k if players is nil.
func (g *Graph) checkConnected(players []int) error {
	parts := newComponents(g.Players())
	for i := range g.Players() {
		neighbours, _ := g.Neighbours(i)
		for _, j := range neighbours {
			parts.join(int32(i), int32(j))
		}
	}
	leaders := parts.leaders()
	if len(leaders) <= 1 {
		return nil
	}
	first, second := int(leaders[0]), int(leaders[1])
	if players != nil {
		first, second = players[first], players[second]
	}
	return input.Errorf("graph", "is disconnected: it falls into %d parts, and player %d cannot reach player %d",
		len(leaders), first+1, second+1)
}

// fromSorted lays out distinct edges that are sorted by I and then J.
func fromSorted(players int, edges []Edge) *Graph {
	degrees := make([]int, players)
	for _, edge := range edges {
		degrees[edge.I]++
		degrees[edge.J]++
	}
	g := allocate(degrees)
	next := slices.Clone(g.start)
	put := func(i, j int, weight float64) {
		g.neighbours[next[i]], g.weights[next[i]] = j, weight
		next[i]++
	}
	for _, edge := range edges {
		put(edge.I, edge.J, edge.Weight)
		put(edge.J, edge.I, edge.Weight)
	}
	return g
}

// link is an edge of a generated graph, with its ends in either order.
type link [2]int32

// fromLinks lays out links, merging repeats, in time proportional to their number.
func fromLinks(players int, links []link, weight float64) *Graph {
	counts := make([]int, players)
	for _, l := range links {
		counts[l[0]]++
		counts[l[1]]++
	}
	start := offsets(counts)
	next := slices.Clone(start)
	unsorted := make([]int32, 2*len(links))
	for _, l := range links {
		for side, i := range l {
			unsorted[next[i]] = l[1-side]
			next[i]++
		}
	}
	// Transposing a symmetric pattern changes nothing but sorts each row.
	eachDistinct := func(visit func(i int, j int32)) {
		seenBy := make([]int, players)
		for i := range players {
			for _, j := range unsorted[start[i]:start[i+1]] {
				if seenBy[j] != i+1 {
					seenBy[j] = i + 1
					visit(i, j)
				}
			}
		}
	}
	clear(counts)
	eachDistinct(func(i int, _ int32) { counts[i]++ })
	g := allocate(counts)
	copy(next, g.start)
	eachDistinct(func(i int, j int32) {
		g.neighbours[next[j]] = i
		next[j]++
	})
	for k := range g.weights {
		g.weights[k] = weight
	}
	return g
}

func allocate(degrees []int) *Graph {
	start := offsets(degrees)
	total := start[len(degrees)]
	return &Graph{start: start, neighbours: make([]int, total), weights: make([]float64, total)}
}

func offsets(counts []int) []int {
	start := make([]int, len(counts)+1)
	for i, count := range counts {
		start[i+1] = start[i] + count
	}
	return start
}
