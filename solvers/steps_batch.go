package solvers

import (
	"fmt"

	"github.com/gnesim/gnesim/games"
)

// ChooseBatch returns the batch schedule for a run, and notices for the user.
// given is the user's schedule, or nil for the default.
func (m *Method) ChooseBatch(game *games.Game, given *Batch) (Batch, []string) {
	batch := m.defaultBatch(game)
	if given != nil {
		batch = *given
	}
	needed := 1.0
	if m.inner {
		needed = 2
	}
	var notices []string
	switch {
	case !game.Noisy && !m.inner:
		if given != nil {
			notices = append(notices, "solver.batch is not used, since the game has no noise")
		}
	case !m.proof.CoversNoise:
		notices = append(notices, "no theorem here covers noise for "+m.Name)
		if batch.Scale <= 0 || batch.Power <= 0 {
			notices = append(notices, "solver.batch does not grow, so the error will stall at the level of the noise")
		}
	case batch.Scale <= 0 || batch.Power <= needed:
		notices = append(notices, fmt.Sprintf("solver.batch grows too slowly for the theorem of %s, which needs a positive scale and a power above %g; the error may stall", m.Name, needed))
	}
	return batch, notices
}

// defaultBatch grows just faster than the theorem needs, since a batch that is
// drawn sample by sample costs its size.
func (m *Method) defaultBatch(game *games.Game) Batch {
	switch {
	case !m.inner:
		return Batch{Base: 1, Scale: 1, Power: 1.5}
	case game.Noisy || game.Smoothed != nil:
		return Batch{Base: 20, Scale: 5e-4, Power: 2.1}
	default:
		// The inner error of a smooth, exact gradient falls at least as 1/T².
		return Batch{Base: 100, Scale: 2e-6, Power: 2.1}
	}
}
