package scenario

import (
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
	"github.com/gnesim/gnesim/solvers"
)

// Resolved returns the scenario with the given steps, batch and stop, its
// defaults spelt out and its files inlined. Parse and Open turn it into the same
// run. It is JSON, and so also YAML. For a game made in Go it has no game key.
// Without steps, it has those that the user gave, and the rule for the others.
//
// Sweep folders identify their runs by these bytes, so a key that is added to the
// format must be left out at its default.
func (s *Scenario) Resolved(steps solvers.Steps, batch *solvers.Batch, stop Stop) ([]byte, error) {
	if s.Graph == nil {
		return nil, errors.New("scenario: only the game was built")
	}
	run := *s
	run.Solver.Batch, run.Stop = batch, stop
	if len(steps) > 0 {
		run.Solver.Given, run.Solver.Rule = steps, Auto
	}
	w := &writer{rosters: rosters{players: s.players}}
	scenarioForm.write(w, &run)
	if len(w.out) >= limits.FileBytes || w.values > limits.Values {
		return nil, s.Locate(input.Errorf("", "with its data inlined, the scenario has %d values in %d MiB, and the limits are %d values and %d MiB",
			w.values, len(w.out)>>20, limits.Values, limits.FileBytes>>20))
	}
	return append(w.out, '\n'), nil
}

// GameKey is equal for scenarios that describe the same instance of a game. It
// takes time in proportion to the description.
func (s *Scenario) GameKey() string {
	if s.spec == nil {
		return fmt.Sprintf("%p", s.Game)
	}
	w := &writer{}
	w.object(func() {
		s.spec.keys(keys{out: w})
		if _, drawn := s.spec.(*presetSpec); drawn {
			w.key("seed").seed(s.gameSeed)
		}
	})
	return fmt.Sprintf("%x", sha256.Sum256(w.out))
}
