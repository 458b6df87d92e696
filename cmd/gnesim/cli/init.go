package cli

import (
	"bytes"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/gnesim/gnesim/examples"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

func newInit() *cobra.Command {
	var (
		example, rule string
		list          bool
	)
	command := &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write a commented starter scenario, a bundled example, or an update rule",
		Long: `init writes a scenario to FILE, with any data files beside it. FILE defaults to
scenario.yaml, or to the example's name. With --rule it writes an update rule to
edit instead. It overwrites nothing.`,
		Example: `  gnesim init game.yaml
  gnesim init --list
  gnesim init --example fleet
  gnesim init --rule my.star`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			target := ""
			if len(args) > 0 {
				target = args[0]
			}
			switch asksForRule := command.Flags().Changed("rule"); {
			case list:
				listExamples(command)
				return nil
			case asksForRule && (target != "" || example != ""):
				return input.Errorf("--rule", "writes only the rule; run gnesim init again for a scenario")
			case asksForRule:
				return writeRule(command, rule)
			}
			return writeExample(command, example, target)
		},
	}
	command.Flags().StringVar(&example, "example", "", "write the bundled example of this `NAME`")
	command.Flags().StringVar(&rule, "rule", "", "write a commented update rule to this `FILE`, such as my.star")
	command.Flags().BoolVar(&list, "list", false, "list the bundled examples")
	var names []string
	for _, bundled := range examples.List() {
		names = append(names, bundled.Name)
	}
	completeFlag(command, "example", names...)
	return command
}

func writeExample(command *cobra.Command, name, target string) error {
	written, err := examples.Write(name, target)
	if err != nil {
		return err
	}
	for _, path := range written {
		fmt.Fprintln(command.OutOrStdout(), printable(path))
	}
	next := "run " + printable(written[0])
	if text, _ := os.ReadFile(written[0]); bytes.Contains(text, []byte("\nsweep:")) {
		next = "sweep " + printable(written[0]) + " --out results"
	}
	fmt.Fprintln(command.ErrOrStderr(), "next: gnesim", next)
	return nil
}

func writeRule(command *cobra.Command, path string) error {
	if err := examples.WriteRule(path); err != nil {
		return err
	}
	fmt.Fprintln(command.OutOrStdout(), printable(path))
	fmt.Fprintln(command.ErrOrStderr(), "next: gnesim run SCENARIO --set solver.name="+printable(path))
	return nil
}

func listExamples(command *cobra.Command) {
	var facts []metrics.Fact
	for _, example := range examples.List() {
		facts = append(facts, metrics.Fact{Name: example.Name, Value: example.Summary})
	}
	printSummary(command.OutOrStdout(), "Examples for gnesim init --example NAME", facts, nil)
}
