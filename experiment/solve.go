package experiment

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/games/reference"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

// Solution is the equilibrium that the central solver finds.
type Solution struct {
	Name string
	Outcome
	// Multipliers has one entry per shared row.
	Multipliers []float64
	Residual    float64

	// Equilibria lists the distinct ones found from Starts starts, beginning with
	// this one. It is nil unless SolveOptions.Starts asked for that search.
	Equilibria []Equilibrium
	Starts     int

	Warnings, Notices []string
}

// Equilibrium is one result of a search from many starts.
type Equilibrium struct {
	Outcome
	// Multipliers has one entry per shared row.
	Multipliers []float64
	Residual    float64
}

// SolveOptions say what Solve is to add.
type SolveOptions struct {
	// Verify adds what each player could gain by its best response.
	Verify bool
	// Starts, unless it is 0, is the number of starts from which to search for further equilibria.
	Starts int
}

// Solve finds the variational equilibrium of a scenario's game centrally, by a
// method that shares nothing with the distributed solvers. It begins from the
// scenario's start, if one is given. If it finds no equilibrium in a game that may
// be feasible, its error wraps reference.ErrUnsolved.
func Solve(ctx context.Context, s *Scenario, options SolveOptions) (solution *Solution, err error) {
	if options.Starts < 0 {
		return nil, input.Errorf("starts", "must not be negative, but is %d", options.Starts)
	}
	built, err := s.buildGame()
	if err != nil {
		return nil, err
	}
	defer func() { err = blame(built, err, recover()) }()
	points, err := solvePoints(ctx, built, options.Starts)
	a, err := assessed(built.Game, points[0], err)
	if err != nil {
		return nil, err
	}
	if a.solution == nil {
		return nil, fmt.Errorf("%s: the game is %v, and is not known to be infeasible: %w", built.Name, a.verdict, a.unsolved)
	}
	equilibria, err := a.equilibria(ctx, built, points, options.Verify)
	if err != nil {
		return nil, err
	}
	first := equilibria[0]
	solution = &Solution{
		Name: built.Name, Outcome: first.Outcome, Multipliers: first.Multipliers, Residual: first.Residual,
		Starts: options.Starts, Warnings: slices.Concat(built.Warnings, a.warnings()), Notices: slices.Clone(built.Notices),
	}
	if len(built.Changes) > 0 {
		solution.Notices = append(solution.Notices, "this is the equilibrium of the game before its changes")
	}
	if options.Starts > 0 {
		solution.Equilibria = equilibria
		solution.Notices = append(solution.Notices, "the list of equilibria comes from a search, not an enumeration: the game may have others")
	}
	return solution, nil
}

// solvePoints returns the central solver's solutions, or one that is nil together with an error.
func solvePoints(ctx context.Context, s *scenario.Scenario, starts int) ([]*reference.Solution, error) {
	var start reference.Start
	if s.StartGiven {
		start = reference.Start{X: s.Start, Multipliers: s.StartPrices()}
	}
	if starts == 0 {
		point, err := reference.SolveFrom(ctx, s.Game, start)
		return []*reference.Solution{point}, err
	}
	points, err := reference.Search(ctx, s.Game, start, starts, s.Seed)
	if err != nil {
		return []*reference.Solution{nil}, err
	}
	return points, nil
}

// equilibria describes those of the points that are equilibria, and fails if none is.
func (a *assessment) equilibria(ctx context.Context, s *scenario.Scenario, points []*reference.Solution, verify bool) (list []Equilibrium, err error) {
	for _, point := range points {
		kind := point.Kind
		if a.convex() {
			kind = reference.Equilibrium
		}
		if kind == reference.NotEquilibrium {
			continue
		}
		e := Equilibrium{outcomeOf(s.Game, point), point.Multipliers, point.Residual}
		if e.Local = kind == reference.LocalEquilibrium; verify {
			if err := e.verify(ctx, s.Game); err != nil {
				return nil, err
			}
		}
		list = append(list, e)
	}
	if list == nil {
		return nil, fmt.Errorf("%s: %w, only a stationary point from which a player gains by moving: its cost or a constraint is not convex, so the game is not strongly monotone; "+
			"try another start, or solve --starts", s.Name, reference.ErrUnsolved)
	}
	return list, nil
}

func (s *Scenario) buildGame() (*scenario.Scenario, error) {
	if s.game != nil {
		return s.build()
	}
	return s.document.BuildGame()
}

// Facts returns the solution in a few labelled lines, for people to read.
func (s *Solution) Facts() []metrics.Fact {
	facts := []metrics.Fact{{Name: "residual", Value: fmt.Sprintf("%.3g", s.Residual)}}
	if s.Local {
		facts = append(facts, metrics.Fact{Name: "kind", Value: "local equilibrium: a cost or constraint is not convex, and a search found no better response"})
	}
	if s.Equilibria != nil {
		facts = append(facts, metrics.Fact{Name: "search", Value: fmt.Sprintf("%d found from %d starts; the first is shown in full", len(s.Equilibria), s.Starts)})
	}
	return facts
}

// Tables returns those of the Outcome, after the list of a search's equilibria if there is one.
func (s *Solution) Tables() []metrics.Table {
	if s.Equilibria == nil {
		return s.Outcome.Tables()
	}
	list := metrics.Table{Title: "Equilibria", Header: []string{"number", "kind", "decisions"}}
	for k, e := range s.Equilibria {
		all := PlayerOutcome{X: e.X}
		for _, player := range e.Players {
			all.Variables = append(all.Variables, player.Variables...)
		}
		if len(all.Variables) != len(all.X) {
			all.Variables = nil
		}
		kind := "equilibrium"
		if e.Local {
			kind = "local equilibrium"
		}
		list.Rows = append(list.Rows, []string{label("", k), kind, all.decision()})
	}
	return append([]metrics.Table{list}, s.Outcome.Tables()...)
}

type equilibriumJSON struct {
	Residual    number  `json:"residual"`
	Multipliers numbers `json:"multipliers"`
	outcomeJSON
}

// MarshalJSON implements json.Marshaler.
func (s Solution) MarshalJSON() ([]byte, error) {
	equilibria := convert(s.Equilibria, func(e Equilibrium) equilibriumJSON {
		return equilibriumJSON{number(e.Residual), e.Multipliers, e.toJSON()}
	})
	return json.Marshal(struct {
		Version     int      `json:"version"`
		Name        string   `json:"name"`
		Residual    number   `json:"residual"`
		Warnings    []string `json:"warnings"`
		Multipliers numbers  `json:"multipliers"`
		outcomeJSON
		Starts     int               `json:"starts,omitempty"`
		Equilibria []equilibriumJSON `json:"equilibria,omitempty"`
	}{resultFormat, s.Name, number(s.Residual), append([]string{}, s.Warnings...), s.Multipliers, s.toJSON(), s.Starts, equilibria})
}
