package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

type sweepFlags struct {
	options experiment.SweepOptions
	set     settings
	vary    []string
	watch   watch
}

func newSweep() *cobra.Command {
	var f sweepFlags
	command := &cobra.Command{
		Use:   "sweep FILE --out DIR",
		Short: "Run a scenario over a grid of keys and seeds, and compare",
		Long: `sweep runs every combination of the cases, varied keys and seeds that the flags
and the scenario's sweep block give. It writes tables of the runs, their traces
and report.html. A run that diverges or fails is a result, so the exit status
stays 0. The same command resumes a sweep that was interrupted or killed, and
with more seeds, values or cases it runs only what is missing.`,
		Example: `  gnesim sweep game.yaml --vary delay.max=0,5,20 --seeds 10 --out delays
  gnesim sweep game.yaml --vary solver.name=ad-geno,sd-geno \
      --vary graph=ring,complete --out graphs --format png,pdf`,
		RunE: func(command *cobra.Command, args []string) error { return f.run(command, args[0]) },
	}
	f.set.addTo(command)
	flags := command.Flags()
	flags.StringArrayVar(&f.vary, "vary", nil, "give a key each of these YAML values in turn, as `KEY=V1,V2,...`; may be repeated")
	flags.IntVar(&f.options.Seeds, "seeds", 0, "run each cell with `N` seeds, counting up from the scenario's")
	flags.StringVar(&f.options.Out, "out", "", "store the results in a new `DIR`, or resume or extend the sweep there")
	flags.IntVar(&f.options.Jobs, "jobs", 0, "run at most `N` at a time (default: one per core)")
	cobra.CheckErr(errors.Join(command.MarkFlagRequired("out"), command.MarkFlagDirname("out")))
	addEngineFlag(command, &f.options.Engine, experiment.Inline, "inline", "actors", "live")
	addFormatFlag(command, &f.options.Formats)
	addWorkerFlags(command, &f.options.Workers)
	f.watch.addTo(command)
	addProfileFlag(command)
	return command
}

// readOptions completes the options from the flags that are not simply one of them.
func (f *sweepFlags) readOptions(command *cobra.Command) error {
	if command.Flags().Changed("seeds") && f.options.Seeds == 0 {
		return input.Errorf("--seeds", "must be at least 1, not 0")
	}
	for _, setting := range f.set {
		key, _, _ := strings.Cut(setting, "=")
		f.options.Fixed = append(f.options.Fixed, key)
	}
	for _, flag := range f.vary {
		axis, err := parseAxis(flag)
		if err != nil {
			return input.Under("--vary", err)
		}
		f.options.Vary = append(f.options.Vary, axis)
	}
	return nil
}

func (f *sweepFlags) run(command *cobra.Command, path string) error {
	scenario, err := f.set.load(path)
	if err != nil {
		return err
	}
	if err := f.readOptions(command); err != nil {
		return err
	}
	stderr, options := newConsole(command.ErrOrStderr()), f.options
	if err := f.watch.open(stderr); err != nil {
		return err
	}
	defer f.watch.close()
	if f.watch.server != nil {
		options.Exporter = f.watch.server.Sweep()
	} else if f.watch.registry != nil {
		if options.Exporter, err = metrics.NewSweepExporter(f.watch.registry); err != nil {
			return err
		}
	}
	if options.Log = stderr; stderr.width != nil {
		options.Progress = (&sweepProgress{out: stderr}).show
	}
	report, err := experiment.Sweep(command.Context(), scenario, options)
	stderr.erase()
	if report == nil {
		return err
	}
	printSweep(command, report, options.Out)
	return errors.Join(err, f.watch.finish(command.Context(), stderr))
}

func printSweep(command *cobra.Command, report *metrics.SweepReport, dir string) {
	const most = 200
	table, stderr := report.Summary, command.ErrOrStderr()
	table.Rows = table.Rows[:min(len(table.Rows), most)]
	printSummary(command.OutOrStdout(), report.Name, report.Facts, []metrics.Table{table})
	if more := len(report.Summary.Rows) - most; more > 0 {
		fmt.Fprintf(stderr, "%d more cells are in %s\n", more, printable(filepath.Join(dir, "summary.csv")))
	}
	pointToReport(stderr, dir)
}
