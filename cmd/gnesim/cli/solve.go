package cli

import (
	"github.com/spf13/cobra"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/internal/input"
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
  gnesim solve game.yaml --starts 200 --json`,
		RunE: func(command *cobra.Command, args []string) error {
			if command.Flags().Changed("starts") && options.Starts < 1 {
				return input.Errorf("--starts", "must be at least 1, but is %d", options.Starts)
			}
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
			printSummary(command.OutOrStdout(), solution.Name, solution.Facts(), solution.Tables())
			return nil
		},
	}
	set.addTo(command)
	command.Flags().BoolVar(&asJSON, "json", false, "print the solution as one JSON object")
	command.Flags().BoolVar(&options.Verify, "verify", false, "report how much each player could gain by its best response")
	command.Flags().IntVar(&options.Starts, "starts", 0, "search from `N` starts, and list the distinct equilibria found")
	addProfileFlag(command)
	return command
}
