package solvers

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/topology"
)

// Config is everything that decides how players respond to their mail.
type Config struct {
	Method *Method
	Game   *games.Game
	Graph  *topology.Graph
	// Steps has every key of the method.
	Steps   Steps
	Batch   Batch
	DrawAll bool
	Seed    uint64
	// Start is the first x.
	Start []float64
	// Lossy tells that writes may be dropped and are not sent again.
	Lossy bool
	// Halt, once set, makes a player fail in the middle of a long step. It may be nil.
	Halt *atomic.Bool

	// Multipliers is nil, or holds the first multiplier of each player, or one for
	// all, in the game's units. Auxiliary variables and estimates then start at the
	// values that they would keep if Start were an equilibrium.
	Multipliers [][]float64
	// OwnMultipliers is nil, or holds the first multipliers of the players' own
	// constraints, one player after the other.
	OwnMultipliers []float64

	// Away is nil, or tells for each player whether it is away at the start.
	Away []bool
	// Changes lists what Team.Apply will be given, so that the links cover it all.
	Changes []Change
	// Timeout is the number of its own activations after which a player first
	// leaves out a neighbour that it has not heard from, or 0 for never.
	Timeout int

	// ReleasedBatch rounds batch sizes as runs of format 1 did, and ColdProjection
	// projects as they did.
	ReleasedBatch, ColdProjection bool

	// Hosted is nil, or tells which players to build. The others stay nil.
	Hosted []bool
	// Connect, if set, is called in place of mailbox.Connect.
	Connect func(boxes []mailbox.Box, exchanges int) ([]*mailbox.Wiring, error)
}

// Team is the players of one run, wired together, for an engine to drive.
type Team struct {
	Players []Player
	// Exchanges is the number of barriers in a round, or 0 if there are none.
	Exchanges int
	// Wirings has an entry per exchange, and one for an asynchronous solver.
	Wirings []*mailbox.Wiring

	run    *run
	setups []*Setup
}

// NewTeam builds every hosted player at its start.
func NewTeam(c Config) (team *Team, err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case error:
			team, err = nil, fmt.Errorf("setting up solver %s: %w", c.Method.Name, cause)
		default:
			team, err = nil, fmt.Errorf("setting up solver %s: %v", c.Method.Name, cause)
		}
	}()
	n := len(c.Game.Players)
	team = &Team{Players: make([]Player, n), Exchanges: c.Method.Exchanges, run: newRun(c), setups: make([]*Setup, n)}
	boxes := make([]mailbox.Box, n)
	for i := range n {
		if c.Hosted != nil && !c.Hosted[i] {
			continue
		}
		if err := team.build(i, &boxes[i]); err != nil {
			return nil, err
		}
	}
	connect := c.Connect
	if connect == nil {
		connect = mailbox.Connect
	}
	if team.Wirings, err = connect(boxes, c.Method.Exchanges); err != nil {
		return nil, fmt.Errorf("solver %s: %w", c.Method.Name, err)
	}
	team.run.rest = nil
	return team, nil
}

func (t *Team) build(i int, box *mailbox.Box) error {
	s, method := newSetup(t.run, i, box), t.run.Method
	player := method.New(s)
	adapt(player)
	if state := player.State(); len(state.X) != s.Local.Size() || len(state.Multiplier) != s.Local.Rows() {
		return fmt.Errorf("solver %s: the state of player %d does not have the game's sizes", method.Name, i+1)
	}
	if s.dynamic != nil {
		player = s.dynamic.wrap(player)
	}
	if method.BuiltIn() {
		// Nothing needs the declarations once they are connected.
		s.Mailbox = nil
	}
	t.Players[i], t.setups[i] = player, s
	return nil
}

func adapt(player Player) {
	if adapter, ok := player.(Adapter); ok {
		adapter.Adapt()
	}
}

// Linked tells whether one player ever writes to another.
func (t *Team) Linked(writer, reader int) bool {
	return slices.ContainsFunc(t.Wirings, func(w *mailbox.Wiring) bool {
		return slices.Contains(w.Links.Readers[w.Links.Start[writer]:w.Links.Start[writer+1]], int32(reader))
	})
}

// Report is what the observer learns of one player.
type Report struct {
	// State has the multiplier in the game's own units.
	State
	Samples int64
	// Own holds the multipliers of the player's own constraints.
	Own []float64
	// Away tells that the player has left. Its decision is then 0, and the rest is as it left it.
	Away bool
}

// Report describes player i, and may reuse the memory of an earlier report by this
// team. Its slices may be the player's own, and hold until the player's next step.
func (t *Team) Report(i int, report *Report) {
	multiplier, local := report.Multiplier[:0], t.setups[i].Local
	report.State = t.Players[i].State()
	if t.run.scalesRows {
		for r, value := range report.Multiplier {
			multiplier = append(multiplier, value*t.run.rowScale[r])
		}
		report.Multiplier = multiplier
	}
	report.Samples, report.Own, report.Away = local.samples, local.ownMultipliers(), t.run.isAway(i)
	if report.Away {
		report.X = t.run.zeros[:len(report.X)]
	}
	if t.run.Away != nil && report.Estimate != nil {
		report.Estimate = t.run.countingAwayAsZero(report.Estimate)
	}
}
