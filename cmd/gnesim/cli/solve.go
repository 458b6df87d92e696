package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/metrics"
)

func newSolve() *cobra.Command {
	var (
		set     settings
		options experiment.SolveOptions
		asJSON  bool
	)
	command := &cobra.Command{
		Use:   "solve FILE",
		Short: "Find the equilibrium with the central solver",
		Example: `  gnesim solve game.yaml --verify
  gnesim solve game.yaml --json`,
		RunE: func(command *cobra.Command, args []string) error {
			scenario, err := set.load(args[0])
			if err != nil {
				return err
			}
			solution, err := experiment.Solve(command.Context(), scenario, options)
			if err != nil {
				return err
			}
			remark(command.ErrOrStderr(), "warning", solution.Warnings...)
			remark(command.ErrOrStderr(), "notice", solution.Notices...)
			if asJSON {
				return printJSON(command.OutOrStdout(), solution)
			}
			facts := []metrics.Fact{{Name: "residual", Value: fmt.Sprintf("%.3g", solution.Residual)}}
			printSummary(command.OutOrStdout(), solution.Name, facts, solution.Tables())
			return nil
		},
	}
	set.addTo(command)
	command.Flags().BoolVar(&asJSON, "json", false, "print the solution as one JSON object")
	command.Flags().BoolVar(&options.Verify, "verify", false, "report how much each player could gain by its best response")
	addProfileFlag(command)
	return command
}
