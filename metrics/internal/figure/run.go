package figure

import (
	"fmt"
	"slices"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/internal/limits"
	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/chart"
	"github.com/gnesim/gnesim/topology"
)

// The largest graph that is drawn.
const (
	MaxPlayers = limits.DrawnPlayers
	maxEdges   = 5000
)

// Run is the course of one run.
type Run struct {
	Trace    measure.Trace
	Diverged bool
	// Synchronous need be set only if the trace is too short to show it.
	Synchronous bool
	// The targets are 0 where not set. The chart marks the first that is.
	TargetDistance, TargetResidual float64
}

func (r Run) steps() quantity {
	if !r.Synchronous && slices.Equal(r.Trace(measure.Steps), r.Trace(measure.Activations)) {
		return activations
	}
	return rounds
}

// Figures returns every chart of the trace that applies.
func (r Run) Figures() []Figure {
	if len(r.Trace(measure.Steps)) == 0 {
		return []Figure{{ID: "convergence-steps", Title: "Convergence", Caption: "The run recorded no sample."}}
	}
	figures := []Figure{r.Convergence()}
	if disagreement.positive(r.Trace) || violation.positive(r.Trace) {
		figures = append(figures, r.Agreement())
	}
	for _, x := range []quantity{messages, samples, simulated, wall} {
		if x.positive(r.Trace) {
			figures = append(figures, r.convergenceAgainst(x))
		}
	}
	figures = append(figures, r.Estimates()...)
	if stepLength.measured(r.Trace) {
		figures = append(figures, Figure{
			ID: stepLength.id, Title: "Step length", Caption: "How far the decisions move per step, relative to their norm.",
			Chart: r.curves(r.steps(), stepLength.label, stepLength),
		})
	}
	return figures
}

// Convergence shows the distance and residual against steps.
func (r Run) Convergence() Figure { return r.convergenceAgainst(r.steps()) }

func (r Run) convergenceAgainst(x quantity) Figure {
	lines := r.curves(x, "error", distance, residual)
	if lines.Target, lines.TargetLabel = r.TargetDistance, "distance target"; lines.Target == 0 {
		lines.Target, lines.TargetLabel = r.TargetResidual, "residual target"
	}
	return Figure{ID: "convergence-" + x.id, Title: "Convergence against " + x.name, Chart: lines}
}

// Agreement shows the disagreement and violation.
func (r Run) Agreement() Figure {
	return Figure{
		ID: "disagreement-violation", Title: "Disagreement and violation",
		Caption: "Both are 0 at the variational equilibrium.",
		Chart:   r.curves(r.steps(), "norm", disagreement, violation),
	}
}

// Estimates shows the players' estimates, if they keep any.
func (r Run) Estimates() []Figure {
	if !estimateDistance.measured(r.Trace) && !estimateSpread.measured(r.Trace) {
		return nil
	}
	return []Figure{{
		ID: "estimates", Title: "Estimates",
		Caption: "How far the players' estimates are from the equilibrium, and from each other.",
		Chart:   r.curves(r.steps(), "error of estimates", estimateDistance, estimateSpread),
	}}
}

// curves draws those of ys that apply. A lone one names the axis, in place of label.
func (r Run) curves(x quantity, label string, ys ...quantity) *chart.Lines {
	lines := &chart.Lines{X: x.axis(), Y: chart.Axis{Label: label, Log: true}}
	for k, y := range ys {
		if y.measured(r.Trace) {
			lines.Series = append(lines.Series, chart.Series{
				Label: y.label, Style: chart.Style{Hue: k, Dash: k}, X: r.Trace(x.field), Y: r.Trace(y.field), Diverged: r.Diverged,
			})
		}
	}
	if x == samples {
		logX(lines)
	}
	if len(lines.Series) == 1 {
		lines.Y.Label, lines.Series[0].Label = lines.Series[0].Label, ""
	}
	return lines
}

// Staleness shows how stale the reads were; reads[s] counts those of staleness s.
func Staleness(reads []int64) Figure {
	figure := Figure{ID: "staleness", Title: "Staleness", Caption: "No read of a link has been counted."}
	var total, sum float64
	most := 0
	for staleness, n := range reads {
		if n > 0 {
			total, sum, most = total+float64(n), sum+float64(n)*float64(staleness), staleness
		}
	}
	if total > 0 {
		figure.Caption = fmt.Sprintf("%s reads of a link, with a mean staleness of %s and a largest of %s.",
			chart.Number(total, 15), chart.Number(sum/total, 3), count(most))
		figure.Chart = &chart.Histogram{XLabel: "staleness (steps)", YLabel: "reads", Counts: reads}
	}
	return figure
}

// Graph is a communication graph, laid out once.
type Graph struct {
	players, edges int
	names          []string
	// layout is nil if the graph is too large to draw.
	layout *chart.Layout
}

// NewGraph calls list for the edges only if there are few enough to draw.
func NewGraph(players, edges int, list func() []topology.Edge, names []string) *Graph {
	g := &Graph{players: players, edges: edges, names: names}
	if players > 0 && players <= MaxPlayers && edges <= maxEdges && (edges > 0 || players == 1) {
		g.layout = chart.NewLayout(players, list())
	}
	return g
}

// Figure shows the graph alone.
func (g *Graph) Figure() Figure { return g.figure(&chart.Network{}) }

// Activity shows the graph with each player's activations and, if a link can be
// stale, the ones that are.
func (g *Graph) Activity(activations []int64, delayed bool, stale []delays.StaleLink) Figure {
	network := &chart.Network{ShadeLabel: "activations"}
	for _, n := range activations {
		network.Shades = append(network.Shades, float64(n))
	}
	oldest := int64(0)
	for _, link := range stale {
		network.Arrows = append(network.Arrows, topology.Edge{I: link.From, J: link.To})
		oldest = max(oldest, link.Age)
	}
	if delayed || len(stale) > 0 {
		network.ArrowLabel = "stale link, from writer to reader"
	}
	figure := g.figure(network)
	if g.layout != nil && len(stale) > 0 {
		figure.Caption += fmt.Sprintf(" Stale links: %s, with a staleness of up to %d.", count(len(stale)), oldest)
	}
	return figure
}

func (g *Graph) figure(network *chart.Network) Figure {
	figure := Figure{ID: "graph", Title: "Communication graph"}
	if g.layout == nil {
		figure.Caption = fmt.Sprintf("The graph of %s players is not drawn: the limit is %d players and %s edges.",
			count(g.players), MaxPlayers, count(maxEdges))
		return figure
	}
	network.Layout, network.Names = g.layout, g.names
	figure.Chart, figure.Caption = network, fmt.Sprintf("Players: %s. Edges: %s.", count(g.players), count(g.edges))
	return figure
}
