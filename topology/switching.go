package topology

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/stream"
)

// switching says which edges of a graph are on in each period.
type switching struct {
	every int64
	// entries holds the weights of each graph in turn, laid out like Graph.weights, with 0 for a missing edge.
	entries [][]float64
	// probability is the chance that an edge of the entry in force is on.
	probability float64
	draws       stream.Key
}

func (s Spec) buildSwitching(players int, seed uint64, rivals func(player int) []int) (*Graph, error) {
	specs := s.Graphs
	switch {
	case s.Every < 1:
		return nil, input.Errorf("graph.every", "a switching graph needs the number of steps that each period lasts, 1 or more")
	case len(specs) == 0 && s.Probability == 0:
		return nil, input.Errorf("graph.graphs", "a switching graph needs a list of graphs, or a probability with which to draw edges for each period")
	case len(specs) == 0:
		specs = []Spec{{Type: "complete"}}
	}
	draws := stream.NewKey(seed, stream.Switching)
	graphs, edges := make([]*Graph, len(specs)), 0
	for k, spec := range specs {
		var err error
		// Two random entries must differ, so each has its own seed.
		if graphs[k], err = spec.buildEntry(players, draws.Sub(0).At(uint64(k)), rivals); err != nil {
			return nil, s.blameEntry(k, err)
		}
		edges += graphs[k].EdgeCount()
		if err := checkSize(players, edges); err != nil {
			return nil, err
		}
	}
	g := Union(graphs...)
	if g.EdgeCount() > maxEdges/len(graphs) {
		return nil, input.Errorf("graph.graphs", "%d graphs times their %d different edges is more than the limit of %d", len(graphs), g.EdgeCount(), maxEdges)
	}
	if err := g.checkConnected(nil); err != nil {
		return nil, input.Errorf("graph.graphs", "even all together, the graph %w", errors.Unwrap(err))
	}
	g.switching = &switching{every: s.Every, probability: cmp.Or(s.Probability, 1), draws: draws.Sub(1)}
	scale := cmp.Or(s.Weight, 1)
	for _, entry := range graphs {
		g.switching.entries = append(g.switching.entries, g.weightsOf(entry, scale))
	}
	for k := range g.weights {
		g.weights[k] *= scale
	}
	return g, nil
}

func (s Spec) buildEntry(players int, seed uint64, rivals func(player int) []int) (*Graph, error) {
	switch s.kind() {
	case "switching":
		return nil, input.Errorf("graph.type", "an entry of a switching graph cannot itself switch")
	case "edges":
		if err := s.checkOptions(); err != nil {
			return nil, err
		}
		return fromEdges(players, s.Edges)
	default:
		return s.Build(players, seed, rivals)
	}
}

// blameEntry moves the key of an error from graph to its entry k.
func (s Spec) blameEntry(k int, err error) error {
	var bad *input.Error
	if len(s.Graphs) == 0 || !errors.As(err, &bad) {
		return err
	}
	return &input.Error{Key: fmt.Sprintf("graph.graphs[%d]%s", k+1, strings.TrimPrefix(bad.Key, "graph")), Cause: bad.Cause}
}

// weightsOf lays out the scaled weights of a subgraph like g's own.
func (g *Graph) weightsOf(sub *Graph, scale float64) []float64 {
	laidOut := make([]float64, len(g.weights))
	for i := range g.Players() {
		all, _ := g.Neighbours(i)
		neighbours, weights := sub.Neighbours(i)
		for k, j := range neighbours {
			at, _ := slices.BinarySearch(all, j)
			laidOut[g.start[i]+at] = scale * weights[k]
		}
	}
	return laidOut
}

// Dwell returns the steps that a period of a switching graph lasts, or 0 for a fixed graph.
func (g *Graph) Dwell() int64 {
	if g.switching == nil {
		return 0
	}
	return g.switching.every
}

// Cycle returns the mean number of periods between two in which the rarest edge
// can be on. It is 1 for a fixed graph.
func (g *Graph) Cycle() float64 {
	if g.switching == nil {
		return 1
	}
	return float64(len(g.switching.entries)) / g.switching.probability
}

// WeightsAt sets dst[k] to the weight, in a step counted from 0, of the edge
// from player i to entry k of its Neighbours, or to 0 if that edge is off.
func (g *Graph) WeightsAt(dst []float64, i int, step int64) {
	neighbours, weights := g.Neighbours(i)
	s := g.switching
	if s == nil {
		copy(dst, weights)
		return
	}
	period := uint64(step / s.every)
	copy(dst, s.entries[period%uint64(len(s.entries))][g.start[i]:g.start[i+1]])
	if s.probability == 1 {
		return
	}
	draws := s.draws.Sub(period)
	for k, j := range neighbours {
		if draws.Unit(uint64(min(i, j))<<32|uint64(max(i, j))) >= s.probability {
			dst[k] = 0
		}
	}
}

// Mean returns the fixed graph whose weights are the averages over time.
func (g *Graph) Mean() *Graph {
	if g.switching == nil {
		return g
	}
	mean := &Graph{start: g.start, neighbours: g.neighbours, weights: make([]float64, len(g.weights))}
	for _, entry := range g.switching.entries {
		for k, weight := range entry {
			mean.weights[k] += weight / g.Cycle()
		}
	}
	return mean
}
