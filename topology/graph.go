// Package topology holds communication graphs, their generators and their spectra.
// Players count from 0 here, and from 1 in error messages.
package topology

import "sync"

// Edge joins two players. In a Graph, I < J, and the edge belongs to I.
type Edge struct {
	I, J   int
	Weight float64
}

// Graph is an undirected, weighted, connected graph. It never changes once built.
// A switching graph holds every edge that is ever on, with its largest weight;
// WeightsAt gives those in force at a step.
type Graph struct {
	// Player i's neighbours are neighbours[start[i]:start[i+1]], in rising order.
	start      []int
	neighbours []int
	weights    []float64
	// switching is nil for a fixed graph.
	switching *switching

	spectrum        sync.Once
	second, largest float64
}

// Players returns the number of nodes.
func (g *Graph) Players() int { return len(g.start) - 1 }

// EdgeCount returns the number of edges.
func (g *Graph) EdgeCount() int { return len(g.neighbours) / 2 }

// Neighbours returns player i's neighbours in rising order, and the weight of
// the edge to each. The caller must not change them.
func (g *Graph) Neighbours(i int) ([]int, []float64) {
	from, to := g.start[i], g.start[i+1]
	return g.neighbours[from:to:to], g.weights[from:to:to]
}

// Degree returns the sum of the weights at player i.
func (g *Graph) Degree(i int) float64 {
	sum := 0.0
	for _, w := range g.weights[g.start[i]:g.start[i+1]] {
		sum += w
	}
	return sum
}

// Edges lists the edges, sorted by I and then J.
func (g *Graph) Edges() []Edge {
	edges := make([]Edge, 0, g.EdgeCount())
	for i := range g.Players() {
		neighbours, weights := g.Neighbours(i)
		for k, j := range neighbours {
			if j > i {
				edges = append(edges, Edge{I: i, J: j, Weight: weights[k]})
			}
		}
	}
	return edges
}
