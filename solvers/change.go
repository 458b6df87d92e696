package solvers

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/topology"
)

// Change is what is in force from some step of a run on.
type Change struct {
	// Game and Graph have all the players, also those who are away. Nil keeps the
	// one in force. The game must have the variables and rows of the first.
	Game  *games.Game
	Graph *topology.Graph
	// Away tells for each player whether it is away. Nil has everybody present.
	Away []bool
}

// SetSteps gives the players new steps. No player may be taking a step. Their
// state and the mail under way keep their meaning, whichever keys change.
func (t *Team) SetSteps(steps Steps) error {
	method := t.run.Method
	for _, key := range method.Keys {
		if len(steps[key.Name]) == 0 {
			return fmt.Errorf("the new steps lack %s, which %s needs", key.Name, method.Name)
		}
	}
	t.run.Steps = steps
	t.run.readSteps()
	return t.update(func(s *Setup) {
		s.Local.readSteps()
		s.readWeights()
	})
}

// Apply puts one of Config.Changes in force. No player may be taking a step.
// Each player keeps its state, and learns its own part of the change.
func (t *Team) Apply(change Change) error {
	r := t.run
	if err := r.checkChange(change); err != nil {
		return err
	}
	if change.Game != nil {
		r.Game = change.Game
	}
	if change.Graph != nil {
		r.Graph = change.Graph
	}
	r.Away = change.Away
	r.readGame()
	return t.update(func(s *Setup) {
		s.Local.readGame()
		s.Local.readSteps()
		s.dynamic.changed = true
	})
}

func (r *run) checkChange(change Change) error {
	listed := slices.ContainsFunc(r.Changes, func(c Change) bool {
		return c.Game == change.Game && c.Graph == change.Graph && slices.Equal(c.Away, change.Away)
	})
	switch {
	case !r.Method.Changes:
		return fmt.Errorf("%s does not take changes during a run", r.Method.Name)
	case !listed:
		return errors.New("the team was not built for this change")
	case len(change.Away) > 0 && !slices.Contains(change.Away, false):
		return errors.New("the change leaves no player in the game")
	case change.Game != nil && !sameShape(r.Game, change.Game):
		return errors.New("the change alters the number of players, variables or rows")
	}
	return nil
}

func sameShape(a, b *games.Game) bool {
	return len(a.Rows) == len(b.Rows) && a.Inequalities() == b.Inequalities() &&
		slices.EqualFunc(a.Players, b.Players, func(p, q games.Player) bool { return p.Size() == q.Size() })
}

// update brings each hosted player's Setup up to date, and lets the player adapt.
func (t *Team) update(read func(*Setup)) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("updating solver %s: %v", t.run.Method.Name, cause)
		}
	}()
	for i, player := range t.Players {
		if player != nil {
			read(t.setups[i])
			adapt(player)
		}
	}
	return nil
}
