package cli

import (
	"errors"
	"math"

	"github.com/spf13/cobra"

	"github.com/gnesim/gnesim/actors/remote"
	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/internal/interrupt"
	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics"
)

// runFlags are those that run and replay share.
type runFlags struct {
	options experiment.Options
	watch   watch
	json    bool
}

func (f *runFlags) addTo(command *cobra.Command, engines ...string) {
	addEngineFlag(command, &f.options.Engine, experiment.Actors, engines...)
	flags := command.Flags()
	flags.BoolVar(&f.json, "json", false, "print the result as one JSON object")
	flags.BoolVar(&f.options.Verify, "verify", false, "report how much each player could gain by its best response")
	flags.StringVar(&f.options.Out, "out", "", "store the result, trace, resolved scenario and report in a new `DIR`")
	flags.Float64Var(&f.options.Pace, "pace", 0, "take at most so many `STEPS_PER_SECOND`; the result stays the same")
	addFormatFlag(command, &f.options.Formats)
	f.watch.addTo(command)
	addProfileFlag(command)
}

func newRun() *cobra.Command {
	var flags runFlags
	var set settings
	command := &cobra.Command{
		Use:   "run FILE",
		Short: "Run a scenario and print the equilibrium",
		Example: `  gnesim run game.yaml
  gnesim run game.yaml --set delay.max=10 --set 'graph={type: ring}' --json
  gnesim run game.yaml --set solver.name=sd-geno --out results
  gnesim run game.yaml --listen 127.0.0.1:2112 --pace 200 --hold
  gnesim run game.yaml --workers 127.0.0.1:7001,127.0.0.1:7002`,
		RunE: func(command *cobra.Command, args []string) error {
			scenario, err := interrupt.Do(command.Context(), func() (*experiment.Scenario, error) { return set.load(args[0]) }, nil)
			if err != nil {
				return flags.noResult(command, err)
			}
			return flags.run(command, func(options experiment.Options) (*experiment.Result, error) {
				return experiment.Run(command.Context(), scenario, options)
			})
		},
	}
	set.addTo(command)
	flags.addTo(command, "actors", "inline", "live")
	addWorkerFlags(command, &flags.options.Workers)
	return command
}

func newReplay() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use:   "replay DIR",
		Short: "Repeat a stored run exactly, a live one too",
		Example: `  gnesim run game.yaml --engine live --out free
  gnesim replay free`,
		Args: one("the DIR of a run"),
		RunE: func(command *cobra.Command, args []string) error {
			return flags.run(command, func(options experiment.Options) (*experiment.Result, error) {
				return experiment.Replay(command.Context(), args[0], options)
			})
		},
	}
	completeFolders(command)
	flags.addTo(command, "actors", "inline")
	// The flag is there so that its refusal can say why.
	command.Flags().Var((*addressList)(&flags.options.Workers.Addresses), "workers", "")
	cobra.CheckErr(command.Flags().MarkHidden("workers"))
	return command
}

// run surrounds a run with its watchers, and prints its result.
func (f *runFlags) run(command *cobra.Command, run func(experiment.Options) (*experiment.Result, error)) error {
	stderr, options := newConsole(command.ErrOrStderr()), f.options
	if err := f.watch.open(stderr); err != nil {
		return err
	}
	defer f.watch.close()
	options.Log, options.AllCores = stderr, true
	if f.watch.server != nil {
		options.Observers = append(options.Observers, f.watch.server)
	} else if f.watch.registry != nil {
		options.Registerer = f.watch.registry
	}
	if stderr.width != nil {
		options.Observers = append(options.Observers, &runProgress{out: stderr})
	}
	defer delayExit(command.Context())()
	result, err := run(options)
	if result == nil {
		return f.noResult(command, err)
	}
	if err = errors.Join(err, f.print(command, result), f.watch.finish(command.Context(), stderr)); err != nil {
		return err
	}
	switch result.Status {
	case metrics.Converged, metrics.Completed:
		return nil
	case metrics.Interrupted:
		return exitError(exitInterrupted)
	default:
		return exitError(exitMissed)
	}
}

// noResult keeps the promise of one JSON object for a run that was interrupted
// in its set-up, or lost a worker there.
func (f *runFlags) noResult(command *cobra.Command, err error) error {
	result := &experiment.Result{Sample: metrics.Sample(measure.Unmeasured()), TrackingError: math.NaN()}
	switch {
	case !f.json || experiment.IsBadInput(err):
		return err
	case command.Context().Err() != nil:
		result.Status, result.Reason = metrics.Interrupted, "interrupted before the first step"
	case errors.Is(err, remote.ErrLost):
		result.Status, result.Reason = metrics.Failed, err.Error()
	default:
		return err
	}
	return errors.Join(err, printJSON(command.OutOrStdout(), result))
}

func (f *runFlags) print(command *cobra.Command, result *experiment.Result) (err error) {
	if f.json {
		err = printJSON(command.OutOrStdout(), result)
	} else {
		printSummary(command.OutOrStdout(), result.Name, result.Facts(), result.Tables())
	}
	if result.Reason != "" && result.Status != metrics.Failed {
		remark(command.ErrOrStderr(), string(result.Status), result.Reason)
	}
	if f.options.Out != "" {
		pointToReport(command.ErrOrStderr(), f.options.Out)
	}
	return err
}
