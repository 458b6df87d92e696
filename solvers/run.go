package solvers

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/topology"
)

// run is a Config with the game, graph, presence and steps now in force, and
// what follows from them for all players alike. It changes only between steps.
//
// Multipliers and auxiliary variables stay in the units of the first steps, so
// that mail under way keeps its meaning. A later row_scale, c times the first,
// runs as dual steps times c² on that row, and edge weights over c².
type run struct {
	Config
	// links has every edge that is ever on, and games every game that is ever in force.
	links *topology.Graph
	games []*games.Game
	// departures tells that some player is ever away.
	departures bool
	present    int
	// standIn is the player who now carries the absent players' nonlinear terms,
	// and standIns lists all who ever do.
	standIn  int
	standIns []int
	// ownOffsets is where each player's own constraints start among those of all.
	ownOffsets []int

	// rowScale is the first row_scale. rowGain is c² and rowWeight 1/c², or both are nil while c is 1.
	rowScale, rowGain, rowWeight []float64
	scalesRows                   bool
	// share is b_i after rowScale. floor is 0 on inequality rows and −∞ on equality rows.
	share, floor []float64
	// metric is the square of variable_scale: for all of x, or for the largest player if it is even.
	metric []float64
	// zeros is as long as the multiplier and as any decision.
	zeros []float64
	// lastA is the last A_i that was scaled, and its result: many games give all players the same.
	lastA [2][]games.Entry
	// workspaces are those of ad-aggregative.
	workspaces []*workspace
	// rest is set while a team that starts from given multipliers is built.
	rest *restingState
}

func newRun(c Config) *run {
	r := &run{Config: c, links: c.Graph, games: []*games.Game{c.Game}, departures: slices.Contains(c.Away, true)}
	graphs := []*topology.Graph{c.Graph}
	r.standIns = []int{standIn(c.Away)}
	for _, change := range c.Changes {
		r.standIns = append(r.standIns, standIn(change.Away))
		if change.Graph != nil && !slices.Contains(graphs, change.Graph) {
			graphs = append(graphs, change.Graph)
		}
		if change.Game != nil && !slices.Contains(r.games, change.Game) {
			r.games = append(r.games, change.Game)
		}
		r.departures = r.departures || slices.Contains(change.Away, true)
	}
	if len(graphs) > 1 {
		r.links = topology.Union(graphs...)
	}
	longest := len(c.Game.Rows)
	for i := range c.Game.Players {
		longest = max(longest, c.Game.Players[i].Size())
	}
	r.zeros, r.rowScale = make([]float64, longest), make([]float64, len(c.Game.Rows))
	for row := range r.rowScale {
		r.rowScale[row] = r.option(stepsize.RowScale, row, 1)
		r.scalesRows = r.scalesRows || r.rowScale[row] != 1
	}
	r.readGame()
	r.readSteps()
	if c.Multipliers != nil {
		r.rest = newRestingState(r)
	}
	return r
}

// option returns entry k of a step key that every solver takes. A solver that
// declares a key of that name gives it a meaning of its own.
func (r *run) option(key string, k int, absent float64) float64 {
	if len(r.Steps[key]) == 0 || r.Method.hasKey(key) {
		return absent
	}
	return r.Steps.at(key, k)
}

func (r *run) isAway(i int) bool { return r.Away != nil && r.Away[i] }

// dynamic tells that a player's edges may differ from one step to the next.
func (r *run) dynamic() bool {
	return r.Graph.Dwell() > 0 || len(r.Changes) > 0 || r.departures || r.timesOut()
}

// timesOut tells that the players leave out silent neighbours.
func (r *run) timesOut() bool { return r.Timeout > 0 && r.Lossy && r.Method.leavesOutSilentLinks() }

// readGame shares b among the players who are present.
func (r *run) readGame() {
	r.present = len(r.Game.Players)
	for _, away := range r.Away {
		if away {
			r.present--
		}
	}
	if r.present == len(r.Game.Players) {
		r.Away = nil
	}
	r.standIn = standIn(r.Away)
	r.share, r.floor = make([]float64, len(r.Game.Rows)), floors(r.Game.Rows)
	for k, row := range r.Game.Rows {
		r.share[k] = r.rowScale[k] * row.Bound / float64(r.present)
	}
	if r.Game.HasOwnRows() {
		r.ownOffsets = make([]int, len(r.Game.Players)+1)
		for i := range r.Game.Players {
			r.ownOffsets[i+1] = r.ownOffsets[i]
			if own := r.Game.Players[i].Own; own != nil {
				r.ownOffsets[i+1] += len(own.Rows)
			}
		}
	}
}

// hasEdge tells that the graph in force has one of the links, at least at times.
func (r *run) hasEdge(i, j int) bool {
	if r.Graph == r.links {
		return true
	}
	neighbours, _ := r.Graph.Neighbours(i)
	_, found := slices.BinarySearch(neighbours, j)
	return found
}

func (r *run) readSteps() {
	r.metric = make([]float64, max(len(r.zeros), len(r.Steps[stepsize.VariableScale])))
	for a := range r.metric {
		d := r.option(stepsize.VariableScale, min(a, len(r.Steps[stepsize.VariableScale])-1), 1)
		r.metric[a] = d * d
	}
	vectors(len(r.rowScale), &r.rowGain, &r.rowWeight)
	for k, first := range r.rowScale {
		c := r.option(stepsize.RowScale, k, 1) / first
		r.rowGain[k], r.rowWeight[k] = c*c, 1/(c*c)
	}
	// Only the built-in rules apply rowWeight, so the others keep their first row_scale.
	if !r.Method.BuiltIn() || !slices.ContainsFunc(r.rowGain, func(gain float64) bool { return gain != 1 }) {
		r.rowGain, r.rowWeight = nil, nil
	}
}

func (r *run) metricOf(p *games.Player) []float64 {
	if len(r.Steps[stepsize.VariableScale]) > 1 && !r.Method.hasKey(stepsize.VariableScale) {
		return r.metric[p.Offset:][:p.Size()]
	}
	return r.metric[:p.Size()]
}

// scaledRows returns A_i after rowScale.
func (r *run) scaledRows(a []games.Entry) []games.Entry {
	if !r.scalesRows {
		return a
	}
	if !slices.Equal(a, r.lastA[0]) {
		r.lastA = [2][]games.Entry{a, slices.Clone(a)}
		for k, e := range a {
			r.lastA[1][k].Value *= r.rowScale[e.Row]
		}
	}
	return r.lastA[1]
}

// countingAwayAsZero turns a player's estimate, which follows those who are
// present, into one of the whole game's x or average.
func (r *run) countingAwayAsZero(estimate []float64) []float64 {
	estimate = slices.Clone(estimate)
	switch {
	case r.Method.Averages():
		floats.Scale(r.presentShare(), estimate)
	case len(estimate) == r.Game.Size():
		for j, away := range r.Away {
			if away {
				clear(block(r.Game, estimate, j))
			}
		}
	}
	return estimate
}

func (r *run) presentShare() float64 { return float64(r.present) / float64(len(r.Game.Players)) }

// blocks returns some players' parts of a vector laid out like x.
func (r *run) blocks(whole []float64, players []int) [][]float64 {
	parts := make([][]float64, len(players))
	for k, j := range players {
		parts[k] = block(r.Game, whole, j)
	}
	return parts
}

// block returns player j's part of a vector laid out like x.
func block(game *games.Game, whole []float64, j int) []float64 {
	p := &game.Players[j]
	return whole[p.Offset : p.Offset+p.Size()]
}
