package scenario

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
)

const (
	version     = 1
	defaultSeed = 1
)

// Build reads and checks the whole scenario, with its data files.
func (d *Document) Build() (*Scenario, error) { return d.build(nil, true) }

// BuildFor is Build for a game made in Go, which replaces the game key.
func (d *Document) BuildFor(game *games.Game) (*Scenario, error) { return d.build(game, true) }

// BuildGame checks every key but builds only the game: the result has no Graph,
// no Start and no resolved form.
func (d *Document) BuildGame() (*Scenario, error) { return d.build(nil, false) }

// top starts a reading of the document.
func (d *Document) top() block {
	r := &reader{document: d, vectors: make(map[dataFile][]float64), tables: make(map[*tree.Node]*tree.Node)}
	r.notice(d.notice)
	root := field{reader: r, node: &d.root}
	// A later version may have other keys, so it is checked before they are.
	stated := field{reader: r, node: d.root.Get("version"), parent: &root, name: "version"}
	if stated.given() && (!stated.isNumber() || stated.number() != version) {
		stated.fail("this gnesim reads scenarios of version %d, not %s", version, text.Label(stated.node.Flow()))
	}
	return root.block(scenarioKeys)
}

func (d *Document) build(game *games.Game, whole bool) (*Scenario, error) {
	top := d.top()
	base := filepath.Base(d.name)
	s := &Scenario{
		Name:     cmp.Or(top.get("name").label(), cleanLabel(strings.TrimSuffix(base, filepath.Ext(base)))),
		Seed:     top.get("seed").seedOr(defaultSeed),
		Solver:   readSolver(top.get("solver")),
		Stop:     readStop(top.get("stop")),
		Game:     game,
		document: d.Clone(),
		tables:   top.tables,
	}
	readSweep(top.get("sweep"))
	s.readGame(top.get("game"))
	if top.err != nil {
		return nil, top.err
	}
	s.players = playersOf(s.Game)
	s.readSchedule(top)
	if whole && top.err == nil {
		top.check(s.Schedule.Validate(s.players.size()))
	}
	s.readStart(top.get("start"), whole)
	s.readGraph(top.get("graph"), whole)
	if top.err != nil {
		return nil, top.err
	}
	// Concurrent users of the scenario must find the roster ready.
	s.players.named("")
	s.Notices = top.notices
	return s, nil
}
