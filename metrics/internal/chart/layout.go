package chart

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat/mds"
	"gonum.org/v1/plot/vg"

	"github.com/gnesim/gnesim/topology"
)

const (
	// A graph this small, or with this share of all possible edges, reads best on a circle.
	maxCircleNodes = 10
	denseShare     = 0.25
	stressSweeps   = 60
	maxNodeRadius  = vg.Length(9)
)

// Layout places the nodes of a graph, the same way each time. The layouts of
// gonum/graph/layout depend on map order, or put nodes on top of each other.
type Layout struct {
	places []r2.Vec
}

// NewLayout takes time cubic in nodes. It ignores edges that join no two of them.
func NewLayout(nodes int, edges []topology.Edge) *Layout {
	l := &Layout{places: make([]r2.Vec, nodes)}
	for i := range l.places {
		l.places[i].X, l.places[i].Y = math.Sincos(2 * math.Pi * float64(i) / float64(nodes))
	}
	edges = slices.DeleteFunc(slices.Clone(edges), func(edge topology.Edge) bool { return !l.joins(edge) })
	if nodes > maxCircleNodes && float64(len(edges)) < denseShare*float64(nodes*(nodes-1)/2) {
		l.spread(l.hops(edges))
	}
	return l
}

func (l *Layout) joins(edge topology.Edge) bool {
	return edge.I != edge.J && min(edge.I, edge.J) >= 0 && max(edge.I, edge.J) < len(l.places)
}

// hops returns the distances in the graph.
func (l *Layout) hops(edges []topology.Edge) *mat.SymDense {
	n := len(l.places)
	graph := simple.NewUndirectedGraph()
	for i := range n {
		graph.AddNode(simple.Node(i))
	}
	for _, edge := range edges {
		graph.SetEdge(simple.Edge{F: simple.Node(edge.I), T: simple.Node(edge.J)})
	}
	hops := mat.NewSymDense(n, nil)
	for i := range n {
		shortest := path.DijkstraFrom(simple.Node(i), graph)
		for j := range i {
			hops.SetSym(i, j, min(shortest.WeightTo(int64(j)), float64(n)))
		}
	}
	return hops
}

// spread makes distances on the page follow those in the graph: by classical
// scaling, and then by moving one node at a time to lower the stress.
func (l *Layout) spread(hops *mat.SymDense) {
	var scaled mat.Dense
	dimensions, _ := mds.TorgersonScaling(&scaled, nil, hops)
	for i := range l.places {
		// A little of the circle parts the nodes that scaling puts together.
		l.places[i] = r2.Scale(0.3, l.places[i])
		if dimensions >= 2 {
			l.places[i] = r2.Add(l.places[i], r2.Vec{X: scaled.At(i, 0), Y: scaled.At(i, 1)})
		}
	}
	for range stressSweeps {
		for i := range l.places {
			var sum r2.Vec
			total := 0.0
			for j, other := range l.places {
				away := r2.Sub(l.places[i], other)
				if apart, wanted := math.Sqrt(r2.Norm2(away)), hops.At(i, j); apart > 0 {
					weight := 1 / (wanted * wanted)
					sum, total = r2.Add(sum, r2.Scale(weight, r2.Add(other, r2.Scale(wanted/apart, away)))), total+weight
				}
			}
			l.places[i] = r2.Scale(1/total, sum)
		}
	}
}

// fit returns the nodes' centres within area, and a radius that keeps most of them apart.
func (l *Layout) fit(area vg.Rectangle) ([]vg.Point, vg.Length) {
	low, high := r2.Vec{X: math.Inf(1), Y: math.Inf(1)}, r2.Vec{X: math.Inf(-1), Y: math.Inf(-1)}
	nearest := math.Inf(1)
	for i, place := range l.places {
		low = r2.Vec{X: min(low.X, place.X), Y: min(low.Y, place.Y)}
		high = r2.Vec{X: max(high.X, place.X), Y: max(high.Y, place.Y)}
		for _, other := range l.places[:i] {
			nearest = min(nearest, r2.Norm(r2.Sub(place, other)))
		}
	}
	room := area.Size().Sub(vg.Point{X: 2*maxNodeRadius + 2, Y: 2*maxNodeRadius + 2})
	zoom := min(float64(room.X)/max(high.X-low.X, 1), float64(room.Y)/max(high.Y-low.Y, 1))
	points := make([]vg.Point, len(l.places))
	for i, place := range l.places {
		offset := r2.Scale(zoom, r2.Sub(place, r2.Scale(0.5, r2.Add(low, high))))
		points[i] = between(area.Min, area.Max, 0.5).Add(vg.Point{X: vg.Length(offset.X), Y: vg.Length(offset.Y)})
	}
	return points, min(max(vg.Length(0.42*zoom*nearest), 2), maxNodeRadius)
}
