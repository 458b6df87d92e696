package experiment

import (
	"context"
	"errors"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/internal/analysis"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/solvers"
)

// Findings describe a valid scenario: its game is feasible and its graph connected.
type Findings struct {
	Name                                         string
	Players, Variables, Inequalities, Equalities int
	// NonlinearRows counts those among the shared rows, and OwnConstraints the
	// constraints that bind one player and are not among its local rows.
	NonlinearRows, OwnConstraints int
	Noisy                         bool

	// Verdict says in words how monotone the game is.
	Verdict                               string
	Monotonicity, Lipschitz, Cocoercivity float64
	// Sampled tells that F is nonlinear, so that these hold only at the start, at the solution and between.
	Sampled bool

	Edges int
	// Switching tells that edges come and go. The eigenvalues are then those of the mean graph.
	Switching bool
	// Connectivity and LargestEigenvalue are λ₂ and λ_N of the graph's Laplacian.
	Connectivity, LargestEigenvalue float64

	Solvers           []SolverFinding
	Warnings, Notices []string
}

// SolverFinding tells how one solver would take the scenario.
type SolverFinding struct {
	Name string
	// Chosen marks the scenario's own solver, whose Steps follow its solver.steps.
	// The others have their auto steps.
	Chosen bool
	Steps  solvers.Steps
	// Refusal says why the solver cannot run it, and is empty if it can.
	Refusal string
}

// Check validates a scenario without running it. It refuses what Run would refuse.
func Check(ctx context.Context, s *Scenario) (findings *Findings, err error) {
	built, err := s.build()
	if err != nil {
		return nil, err
	}
	t, err := prepare(ctx, built, assessAfresh)
	if err != nil {
		return nil, err
	}
	defer func() { err = blame(built, err, recover()) }()
	game, constants := t.Game, analysis.Survey(t.Game, t.assessment.x()).Constants(analysis.Unscaled(t.Game))
	findings = &Findings{
		Name: t.Name, Players: len(game.Players), Variables: game.Size(),
		Inequalities: game.Inequalities(), Equalities: len(game.Rows) - game.Inequalities(), Noisy: game.Noisy,
		Verdict: constants.Verdict.String(), Monotonicity: constants.Monotonicity, Lipschitz: constants.Lipschitz,
		Cocoercivity: constants.Cocoercivity, Sampled: constants.Sampled,
		Edges: t.Graph.EdgeCount(), Warnings: t.warnings(), Notices: t.notices,
	}
	findings.OwnConstraints = analysis.OwnConstraints(game)
	for _, row := range game.Rows {
		if row.Nonlinear {
			findings.NonlinearRows++
		}
	}
	findings.Switching = t.Graph.Dwell() > 0
	findings.Connectivity, findings.LargestEigenvalue = t.Graph.Mean().Spectrum()
	if t.Solver.File != "" {
		// Only building the players runs a rule's start.
		if _, err := solvers.NewTeam(t.teamConfig()); err != nil {
			return nil, err
		}
	}
	var methods []*solvers.Method
	for _, name := range solvers.Names() {
		method, _ := solvers.Lookup(name)
		methods = append(methods, method)
	}
	if !slices.Contains(methods, t.Solver.Method) {
		methods = slices.Insert(methods, 0, t.Solver.Method)
	}
	var measurements stepsize.Measurements
	for _, method := range methods {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		findings.Solvers = append(findings.Solvers, t.try(method, &measurements))
	}
	return findings, nil
}

func (t *trial) try(method *solvers.Method, measurements *stepsize.Measurements) SolverFinding {
	if method == t.Solver.Method {
		return SolverFinding{Name: method.Name, Chosen: true, Steps: t.steps}
	}
	finding := SolverFinding{Name: method.Name}
	err := admit(t.Scenario, method)
	if err == nil {
		var steps stepsize.Steps
		solver, problem := method.Sizing(problemOf(t.Scenario, method, t.assessment))
		measurements.Share(problem)
		steps, _, err = solver.Choose(problem, scenario.Auto)
		finding.Steps = solvers.Steps(steps)
	}
	if bad := (*input.Error)(nil); errors.As(err, &bad) {
		err = bad.Cause
	}
	// Beside the list of all solvers, the names of those that fit are no news.
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	if err != nil {
		finding.Refusal = err.Error()
	}
	return finding
}
