package cli

import (
	"bytes"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/gnesim/gnesim/examples"
	"github.com/gnesim/gnesim/metrics"
)

func newInit() *cobra.Command {
	var (
		example string
		list    bool
	)
	command := &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write a commented starter scenario, or a bundled example",
		Long: `init writes a scenario to FILE, with any data files beside it. FILE defaults to
scenario.yaml, or to the example's name. It overwrites nothing.`,
		Example: `  gnesim init game.yaml
  gnesim init --list
  gnesim init --example fleet`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if list {
				listExamples(command)
				return nil
			}
			target := ""
			if len(args) > 0 {
				target = args[0]
			}
			written, err := examples.Write(example, target)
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
		},
	}
	command.Flags().StringVar(&example, "example", "", "write the bundled example of this `NAME`")
	command.Flags().BoolVar(&list, "list", false, "list the bundled examples")
	var names []string
	for _, bundled := range examples.List() {
		names = append(names, bundled.Name)
	}
	completeFlag(command, "example", names...)
	return command
}

func listExamples(command *cobra.Command) {
	var facts []metrics.Fact
	for _, example := range examples.List() {
		facts = append(facts, metrics.Fact{Name: example.Name, Value: example.Summary})
	}
	printSummary(command.OutOrStdout(), "Examples for gnesim init --example NAME", facts, nil)
}
