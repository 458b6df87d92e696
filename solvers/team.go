package solvers

import (
	"fmt"
	"math"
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
}

// Team is the players of one run, wired together, for an engine to drive.
type Team struct {
	Players []Player
	// Exchanges is the number of barriers in a round, or 0 if there are none.
	Exchanges int
	// Wirings has an entry per exchange, and one for an asynchronous solver.
	Wirings []*mailbox.Wiring

	locals   []*Local
	rowScale []float64
}

// NewTeam builds every player at its start.
func NewTeam(c Config) (team *Team, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			team, err = nil, fmt.Errorf("setting up solver %s: %v", c.Method.Name, cause)
		}
	}()
	n := len(c.Game.Players)
	team = &Team{Players: make([]Player, n), Exchanges: c.Method.Exchanges, locals: make([]*Local, n), rowScale: make([]float64, len(c.Game.Rows))}
	for r := range team.rowScale {
		team.rowScale[r] = c.Steps.at(keyRowScale, r)
	}
	boxes, rows := make([]mailbox.Box, n), newRowData(&c)
	for i := range n {
		team.locals[i] = newLocal(&c, rows, i)
		neighbours, weights := c.neighbours(i)
		team.Players[i] = c.Method.New(&Setup{
			Index: i, Players: n, Local: team.locals[i], Neighbours: neighbours, Weights: weights,
			Mailbox: &boxes[i], Lossy: c.Lossy, config: &c,
		})
		if state := team.Players[i].State(); len(state.X) != team.locals[i].Size() || len(state.Multiplier) != len(c.Game.Rows) {
			return nil, fmt.Errorf("solver %s: the state of player %d does not have the game's sizes", c.Method.Name, i+1)
		}
	}
	if team.Wirings, err = mailbox.Connect(boxes, c.Method.Exchanges); err != nil {
		return nil, fmt.Errorf("solver %s: %w", c.Method.Name, err)
	}
	return team, nil
}

func (c *Config) neighbours(i int) ([]int, []float64) {
	neighbours, weights := c.Graph.Neighbours(i)
	return neighbours, scaled(c.Steps.at(keyWeight, 0), weights)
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
}

// Report describes player i, reusing the multiplier of an earlier report. Its
// other slices are the player's own, and hold until its next step.
func (t *Team) Report(i int, report *Report) {
	multiplier := report.Multiplier[:0]
	report.State = t.Players[i].State()
	for r, value := range report.Multiplier {
		multiplier = append(multiplier, value*t.rowScale[r])
	}
	report.Multiplier, report.Samples = multiplier, t.locals[i].samples
}

// Memory estimates the bytes that a method's players and their mail need. It
// is cheap also where the answer is far too large.
func (m *Method) Memory(game *games.Game, graph *topology.Graph, maxDelay int) float64 {
	const (
		word      = 8
		perPlayer = 3000
		perTap    = 100
		// A vector is held by its owner, in its working copies and in a few posts.
		copies = 5
	)
	players, n, rows := float64(len(game.Players)), float64(game.Size()), float64(len(game.Rows))
	links := 2 * float64(graph.EdgeCount())
	numbers, taps := 2*copies*(n+players*rows), 2*links
	if m.estimates != averageEstimate {
		rivals := rivalCount(game)
		taps += rivals
		numbers += 2 * rivals * n / players
		links = math.Max(links, rivals)
	}
	switch {
	case m.estimates == wholeEstimate && m.inner:
		numbers += 3 * copies * players * n
	case m.estimates == wholeEstimate:
		numbers += copies * players * n
	case m.Exchanges == 0:
		late := float64(maxDelay) * links / players
		numbers += copies*float64(graph.EdgeCount())*rows + late*(n/players+2*rows+16)
	}
	if m.twoHops {
		for j := range game.Players {
			neighbours, _ := graph.Neighbours(j)
			taps += float64(len(neighbours)) * float64(len(neighbours)) / 2
		}
	}
	return word*numbers + perTap*taps + perPlayer*players
}

// rivalCount estimates the sum of the players' numbers of rivals from a few of them.
func rivalCount(game *games.Game) float64 {
	const looks = 32
	stride := (len(game.Players) + looks - 1) / looks
	sum := 0
	for i := 0; i < len(game.Players); i += stride {
		sum += len(game.Players[i].Cost.Rivals())
	}
	return float64(sum) * float64(stride)
}
