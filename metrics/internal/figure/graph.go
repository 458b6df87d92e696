package figure

import (
	"fmt"

	"github.com/gnesim/gnesim/internal/limits"
	"github.com/gnesim/gnesim/metrics/internal/chart"
	"github.com/gnesim/gnesim/metrics/internal/health"
	"github.com/gnesim/gnesim/topology"
)

// The largest graph that is drawn.
const (
	MaxPlayers = limits.DrawnPlayers
	maxEdges   = 5000
	// Past maxRivalLinks, the links to rivals would hide the graph, and only those that are or were cut are drawn.
	maxRivalLinks = 400
)

// Graph is a communication graph, laid out once.
type Graph struct {
	players int
	names   []string
	// layout is nil if the graph is too large to draw.
	layout *chart.Layout
	edges  []topology.Edge
}

// NewGraph calls list for the edges only if there are few enough to draw.
func NewGraph(players, edges int, list func() []topology.Edge, names []string) *Graph {
	g := &Graph{players: players, names: names}
	if players > 0 && players <= MaxPlayers && edges <= maxEdges && (edges > 0 || players == 1) {
		g.edges = list()
		g.layout = chart.NewLayout(players, g.edges)
	}
	return g
}

// Drawn tells whether the graph is small enough to draw.
func (g *Graph) Drawn() bool { return g != nil && g.layout != nil }

// Figure shows the graph alone.
func (g *Graph) Figure() Figure {
	figure := Figure{ID: "graph", Title: "Communication graph"}
	if !g.Drawn() {
		figure.Caption = fmt.Sprintf("The graph of %s players is not drawn: the limit is %d players and %s edges.",
			count(g.players), MaxPlayers, count(maxEdges))
		return figure
	}
	network := &chart.Network{Layout: g.layout, Names: g.names}
	for _, edge := range g.edges {
		network.Links = append(network.Links, chart.Link{Edge: edge})
	}
	figure.Chart, figure.Caption = network, fmt.Sprintf("Players: %s. Edges: %s.", count(g.players), count(len(g.edges)))
	return figure
}

// Health shows a graph that is Drawn, with the links to rivals and the state of each player and link.
func (g *Graph) Health(report *health.Report) Figure {
	figure := g.Figure()
	network := figure.Chart.(*chart.Network)
	network.States = make([]chart.State, g.players)
	for i := range network.States {
		network.States[i] = playerState(report, i)
	}
	places := map[[2]int]int{}
	for k, link := range network.Links {
		places[health.Pair(link.I, link.J)] = k
	}
	stale := 0
	for _, link := range report.Links {
		if link.Staleness > 0 {
			stale++
		}
		pair := health.Pair(link.From, link.To)
		if _, known := places[pair]; !known {
			places[pair] = len(network.Links)
			network.Links = append(network.Links, chart.Link{Edge: topology.Edge{I: pair[0], J: pair[1]}, Rival: true})
		}
		drawn := &network.Links[places[pair]]
		drawn.State, drawn.Loss = max(drawn.State, linkState(&link)), max(drawn.Loss, link.Loss())
		if drawn.Shade = max(drawn.Shade, link.MeanStaleness); drawn.Shade > 0 {
			network.ShadeLabel = "mean staleness (steps)"
		}
	}
	if rivals := network.Links[len(g.edges):]; len(rivals) > 0 {
		figure.Caption += fmt.Sprintf(" Further links, which carry decisions between rivals: %s.", count(len(rivals)))
		if len(rivals) > maxRivalLinks {
			figure.Caption += " Those are drawn only if cut."
			network.Links = network.Links[:len(g.edges)]
			for _, link := range rivals {
				if link.State >= chart.WasCut {
					network.Links = append(network.Links, link)
				}
			}
		}
	}
	if stale > 0 {
		figure.Caption += fmt.Sprintf(" Stale links: %s at their latest read.", count(stale))
	}
	figure.Caption += " Each line shows the worse of its two directions."
	return figure
}
