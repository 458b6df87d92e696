package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gnesim/gnesim/internal/cell"
	"github.com/gnesim/gnesim/topology"
)

const (
	maxNumberedNodes = 60
	maxNamedNodes    = 24
	// palest is the place in the shades at which a thin line still shows on white.
	palest = 0.22
)

// Network draws a graph.
type Network struct {
	Layout *Layout
	// Names, if given, are listed beside the nodes' numbers. States, if given, has each node's.
	Names  []string
	States []State
	Links  []Link
	// ShadeLabel, if given, names the Shade of the links, and asks for a colour bar.
	ShadeLabel string
}

// Link is a line between two nodes.
type Link struct {
	topology.Edge
	// Rival tells that it is no edge of the graph, and carries only decisions.
	Rival bool
	State State
	// Shade is any measure from 0 up, and Loss the share of messages dropped.
	Shade, Loss float64
}

var rivalDashes = []vg.Length{2, 2}

// Relabel implements Chart.
func (n *Network) Relabel(rename func(string) string) {
	n.Names = renameAll(n.Names, rename)
}

func (n *Network) compose(pen *pen) picture {
	return picture{height: pen.panelHeight, legend: n.legend(pen), body: func(c draw.Canvas) {
		var shading *scale
		if n.ShadeLabel != "" {
			shades := []float64{0}
			for _, link := range n.Links {
				shades = append(shades, link.Shade)
			}
			shading = newScale(&Axis{FromZero: true}, shades)
			c = draw.Crop(c, 0, -colourBarWidth-4, 0, 0)
			colourBar(pen, draw.Crop(c, 0, 0, 10, -10), shading, n.ShadeLabel, palest)
		}
		points, radius := n.Layout.fit(c.Rectangle)
		if len(points) > maxNumberedNodes {
			radius = max(0.55*radius, 1.6) // Without numbers, they can leave the room to the links.
		}
		n.drawLinks(c, points, shading)
		// Those in trouble come last, so that no other node covers them.
		for _, troubled := range []bool{false, true} {
			for i, point := range points {
				if state := n.state(i); (state != Normal) == troubled {
					drawNode(pen, c, point, radius, state, strconv.Itoa(i+1), len(points) <= maxNumberedNodes)
				}
			}
		}
	}}
}

func (n *Network) state(node int) State {
	if node < len(n.States) {
		return n.States[node]
	}
	return Normal
}

// drawNode always numbers a node in trouble.
func drawNode(pen *pen, c draw.Canvas, at vg.Point, radius vg.Length, state State, number string, numbered bool) {
	background, foreground := shade(0.05)
	if state != Normal {
		background, radius, numbered = state.colour(), max(radius, 7), true
	}
	if state == Paused {
		foreground = color.White
	}
	// The shapes tell the states apart in grey too.
	outline := marker{corners: 28, radius: float64(radius), waist: 1}
	switch state {
	case Straggler:
		outline = marker{corners: 16, radius: 1.45 * float64(radius), waist: 0.72}
	case Paused, WasPaused:
		outline = marker{corners: 4, turn: 45, radius: 1.4 * float64(radius), waist: 1}
	default:
	}
	shape(c, outline.polygon(at), background, draw.LineStyle{Color: ink, Width: 0.5})
	if numbered && radius >= 4 && number != "" {
		pen.write(c, number, min(1.15*radius, textSize), foreground, at, draw.XCenter)
	}
}

// drawLinks draws heavier edges wider, those of a dense graph thinner, and those in trouble on top.
func (n *Network) drawLinks(c draw.Canvas, points []vg.Point, shading *scale) {
	links, heaviest := slices.Clone(n.Links), 0.0
	for _, link := range links {
		heaviest = max(heaviest, link.Weight)
	}
	slices.SortStableFunc(links, func(a, b Link) int { return cmp.Compare(a.State, b.State) })
	full := vg.Length(min(1.8, 14/math.Sqrt(float64(len(links)))))
	for _, link := range links {
		if !n.Layout.joins(link.Edge) {
			continue
		}
		style := draw.LineStyle{Color: edgeInk, Width: full}
		if shading != nil {
			style.Color, _ = shade(palest + (1-palest)*shading.place(link.Shade))
		}
		if share := link.Weight / heaviest; link.Rival {
			style.Width, style.Dashes = 0.55*full, rivalDashes
		} else if share > 0 && share < 1 {
			style.Width *= vg.Length(0.25 + 0.75*share)
		}
		drawLink(c, points[link.I], points[link.J], link, style)
	}
}

func drawLink(c draw.Canvas, from, to vg.Point, link Link, style draw.LineStyle) {
	if link.State >= WasCut {
		style.Color, style.Width = link.State.colour(), 2.6
	}
	c.StrokeLines(style, []vg.Point{from, to})
	switch link.State {
	case Lossy:
		// A dot leaves the line its colour. It is off the middle, where many links cross.
		dot := marker{corners: 12, radius: (1 + 3*math.Sqrt(link.Loss)) * math.Sqrt(float64(style.Width)), waist: 1}
		c.FillPolygon(link.State.colour(), dot.polygon(between(from, to, 0.4)))
	case Cut:
		middle := between(from, to, 0.5)
		c.FillPolygon(color.White, marker{corners: 16, radius: 6, waist: 1}.polygon(middle))
		cross(c, middle, 3.6, style.Color)
	default:
	}
}

func (n *Network) legend(pen *pen) []legendEntry {
	var entries []legendEntry
	for i, name := range n.Names {
		if name != "" && len(n.Layout.places) <= maxNamedNodes && i < len(n.Layout.places) {
			entries = append(entries, legendEntry{label: strconv.Itoa(i+1) + ": " + pen.fit(name, pen.pageWidth/2-35)})
		}
	}
	edge := draw.LineStyle{Color: edgeInk, Width: 1.8}
	if slices.ContainsFunc(n.Links, func(l Link) bool { return l.Rival }) {
		entries = append(entries, lineEntry("edge of the graph", edge),
			lineEntry("link to a rival", draw.LineStyle{Color: edgeInk, Width: 1, Dashes: rivalDashes}))
	}
	for state := Cut; state > Normal; state-- {
		if slices.ContainsFunc(n.Links, func(l Link) bool { return l.State == state }) {
			entries = append(entries, legendEntry{state.String(), func(c draw.Canvas, from, to vg.Point) {
				drawLink(c, from, to, Link{State: state, Loss: 0.2}, edge)
			}})
		} else if slices.Contains(n.States, state) {
			entries = append(entries, legendEntry{state.String(), func(c draw.Canvas, from, to vg.Point) {
				// A node is too large for a row of the legend.
				small := draw.Canvas{Canvas: zoomedCanvas{c, 0.55}}
				drawNode(pen, small, between(from, to, 0.5).Scale(1/0.55), 0, state, "", false)
			}})
		}
	}
	return entries
}

func (n *Network) table() [][]string {
	rows := [][]string{{"from", "to", "weight"}}
	live := n.States != nil
	if live {
		rows[0] = append(rows[0], "rival", "staleness", "loss", "state")
	}
	for _, link := range n.Links {
		row := cell.Numbers(float64(link.I+1), float64(link.J+1), link.Weight)
		if live {
			row = append(row, strconv.FormatBool(link.Rival), cell.Number(link.Shade), cell.Number(link.Loss), link.State.String())
		}
		rows = append(rows, row)
	}
	return rows
}
