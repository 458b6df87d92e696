package experiment

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/games/reference"
)

// Solution is the equilibrium that the central solver finds.
type Solution struct {
	Name string
	Outcome
	// Multipliers has one entry per shared row.
	Multipliers []float64
	Residual    float64

	Warnings, Notices []string
}

// SolveOptions say what Solve is to add.
type SolveOptions struct {
	// Verify adds what each player could gain by its best response.
	Verify bool
}

// Solve finds the variational equilibrium of a scenario's game centrally, by a
// method that shares nothing with the distributed solvers. If it finds none in a
// game that may be feasible, its error wraps reference.ErrUnsolved.
func Solve(ctx context.Context, s *Scenario, options SolveOptions) (solution *Solution, err error) {
	built, err := s.buildGame()
	if err != nil {
		return nil, err
	}
	defer func() { err = blame(built, err, recover()) }()
	a, err := assess(ctx, built.Game)
	if err != nil {
		return nil, err
	}
	if err := a.confirm(ctx, built); err != nil {
		return nil, err
	}
	solution = &Solution{
		Name: built.Name, Outcome: newOutcome(built.Game, a.solution.X, a.solution.Multipliers),
		Multipliers: a.solution.Multipliers, Residual: a.solution.Residual, Warnings: a.warnings(), Notices: built.Notices,
	}
	if options.Verify {
		err = solution.verify(ctx, built.Game)
	}
	return solution, err
}

func (s *Scenario) buildGame() (*scenario.Scenario, error) {
	if s.game != nil {
		return s.build()
	}
	return s.document.BuildGame()
}

// confirm tells whether the reference solution exists and is an equilibrium.
func (a *assessment) confirm(ctx context.Context, s *scenario.Scenario) error {
	if a.solution == nil {
		return fmt.Errorf("%s: the game is %v, and is not known to be infeasible: %w", s.Name, a.verdict, a.unsolved)
	}
	if a.convex() {
		return nil
	}
	genuine, err := reference.IsEquilibrium(ctx, s.Game, a.solution.X)
	if err == nil && !genuine {
		return fmt.Errorf("%s: %w, only a stationary point from which a player gains by moving: its cost is not convex, so the game is not strongly monotone", s.Name, reference.ErrUnsolved)
	}
	return err
}

// MarshalJSON implements json.Marshaler.
func (s Solution) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Version     int      `json:"version"`
		Name        string   `json:"name"`
		Residual    number   `json:"residual"`
		Warnings    []string `json:"warnings"`
		Multipliers numbers  `json:"multipliers"`
		outcomeJSON
	}{resultFormat, s.Name, number(s.Residual), append([]string{}, s.Warnings...), s.Multipliers, s.toJSON()})
}
