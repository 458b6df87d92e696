package topology

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/stream"
)

// Spec describes a graph as a scenario's graph key does. Zero means not given.
type Spec struct {
	// Type is competition (the default), complete, ring, path, star, grid,
	// random, regular, edges or switching.
	Type string
	// Chords is the number of random edges added to a ring.
	Chords int
	// Degree is the degree of a regular graph, or the mean degree of a random one.
	Degree float64
	// Probability is the share of all pairs that a random graph joins. With
	// neither it nor Degree, the mean degree is 2 ln N. In a switching graph it is
	// the chance that an edge of the entry in force is on, drawn afresh for each period.
	Probability float64
	// Weight is the weight of every generated edge, 1 by default.
	Weight float64
	// Edges are those of the type edges, each with its weight.
	Edges []Edge
	// Graphs take turns in a switching graph, each for Every steps. Only their
	// union must be connected. With Probability, they default to the complete graph.
	Graphs []Spec
	Every  int64
}

var types = []string{"competition", "complete", "ring", "path", "star", "grid", "random", "regular", "edges", "switching"}

// Build returns the graph. The seed drives the random types. Only competition
// calls rivals, which lists the other players that one player's cost depends on.
// A graph of more than 20 million edges is refused before it is allocated.
func (s Spec) Build(players int, seed uint64, rivals func(player int) []int) (*Graph, error) {
	edges, err := s.estimateEdges(players, rivals)
	if err != nil {
		return nil, err
	}
	var links []link
	switch s.kind() {
	case "edges":
		return New(players, s.Edges)
	case "switching":
		return s.buildSwitching(players, seed, rivals)
	case "competition":
		links = competition(players, edges, rivals)
	default:
		links = s.generate(players, edges, stream.New(seed, stream.Graph, 0))
	}
	g := fromLinks(players, links, cmp.Or(s.Weight, 1))
	if err := checkSize(players, g.EdgeCount()); err != nil {
		return nil, err
	}
	return g, nil
}

// estimateEdges checks the options and the size limit, and returns the number
// of edges without building them. The count is exact but for repeats in Edges,
// and for competition, where it supposes that rivalry is mutual and connects everybody.
func (s Spec) estimateEdges(players int, rivals func(player int) []int) (int, error) {
	if err := cmp.Or(checkSize(players, 0), s.checkOptions(), s.checkValues(players)); err != nil {
		return 0, err
	}
	edges := players - 1
	switch s.kind() {
	case "competition":
		var err error
		if edges, err = countRivalries(players, rivals); err != nil {
			return 0, err
		}
	case "complete":
		edges = pairs(players)
	case "ring":
		edges = ringEdges(players) + s.Chords
	case "grid":
		edges = gridEdges(players)
	case "random":
		edges = s.randomEdges(players)
	case "regular":
		edges = players * int(s.Degree) / 2
	case "edges":
		edges = len(s.Edges)
	}
	return edges, checkSize(players, edges)
}

func (s Spec) kind() string { return cmp.Or(strings.ToLower(s.Type), "competition") }

func (s Spec) generate(players, edges int, rng *rand.Rand) []link {
	switch s.kind() {
	case "complete":
		return complement(players, nil)
	case "ring":
		return addRandom(players, ring(players), s.Chords, rng)
	case "path":
		return path(players)
	case "star":
		return star(players)
	case "grid":
		return grid(players)
	case "regular":
		return regular(players, int(s.Degree), rng)
	default:
		return addRandom(players, randomTree(players, rng), edges-(players-1), rng)
	}
}

func (s Spec) randomEdges(players int) int {
	n := float64(players)
	degree := cmp.Or(s.Degree, s.Probability*(n-1), 2*math.Log(n))
	return min(max(int(math.Round(min(degree, n)*n/2)), players-1), pairs(players))
}

// checkOptions refuses an unknown type, and options that the type would ignore.
func (s Spec) checkOptions() error {
	kind := s.kind()
	if !slices.Contains(types, kind) {
		return input.Errorf("graph.type", "unknown type %q; the types are %s", s.Type, strings.Join(types, ", "))
	}
	for _, option := range []struct {
		key    string
		given  bool
		owners []string
	}{
		{"chords", s.Chords != 0, []string{"ring"}},
		{"degree", s.Degree != 0, []string{"regular", "random"}},
		{"probability", s.Probability != 0, []string{"random", "switching"}},
		{"edges", len(s.Edges) > 0, []string{"edges"}},
		{"graphs", len(s.Graphs) > 0, []string{"switching"}},
		{"every", s.Every != 0, []string{"switching"}},
	} {
		if option.given && !slices.Contains(option.owners, kind) {
			return input.Errorf("graph."+option.key, "belongs to the type %s, not to %s", strings.Join(option.owners, " or "), kind)
		}
	}
	switch {
	case s.Weight != 0 && kind == "edges":
		return input.Errorf("graph.weight", "belongs to generated graphs; give each listed edge its weight as a third number")
	case s.Degree != 0 && s.Probability != 0:
		return input.Errorf("graph.probability", "give either probability or degree, not both")
	}
	return nil
}

func (s Spec) checkValues(players int) error {
	free := pairs(players) - ringEdges(players)
	switch {
	case s.Weight != 0 && !validWeight(s.Weight):
		return input.Errorf("graph.weight", "must be positive and finite, from 1e-100 to 1e100, not %g", s.Weight)
	case s.Chords < 0 || s.Chords > free:
		return input.Errorf("graph.chords", "a ring of %d players has room for 0 to %d chords, not %d", players, free, s.Chords)
	case !(s.Probability >= 0 && s.Probability <= 1):
		return input.Errorf("graph.probability", "must be between 0 and 1, not %g", s.Probability)
	case !(s.Degree >= 0) || math.IsInf(s.Degree, 1):
		return input.Errorf("graph.degree", "must be positive and finite, not %g", s.Degree)
	case s.kind() == "regular":
		return checkRegular(players, s.Degree)
	}
	return nil
}

func checkRegular(players int, degree float64) error {
	const key = "graph.degree"
	switch {
	case degree != math.Trunc(degree):
		return input.Errorf(key, "must be a whole number in a regular graph, not %g", degree)
	case degree >= float64(players):
		return input.Errorf(key, "must be below the number of players, %d, not %g", players, degree)
	case degree == 0 && players > 1:
		return input.Errorf(key, "a regular graph needs a positive degree")
	case degree == 1 && players > 2:
		return input.Errorf(key, "a regular graph of degree 1 on %d players is disconnected; use at least 2", players)
	case players*int(degree)%2 != 0:
		return input.Errorf(key, "no graph gives each of %d players %g neighbours: one of the two numbers must be even", players, degree)
	}
	return nil
}
