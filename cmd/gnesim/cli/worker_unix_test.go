//go:build unix

package cli

import (
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/gnesim/gnesim/metrics"
)

// promised is the time within which a lost process must be noticed.
const promised = 20 * time.Second

func (p *process) signal(t *testing.T, signal syscall.Signal) {
	t.Helper()
	if err := p.Process.Signal(signal); err != nil {
		t.Fatal(err)
	}
}

var endlessRun = []string{"run", example("cournot-async"), "--json", "--set", "stop={max_steps: 1e9}", "--pace", "2000"}

// startOn returns a run that has taken steps on workers which serve metrics.
func startOn(t *testing.T, workers workerProcesses) *process {
	t.Helper()
	run, url := start(t, append(slices.Clone(endlessRun), workers.flag())...), workers[0].stdout.await(t, `series at (\S+)\n`)
	// The coordinator has had all the reports before the one that a worker shows.
	awaitSteps(t, url, 50)
	return run
}

// mustBeConsistent checks that a run which was cut short gives the state of one of its steps.
func mustBeConsistent(t *testing.T, o *outcome, status metrics.Status) {
	t.Helper()
	got := o.result(t)
	want := gnesim(t, "run", example("cournot-async"), "--json", "--set", fmt.Sprintf("stop={max_steps: %d}", got.Steps)).expect(t, 0).result(t)
	if got.Status != status || got.Steps == 0 || got.Messages != want.Messages || !slices.Equal(got.X, want.X) ||
		!slices.EqualFunc(got.Multipliers, want.Multipliers, slices.Equal) {
		t.Errorf("%s after %d steps at %v, want %s at %v", got.Status, got.Steps, got.X, status, want.X)
	}
}

func loseWorkerOfRun(t *testing.T, signal syscall.Signal) {
	workers := startWorkers(t, 3, "--metrics", ":0")
	run, victim := startOn(t, workers), workers[1]
	victim.signal(t, signal)
	since := time.Now()
	o := run.wait(t).expect(t, exitFailed)
	if took := time.Since(since); took > promised {
		t.Errorf("the run went on for %v", took)
	}
	mustContain(t, &o.stderr, "worker "+victim.address+" is lost")
	mustBeConsistent(t, o, metrics.Failed)
	others := workerProcesses{workers[0], workers[2]}
	for _, w := range others {
		if strings.Contains(o.stderr.String(), w.address) {
			t.Errorf("%s is blamed: %s", w.address, &o.stderr)
		}
		w.stderr.await(t, "run 1: freed")
	}
	if signal == syscall.SIGSTOP {
		victim.signal(t, syscall.SIGCONT)
		victim.stderr.await(t, "run 1: freed")
	} else {
		if ended := victim.wait(t); signal != syscall.SIGKILL {
			ended.expect(t, 0)
		}
		startWorker(t, "--listen", victim.address)
	}
	gnesim(t, "run", example("cournot-async"), workers.flag()).expect(t, 0)
}

func loseWorkerOfSweep(t *testing.T, signal syscall.Signal) {
	workers, dir, unbroken := startWorkers(t, 2), newOut(t), newOut(t)
	local, spread := start(t, sleepySweep(unbroken)...), start(t, sleepySweep(dir, workers.flag())...)
	awaitRows(t, dir, 1)
	workers[0].signal(t, signal)
	mustContain(t, &spread.wait(t).expect(t, 0).stderr, "worker "+workers[0].address+" is lost")
	local.wait(t).expect(t, 0)
	mustEqualSweep(t, dir, unbroken)
}

func loseCoordinator(t *testing.T, signal syscall.Signal) {
	workers := startWorkers(t, 2, "--metrics", ":0")
	startOn(t, workers).signal(t, signal)
	for _, w := range workers {
		w.stderr.await(t, "run 1: freed")
	}
}

// TestLostProcesses mostly waits, so its cases run at once whatever -parallel says.
func TestLostProcesses(t *testing.T) {
	t.Parallel()
	var cases sync.WaitGroup
	defer cases.Wait()
	run := func(name string, test func(*testing.T)) { cases.Go(func() { t.Run(name, test) }) }
	for name, signal := range map[string]syscall.Signal{"killed": syscall.SIGKILL, "frozen": syscall.SIGSTOP, "ended": syscall.SIGTERM} {
		run("worker of a run "+name, func(t *testing.T) { loseWorkerOfRun(t, signal) })
		run("worker of a sweep "+name, func(t *testing.T) { loseWorkerOfSweep(t, signal) })
		run("coordinator "+name, func(t *testing.T) { loseCoordinator(t, signal) })
	}
	for _, solver := range []string{"slow-set-up", "slow-step"} {
		run(solver+" is no loss", func(t *testing.T) {
			start(t, gossipRun(solver, 1, startWorkers(t, 2).flag())...).wait(t).expect(t, 0)
		})
	}
	run("worker killed while another sets up", func(t *testing.T) {
		workers := startWorkers(t, 2)
		coordinator := start(t, gossipRun("slow-set-up", 1, workers.flag())...)
		workers[1].stdout.await(t, settingUp)
		workers[1].signal(t, syscall.SIGKILL)
		result := coordinator.wait(t).expect(t, exitFailed).result(t)
		if result.Status != metrics.Failed || !strings.Contains(result.Reason, workers[1].address) || workers[0].stderr.String() != "" {
			t.Errorf("%s: %s; the other worker wrote %q", result.Status, result.Reason, &workers[0].stderr)
		}
	})
	run("silent port", func(t *testing.T) {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		defer listener.Close() //nolint:errcheck // Nothing was accepted.
		o := gnesim(t, "run", example("cournot-async"), "--workers", listener.Addr().String()).expect(t, exitFailed)
		mustContain(t, &o.stderr, listener.Addr().String(), "no answer")
	})
}

func TestInterruptOnWorkers(t *testing.T) {
	t.Parallel()
	workers := startWorkers(t, 2, "--metrics", ":0")
	mustBeConsistent(t, startOn(t, workers).interrupt(t).expect(t, exitInterrupted), metrics.Interrupted)

	run := start(t, append(slices.Clone(endlessStep), workers.flag())...)
	run.stderr.await(t, "notice")
	if status := run.interrupt(t).expect(t, exitInterrupted).result(t).Status; status != metrics.Interrupted {
		t.Errorf("the status is %s", status)
	}
	workers[0].stderr.await(t, "run 2: freed")

	// A worker ends cleanly also in the middle of a step.
	run = start(t, append(slices.Clone(endlessStep), workers.flag())...)
	run.stderr.await(t, "notice")
	workers[0].interrupt(t).expect(t, 0)
	mustContain(t, &run.wait(t).expect(t, exitFailed).stderr, workers[0].address+" is lost")
	workers[1].interrupt(t).expect(t, 0)
}
