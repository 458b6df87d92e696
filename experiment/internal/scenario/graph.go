package scenario

import (
	"fmt"
	"math"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/table"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/limits"
	"github.com/gnesim/gnesim/topology"
)

// graphSpec is the graph block, or an entry of a switching graph.
type graphSpec struct {
	topology.Spec
	seed    uint64
	entries []graphSpec
	// file and lines tell where the edges stand, if they come from a file.
	file  string
	lines []int
}

var (
	fixedGraphs = []string{"competition", "complete", "ring", "path", "star", "grid", "random", "regular", "edges"}
	edgesForm   = lines(value(arrayOf(textSchema), readEdge, writeEdge))
	entriesForm = lines(newEntryForm())
	graphBlock  = section("graph", (*graphSpec).keys).shortFor("type")
	graphForm   = form[Scenario]{
		schema:      graphBlock.schema,
		read:        func(f field, s *Scenario) { s.readGraph(f) },
		write:       func(w *writer, s *Scenario) { graphBlock.write(w, &s.graph) },
		readsAbsent: true,
	}
)

// readGraph starts from a preset's graph. A type replaces that, and other keys alone adjust it.
func (d *description) readGraph(f field) {
	d.graph = graphSpec{seed: d.gameSeed}
	if preset, ok := d.spec.(*presetSpec); ok {
		var err error
		d.graph.Spec, err = preset.Graph()
		f.parent.child("game").check(err)
	}
	graphBlock.read(f, &d.graph)
}

func (g *graphSpec) keys(k keys) {
	k = g.bindType(k, append(slices.Clip(fixedGraphs), "switching"), "edges", "file", "graphs", "every")
	bind(k, "seed", &g.seed, seed, "Default: the game's seed.")
	g.fixedKeys(k, "random", "switching")
	k = k.only("switching")
	bind(k, "every", &g.Every, whole[int64](1, math.MaxInt64).required(), "The steps that each graph lasts.")
	bind(k, "graphs", &g.entries, entriesForm.optional(), "The graphs that take turns. Only their union must be connected.")
	if k.reading() {
		for _, entry := range g.entries {
			g.Graphs = append(g.Graphs, entry.Spec)
		}
	}
}

// newEntryForm also takes a bare list of edges.
func newEntryForm() form[graphSpec] {
	block := object("graphEntry", func(g *graphSpec, k keys) {
		g.fixedKeys(g.bindType(k, fixedGraphs, "edges", "file"), "random")
	}).shortFor("type")
	f := block
	f.schema = anyOf(block.schema, arrayOf(arrayOf(textSchema)))
	f.read = func(place field, g *graphSpec) {
		if place.required().is(tree.List) {
			place.node = new(tree.NewMap(place.node.Origin, []string{"edges"}, []tree.Node{*place.node}))
		}
		block.read(place, g)
	}
	return f
}

func (g *graphSpec) bindType(k keys, types []string, implying ...string) keys {
	implied := k.impliedType(implying...)
	if k.get("type").given() || implied != "" {
		g.Spec = topology.Spec{}
	}
	return bindType(k, &g.Type, choice[string](types...), "Default: competition, or a preset's own.", implied, g.Type, "competition")
}

// fixedKeys binds what the graph and its entries share. drawn are the types that take a probability.
func (g *graphSpec) fixedKeys(k keys, drawn ...string) {
	bind(k.only("ring"), "chords", &g.Chords, whole(0, limits.Edges).optional(), "The number of random extra edges.")
	bind(k.only("random", "regular"), "degree", &g.Degree, positive.optional(), "The degree of a regular graph, or the mean degree of a random one.")
	bind(k.only(drawn...), "probability", &g.Probability, positive.optional(),
		"The share of pairs that a random graph joins, or the chance that an edge of a switching graph is on.")
	bind(k, "weight", &g.Weight, positive.optional(), "Multiplies every edge's weight. Default 1.")

	k = k.only("edges")
	file, listed := new(dataFile), edgesForm
	file.keys(k)
	listed.schema = anyOf(listed.schema, plainFile.schema)
	if edges := k.get("edges"); file.place.given() && edges.given() {
		edges.fail("give either edges or file, not both")
	} else if edges.namesFile() {
		file, listed.read = edges.dataFile(plainFile), func(field, *[]topology.Edge) {}
	}
	bind(k, "edges", &g.Edges, listed, "Each is [player, player] or [player, player, weight].")
	if k.reading() && k.applies() {
		g.completeEdges(k, file)
	}
}

func (g *graphSpec) completeEdges(k keys, source *dataFile) {
	switch {
	case source.place.given():
		if file, ok := source.load(); ok {
			players := k.in.players
			var err error
			g.Edges, g.lines, err = table.ReadEdges(file, source.options, table.Nodes{Count: players.size(), Named: players.namedInFile, Names: players.givenNames()})
			source.check(err)
			g.file = file.Name
		}
	case g.Edges == nil && !k.get("edges").given():
		k.in.fail("the type edges needs edges or file")
	}
	if g.Weight != 0 {
		g.Edges = slices.Clone(g.Edges)
		for e := range g.Edges {
			g.Edges[e].Weight *= g.Weight
		}
		g.Weight = 0
	}
}

func readEdge(f field) topology.Edge {
	if length := f.length(limits.Values); length != 2 && length != 3 {
		f.fail("must be [player, player] or [player, player, weight]")
	}
	edge := topology.Edge{Weight: 1}
	for i, part := range f.items() {
		switch i {
		case 0:
			edge.I = f.players.read(part)
		case 1:
			edge.J = f.players.read(part)
		default:
			edge.Weight = part.required().positive()
		}
	}
	return edge
}

func writeEdge(w *writer, edge topology.Edge) {
	w.list(func() {
		w.reference(w.players, edge.I)
		w.reference(w.players, edge.J)
		if edge.Weight != 1 {
			w.number(edge.Weight)
		}
	})
}

// build blames top, the whole scenario, since the errors of topology have whole keys.
func (g *graphSpec) build(top field, game *games.Game) *topology.Graph {
	graph, err := g.Build(len(game.Players), g.seed, func(i int) []int { return game.Players[i].Cost.Rivals() })
	err = atLine(err, "graph.edges", g.file, g.lines)
	for e, entry := range g.entries {
		err = atLine(err, fmt.Sprintf("graph.graphs[%d].edges", e+1), entry.file, entry.lines)
	}
	top.check(err)
	return graph
}
