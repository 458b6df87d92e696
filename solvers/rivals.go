package solvers

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
)

// Rivals lists the players whose decisions the gradient and the constraints
// read, at any time of the run.
func (l *Local) Rivals() []int {
	r := l.run
	if r.departures && slices.Contains(r.standIns, l.index) && slices.ContainsFunc(r.games, (*games.Game).HasCoupledRows) {
		return slices.Delete(indices(len(r.Game.Players)), l.index, l.index+1)
	}
	rivals := r.games[0].Players[l.index].Cost.Rivals()
	for _, game := range r.games[1:] {
		rivals = slices.Concat(rivals, game.Players[l.index].Cost.Rivals())
		slices.Sort(rivals)
		rivals = slices.Compact(rivals)
	}
	return rivals
}

func indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// standIn returns who carries the absent players' parts of the nonlinear shared
// rows, which need not vanish at a decision of 0: the first player who is present.
func standIn(away []bool) int { return max(slices.Index(away, false), 0) }

// rivalView turns the decisions that a player has into the rivals argument of
// the game in force, in which a player who is away has the decision 0.
type rivalView struct {
	views [][]float64
	// sources holds, for each view, an index in Local.Rivals or one of the constants below.
	sources []int
	// presentShare, if not 0, turns the average over those present into that over all.
	presentShare float64
}

const (
	fromNobody = -1 - iota
	fromSelf
)

// newRivalView serves the functions of player j, as evaluated by l's player. It
// returns nil if they take that player's rivals as they are.
func newRivalView(l *Local, j int) *rivalView {
	r := l.run
	switch {
	case len(r.games) == 1 && !r.departures, r.Method.Averages() && r.Away == nil:
		return nil
	case r.Method.Averages():
		return &rivalView{views: matrix(1, l.Size()), presentShare: r.presentShare()}
	}
	held, read := l.Rivals(), r.Game.Players[j].Cost.Rivals()
	if j == l.index && len(held) == len(read) && r.Away == nil {
		return nil
	}
	v := &rivalView{views: make([][]float64, len(read)), sources: make([]int, len(read))}
	for k, rival := range read {
		at, found := slices.BinarySearch(held, rival)
		switch {
		case rival == l.index:
			at = fromSelf
		case r.isAway(rival) || !found:
			at, v.views[k] = fromNobody, r.zeros[:r.Game.Players[rival].Size()]
		}
		v.sources[k] = at
	}
	return v
}

// of returns the rivals argument. A nil view, or nil rivals, leaves it as it is.
func (v *rivalView) of(own []float64, rivals [][]float64) [][]float64 {
	if v == nil || rivals == nil {
		return rivals
	}
	return v.pick(own, rivals)
}

func (v *rivalView) pick(own []float64, rivals [][]float64) [][]float64 {
	if v.presentShare != 0 {
		floats.ScaleTo(v.views[0], v.presentShare, rivals[0])
	}
	for k, source := range v.sources {
		if source == fromSelf {
			v.views[k] = own
		} else if source != fromNobody {
			v.views[k] = rivals[source]
		}
	}
	return v.views
}
