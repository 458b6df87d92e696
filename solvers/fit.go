package solvers

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/topology"
)

// Check says why the solver does not fit a game, and names those that do.
func (m *Method) Check(game *games.Game) error {
	return m.refuse("this game", func(m *Method) error { return m.checkGame(game) })
}

// CheckRun is Check for a game on a graph, in a run with or without changes.
func (m *Method) CheckRun(game *games.Game, graph *topology.Graph, changes bool) error {
	switching := graph.Dwell() > 0
	if !switching && !changes {
		return m.Check(game)
	}
	return m.refuse("this scenario", func(m *Method) error {
		switch {
		case switching && !m.Switching && m.BuiltIn():
			return errors.New("cannot take a switching graph, since the state at which it comes to rest depends on the graph")
		case switching && !m.Switching:
			return errors.New("does not take a switching graph")
		case changes && !m.Changes:
			return errors.New("does not take changes during a run")
		}
		return m.checkGame(game)
	})
}

// refuse returns the solver's failure of a check, with the solvers that pass it.
func (m *Method) refuse(subject string, check func(*Method) error) error {
	err := check(m)
	if err == nil {
		return nil
	}
	fitting := namesOf(func(other *Method) bool { return check(other) == nil })
	if fitting == "" {
		return fmt.Errorf("%s %w, and no other solver fits %s", m.Name, err, subject)
	}
	return fmt.Errorf("%s %w; %s fits %s", m.Name, err, subject, fitting)
}

// namesOf lists the solvers that pass a test.
func namesOf(passes func(*Method) bool) string {
	var names []string
	for _, m := range methods() {
		if passes(m) {
			names = append(names, m.Name)
		}
	}
	return strings.Join(names, ", ")
}

func (m *Method) checkGame(game *games.Game) error {
	switch {
	case game.Smoothed != nil && !m.inner:
		return errors.New("needs smooth costs, and one here, or a constraint, is nonsmooth (abs, min or max of a variable)")
	case m.Averages() && !isAggregative(game):
		return errors.New("takes only games of type aggregative")
	case m.Constraints < SeparableRows && game.HasNonlinearRows():
		return errors.New("takes only affine shared constraints, and one here is nonlinear")
	case m.Constraints < AllConstraints && game.HasOwnRows():
		return errors.New("cannot take a player's own constraint that is nonlinear or holds others' variables")
	case m.Constraints < AllConstraints && game.HasCoupledRows():
		return errors.New("takes only shared constraints that are a sum of one term per player, and one here is not")
	case m.Fits != nil:
		return m.Fits(game)
	}
	return nil
}

func isAggregative(game *games.Game) bool {
	for i := range game.Players {
		if _, ok := game.Players[i].Cost.(games.AggregativeCost); !ok {
			return false
		}
	}
	return true
}

func onlyEqualities(game *games.Game) error {
	if game.Inequalities() > 0 {
		return errors.New("takes only equality rows, and this game has inequality rows")
	}
	return nil
}
