package cli

import (
	"bufio"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

var vehicles = flag.Int("vehicles", 20_000, "the size of the fleet in BenchmarkPeakMemory and BenchmarkWorkerMemory")

// fleetRuns gives each vehicle 10 rounds or 10 activations, and prints the whole result.
func fleetRuns(b *testing.B, measure func(b *testing.B, args []string)) {
	for _, c := range []struct {
		solver string
		steps  int
	}{{"pfb-aggregative-edge", 10}, {"ad-aggregative", 10 * *vehicles}} {
		b.Run(c.solver, func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "fleet.yaml")
			text := fmt.Sprintf(`{game: {preset: charging, players: %d, noise: none}, graph: {type: regular, degree: 4},
				solver: {name: %s}, reference: none, stop: {max_steps: %d}}`, *vehicles, c.solver, c.steps)
			if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
				b.Fatal(err)
			}
			measure(b, []string{"run", path, "--json"})
		})
	}
}

func command(b *testing.B, args ...string) *exec.Cmd {
	c := exec.CommandContext(b.Context(), os.Args[0], args...)
	c.Env = commandEnvironment()
	return c
}

// peakMiB returns the most memory that an ended process has held.
func peakMiB(c *exec.Cmd) float64 {
	usage, _ := c.ProcessState.SysUsage().(*syscall.Rusage)
	return float64(usage.Maxrss) / 1024
}

func runForPeak(b *testing.B, args []string) float64 {
	c, stderr := command(b, args...), new(output)
	if c.Stderr = stderr; c.Run() != nil {
		b.Fatal(stderr)
	}
	return peakMiB(c)
}

// BenchmarkPeakMemory reports the peak of a whole command on the default engine.
func BenchmarkPeakMemory(b *testing.B) {
	fleetRuns(b, func(b *testing.B, args []string) {
		for b.Loop() {
			b.ReportMetric(runForPeak(b, args), "peak-MiB")
		}
	})
}

// BenchmarkWorkerMemory reports the peaks of a run on four workers, over that of one process alone.
func BenchmarkWorkerMemory(b *testing.B) {
	fleetRuns(b, func(b *testing.B, args []string) {
		for b.Loop() {
			var workers []*exec.Cmd
			var addresses []string
			for range 4 {
				worker, address := startMeasuredWorker(b)
				workers, addresses = append(workers, worker), append(addresses, address)
			}
			coordinator, largest := runForPeak(b, append(args, "--workers", strings.Join(addresses, ","))), 0.0
			for _, worker := range workers {
				if err := errors.Join(worker.Process.Signal(os.Interrupt), worker.Wait()); err != nil {
					b.Fatal(err)
				}
				largest = max(largest, peakMiB(worker))
			}
			alone := runForPeak(b, args)
			b.ReportMetric(alone, "alone-MiB")
			b.ReportMetric(coordinator/alone, "x-coordinator")
			b.ReportMetric(largest/alone, "x-worker")
		}
	})
}

func startMeasuredWorker(b *testing.B) (worker *exec.Cmd, address string) {
	worker = command(b, "worker", "--listen", "127.0.0.1:0")
	stdout, err := worker.StdoutPipe()
	if err = errors.Join(err, worker.Start()); err != nil {
		b.Fatal(err)
	}
	line, err := bufio.NewReader(stdout).ReadString('\n')
	if err != nil {
		b.Fatal(err)
	}
	return worker, strings.TrimSpace(strings.TrimPrefix(line, "worker listening on"))
}
