package scenario

import (
	"cmp"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/table"
	"github.com/gnesim/gnesim/internal/limits"
	"github.com/gnesim/gnesim/topology"
)

// readGraph starts from s.graph, which a preset may have filled. A type replaces
// that graph, and other keys alone adjust it.
func (s *Scenario) readGraph(f field, build bool) {
	b := f.block(graphTypes.keys())
	if kind := cmp.Or(b.get("type").choice(graphTypes.names()), graphTypes.implied(b, "edges", "file")); kind != "" {
		s.graph = topology.Spec{Type: kind}
	}
	spec := &s.graph
	spec.Type = cmp.Or(spec.Type, "competition")
	b = graphTypes.narrow(b, spec.Type)
	s.graphSeed = b.get("seed").seedOr(s.gameSeed)
	if chords := b.get("chords"); chords.given() {
		spec.Chords = chords.count(0, limits.Edges)
	}
	spec.Degree = cmp.Or(b.get("degree").positive(), spec.Degree)
	spec.Probability = cmp.Or(b.get("probability").positive(), spec.Probability)
	spec.Weight = cmp.Or(b.get("weight").positive(), spec.Weight)
	locate := func(err error) error { return err }
	if spec.Type == "edges" {
		locate = s.readEdges(b)
	}
	if build && f.err == nil {
		var err error
		s.Graph, err = spec.Build(s.players.size(), s.graphSeed, func(i int) []int { return s.Game.Players[i].Cost.Rivals() })
		f.parent.check(locate(err))
	}
}

// readEdges returns the function that finds a bad edge's line in its file.
func (s *Scenario) readEdges(b block) func(error) error {
	var (
		spec, listed = &s.graph, b.get("edges")
		file         string
		lines        []int
	)
	switch {
	case b.get("file").given() && listed.given():
		listed.fail("give either edges or file, not both")
	case b.get("file").given():
		spec.Edges, file, lines = s.readEdgeFile(b)
	case listed.namesFile():
		spec.Edges, file, lines = s.readEdgeFile(listed.fileBlock(fileKeys))
	case listed.given():
		spec.Edges = listOf(listed, s.readEdge)
	case spec.Edges == nil:
		b.fail("the type edges needs edges or file")
	}
	if spec.Weight != 0 {
		spec.Edges = slices.Clone(spec.Edges)
		for k := range spec.Edges {
			spec.Edges[k].Weight *= spec.Weight
		}
		spec.Weight = 0
	}
	return func(err error) error { return atLine(err, "graph.edges", file, lines) }
}

func (s *Scenario) readEdge(f field) topology.Edge {
	if length := f.length(limits.Values); length != 2 && length != 3 {
		f.fail("must be [player, player] or [player, player, weight]")
	}
	edge := topology.Edge{Weight: 1}
	for i, part := range f.items() {
		switch i {
		case 0:
			edge.I = s.players.read(part)
		case 1:
			edge.J = s.players.read(part)
		default:
			edge.Weight = part.required().positive()
		}
	}
	return edge
}

func (s *Scenario) readEdgeFile(b block) (edges []topology.Edge, name string, lines []int) {
	source := b.dataFile()
	file, ok := b.load(source)
	if !ok {
		return nil, "", nil
	}
	nodes := table.Nodes{Count: s.players.size(), Named: s.players.named, Names: s.players.givenNames()}
	edges, lines, err := table.ReadEdges(file, source.options, nodes)
	b.check(err)
	return edges, file.Name, lines
}
