package chart

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gnesim/gnesim/topology"
)

const (
	maxNumberedNodes = 60
	maxNamedNodes    = 24
)

// Network draws a graph.
type Network struct {
	Layout *Layout
	// Names, if given, are listed beside the nodes' numbers.
	Names []string
	// Shades, if given, has a count for each node, which ShadeLabel names.
	Shades     []float64
	ShadeLabel string
	// Arrows are drawn over the edges, from I to J; ArrowLabel, if given, explains them.
	Arrows     []topology.Edge
	ArrowLabel string
}

func (n *Network) compose(pen *pen) picture {
	return picture{height: height, legend: n.legend(pen), body: func(c draw.Canvas) {
		var shading *scale
		if len(n.Shades) == len(n.Layout.places) {
			shading = newScale(&Axis{FromZero: true, Whole: true}, slices.Clone(n.Shades))
			c = draw.Crop(c, 0, -colourBarWidth-4, 0, 0)
			colourBar(pen, draw.Crop(c, 0, 0, 10, -10), shading, n.ShadeLabel)
		}
		points, radius := n.Layout.fit(c.Rectangle)
		n.drawEdges(c, points)
		for _, link := range n.Arrows {
			if n.Layout.joins(link) {
				arrow(c, points[link.I], points[link.J], radius)
			}
		}
		for i, point := range points {
			background, foreground := shade(0.2)
			if shading != nil {
				background, foreground = shade(shading.place(n.Shades[i]))
			}
			disc := marker{corners: 28, radius: float64(radius), waist: 1}
			shape(c, disc.polygon(point), background, draw.LineStyle{Color: ink, Width: 0.5})
			if len(points) <= maxNumberedNodes && radius >= 4 {
				pen.write(c, strconv.Itoa(i+1), min(1.15*radius, tickSize), foreground, point, draw.XCenter)
			}
		}
	}}
}

// drawEdges draws heavier edges wider, and those of a dense graph fainter.
func (n *Network) drawEdges(c draw.Canvas, points []vg.Point) {
	edges, heaviest := n.Layout.edges, 0.0
	for _, edge := range edges {
		heaviest = max(heaviest, edge.Weight)
	}
	full := min(1.3, 14/math.Sqrt(float64(len(edges))))
	for _, edge := range edges {
		style := draw.LineStyle{Color: edgeInk, Width: vg.Length(full)}
		if share := edge.Weight / heaviest; share > 0 && share < 1 {
			style.Width *= vg.Length(0.25 + 0.75*share)
		}
		c.StrokeLines(style, []vg.Point{points[edge.I], points[edge.J]})
	}
}

// arrow stops short of both ends by the radius of a node.
func arrow(c draw.Canvas, from, to vg.Point, radius vg.Length) {
	along := to.Sub(from)
	length := vg.Length(math.Hypot(float64(along.X), float64(along.Y)))
	if length <= 2*radius {
		return
	}
	along = along.Scale(1 / length)
	var colour color.Color = colours[1]
	head := min(6, (length-2*radius)/2)
	tip := to.Sub(along.Scale(radius))
	neck, across := tip.Sub(along.Scale(head)), vg.Point{X: -along.Y, Y: along.X}.Scale(0.42*head)
	c.StrokeLines(draw.LineStyle{Color: colour, Width: 1.1}, []vg.Point{from.Add(along.Scale(radius)), neck})
	c.FillPolygon(colour, []vg.Point{tip, neck.Add(across), neck.Sub(across)})
}

func (n *Network) legend(pen *pen) []legendEntry {
	var entries []legendEntry
	for i, name := range n.Names {
		if name != "" && len(n.Layout.places) <= maxNamedNodes && i < len(n.Layout.places) {
			entries = append(entries, legendEntry{label: strconv.Itoa(i+1) + ": " + pen.fit(name, legendSize, footerWidth/2-30)})
		}
	}
	if n.ArrowLabel != "" {
		entries = append(entries, legendEntry{n.ArrowLabel, func(c draw.Canvas, from, to vg.Point) { arrow(c, from, to, 0) }})
	}
	return entries
}
