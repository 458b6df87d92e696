package scenario

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/input"
)

const (
	version     = 1
	defaultSeed = 1
)

// Build reads and checks the whole scenario, with its data files.
func (d *Document) Build() (*Scenario, error) { return d.build(&Scenario{}) }

// BuildFor is Build for a game made in Go, which replaces the game key.
func (d *Document) BuildFor(game *games.Game) (*Scenario, error) {
	return d.build(&Scenario{Game: game})
}

// BuildGame checks every key but builds no graph: the result has no Graph and no resolved form.
func (d *Document) BuildGame() (*Scenario, error) { return d.build(&Scenario{gameOnly: true}) }

// top starts a reading of the document.
func (d *Document) top() field {
	r := &reader{document: d, vectors: make(map[fileKey][]float64), tables: make(map[*tree.Node]*tree.Node)}
	r.notice(d.notice)
	root := field{reader: r, node: &d.root}
	// A later version may have other keys, so it is checked before they are.
	stated := root.child("version")
	if stated.given() && (!stated.isNumber() || stated.number() != version) {
		stated.fail("this gnesim reads scenarios of version %d, not %s", version, input.Label(stated.node.Flow()))
	}
	return root
}

// child returns the place of one key of a map whose other keys are not checked.
func (f field) child(name string) field {
	return field{reader: f.reader, node: f.node.Get(name), parent: &f, name: name}
}

func (d *Document) build(s *Scenario) (*Scenario, error) {
	s.document = d.Clone()
	top := s.document.top()
	s.tables = top.tables
	if scenarioForm.read(top, s); top.err != nil {
		return nil, top.err
	}
	base := filepath.Base(d.name)
	s.Name = cmp.Or(s.Name, cleanLabel(strings.TrimSuffix(base, filepath.Ext(base))))
	// Concurrent users of the scenario must find the roster ready.
	s.players.named("")
	s.Notices, s.Warnings = top.notices, top.warnings
	return s, nil
}

var scenarioForm form[Scenario]

// The form cannot be its variable's initial value, since changes are read through it.
func init() { scenarioForm = section("", (*Scenario).keys) }

func (s *Scenario) keys(k keys) {
	bind(k, "$schema", new(string), verbatim.unwritten(), "For editors.")
	bind(k, "version", new(version), whole(version, version), "The version of the format, which is 1.")
	bind(k, "name", &s.Name, label.optional(), "Shown in results. Default: the file's name.")
	bind(k, "seed", &s.Seed, seed.or(defaultSeed), "Drives every random draw. Default 1.")
	bind(k, "sweep", new(Sweep), sweepForm, "The runs that gnesim sweep compares.")
	bind(k.writtenIf(s.spec != nil), "game", s, gameForm, "A preset, or a game of some type.")
	if k.failed() {
		return
	}
	bind(k, "graph", s, graphForm, "Who talks to whom.")
	bind(k, "solver", &s.Solver, solverForm, "The update rule and its step sizes.")
	if k.failed() {
		return
	}
	s.scheduleKeys(k)
	bind(k, "start", s, startForm, "The first decisions: nearest, random, a list, or a stored result.")
	bind(k, "stop", &s.Stop, stopForm, "The first of these that is met ends the run.")
	bind(k, "reference", &s.NoReference, either("auto", "none").optional(), "none skips the central solve.")
	bind(k, "record", &s.Record, recordForm.optional(), "What trajectory.csv holds.")
	if k.reading() && k.in.err == nil && !s.gameOnly {
		s.Graph = s.graph.build(*k.in.field, s.Game)
	}
	bind(k.writtenIf(len(s.Changes) > 0), "changes", s, changesForm, "What happens to the game, the graph and the players during the run.")
}
