package solvers

import "github.com/gnesim/gnesim/internal/stepsize"

// Problem is what a step-size rule may know.
type Problem = stepsize.Problem

func internalProblem(p *Problem) *stepsize.Problem { return p }

func exportedProblem(p *stepsize.Problem) *Problem { return p }
