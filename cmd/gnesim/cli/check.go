package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/metrics"
)

func newCheck() *cobra.Command {
	var set settings
	command := &cobra.Command{
		Use:     "check FILE",
		Short:   "Validate a scenario, and show its constants and the solvers that fit",
		Example: `  gnesim check game.yaml`,
		RunE: func(command *cobra.Command, args []string) error {
			scenario, err := set.load(args[0])
			if err != nil {
				return err
			}
			findings, err := experiment.Check(command.Context(), scenario)
			if err != nil {
				return err
			}
			remark(command.ErrOrStderr(), "warning", findings.Warnings...)
			remark(command.ErrOrStderr(), "notice", findings.Notices...)
			printSummary(command.OutOrStdout(), findings.Name+" is valid", findingFacts(findings), solverTables(findings))
			return nil
		},
	}
	set.addTo(command)
	return command
}

func findingFacts(f *experiment.Findings) []metrics.Fact {
	verdict, noise := f.Verdict, "none"
	if f.Sampled {
		verdict += " (nonlinear: measured at a few points)"
	}
	if f.Noisy {
		noise = "yes; the constants are those of the expected game"
	}
	rows, graph := fmt.Sprintf("%d inequalities, %d equalities; feasible", f.Inequalities, f.Equalities), "connected"
	if f.NonlinearRows > 0 {
		rows = fmt.Sprintf("%d inequalities, %d equalities; %d nonlinear", f.Inequalities, f.Equalities, f.NonlinearRows)
	}
	size := fmt.Sprintf("%d players, %d variables", f.Players, f.Variables)
	if f.OwnConstraints > 0 {
		size += fmt.Sprintf(", %d own constraints", f.OwnConstraints)
	}
	if f.Switching {
		graph = "switching, and on average connected"
	}
	return []metrics.Fact{
		{Name: "size", Value: size},
		{Name: "shared rows", Value: rows},
		{Name: "noise", Value: noise},
		{Name: "game", Value: verdict},
		{Name: "monotonicity", Value: fmt.Sprintf("%.6g", f.Monotonicity)},
		{Name: "Lipschitz constant", Value: fmt.Sprintf("%.6g", f.Lipschitz)},
		{Name: "cocoercivity", Value: fmt.Sprintf("%.6g", f.Cocoercivity)},
		{Name: "graph", Value: fmt.Sprintf("%s, %d edges; nonzero Laplacian eigenvalues from %.4g to %.4g", graph, f.Edges, f.Connectivity, f.LargestEigenvalue)},
	}
}

func solverTables(f *experiment.Findings) []metrics.Table {
	fitting := metrics.Table{Title: "Solvers that fit (* is the scenario's)", Header: []string{"solver", "steps"}}
	others := metrics.Table{Title: "Solvers that do not", Header: []string{"solver", "reason"}}
	for _, solver := range f.Solvers {
		switch {
		case solver.Refusal != "":
			others.Rows = append(others.Rows, []string{solver.Name, solver.Refusal})
		case solver.Chosen:
			fitting.Rows = append(fitting.Rows, []string{solver.Name + " *", solver.Steps.String()})
		default:
			fitting.Rows = append(fitting.Rows, []string{solver.Name, solver.Steps.String()})
		}
	}
	return []metrics.Table{fitting, others}
}
