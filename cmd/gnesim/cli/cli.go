// Package cli is the gnesim command line. A program that registers its own
// solvers and then calls Main has them in every command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/games/reference"
	"github.com/gnesim/gnesim/internal/heap"
)

// The exit statuses.
const (
	exitFailed      = 1
	exitBadInput    = 2
	exitMissed      = 3
	exitInterrupted = 130
)

// exitError ends the command with a status, after it has said all it has to say.
type exitError int

func (e exitError) Error() string { return fmt.Sprintf("exit status %d", int(e)) }

// Main runs the command that os.Args names, and exits with its status.
func Main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second Ctrl-C ends the program at once.
	context.AfterFunc(ctx, stop)
	// A reader that leaves must not kill a worker, or a run that has yet to store its result.
	signal.Ignore(syscall.SIGPIPE)
	heap.LimitGarbage()
	os.Exit(execute(exitSoonAfter(ctx), os.Args[1:], os.Stdout, os.Stderr))
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root, out, started := newRoot(), &results{out: stdout}, false
	root.SetArgs(args)
	root.SetOut(out)
	root.SetErr(stderr)
	root.PersistentPreRunE = func(command *cobra.Command, _ []string) error {
		err := command.ValidateRequiredFlags()
		started = err == nil
		return err
	}
	command, err := root.ExecuteContextC(ctx)
	if out.err != nil {
		remark(stderr, "error", out.err.Error())
		if err == nil || errors.As(err, new(exitError)) {
			return exitFailed
		}
	}
	var exit exitError
	switch {
	case err == nil:
		return 0
	case errors.As(err, &exit):
		return int(exit)
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(stderr, "interrupted")
		return exitInterrupted
	}
	fmt.Fprintln(stderr, "error:", printableLines(err.Error()))
	switch {
	case !started:
		fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", command.CommandPath())
		return exitBadInput
	case experiment.IsBadInput(err):
		return exitBadInput
	case errors.Is(err, reference.ErrUnsolved):
		return exitMissed
	default:
		return exitFailed
	}
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "gnesim",
		Short: "Simulate distributed generalized Nash equilibrium seeking",
		Long: `gnesim simulates players with private costs and shared constraints who find an
equilibrium by messaging their neighbours, asynchronously or in rounds.

Results go to standard output; progress, notices and errors to standard error.
Exit status: 0 converged or completed, 1 a failure while running, 2 bad input,
3 the target was not reached, 130 interrupted.`,
		Example: `  gnesim init game.yaml
  gnesim run game.yaml --set delay.max=10
  gnesim sweep game.yaml --vary delay.max=0,5,20 --seeds 10 --out delays`,
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(
		newRun(),
		newSolve(),
		newCheck(),
		newSweep(),
		newInit(),
		newReport(),
		newReplay(),
		newWorker(),
		newVersion(),
	)
	return root
}
