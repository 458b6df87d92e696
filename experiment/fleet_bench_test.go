package experiment_test

import (
	"flag"
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/gnesim/gnesim/experiment"
)

var vehicles = flag.Int("vehicles", 10_000, "the size of BenchmarkLargeFleet's fleet; a million needs 6 GiB")

// BenchmarkLargeFleet gives each vehicle 10 rounds or activations on the default
// engine. The peak is the process's, so run one solver at a time to read it.
func BenchmarkLargeFleet(b *testing.B) {
	for _, c := range []struct {
		solver string
		steps  int
	}{{"pfb-aggregative-edge", 10}, {"ad-aggregative", 10 * *vehicles}} {
		b.Run(c.solver, func(b *testing.B) {
			text := fmt.Sprintf("{game: {preset: charging, players: %d}, graph: {type: regular, degree: 4}, solver: {name: %s}, reference: none, stop: {max_steps: %d}}",
				*vehicles, c.solver, c.steps)
			var ratios []float64
			for b.Loop() {
				start := time.Now()
				result := mustRun(b, parse(b, text), experiment.Options{})
				ratios = append(ratios, time.Since(start).Seconds()/result.Seconds-1)
			}
			var stats runtime.MemStats
			runtime.ReadMemStats(&stats)
			b.ReportMetric(median(ratios), "set-up/run")
			b.ReportMetric(float64(stats.Sys)/(1<<20), "peak-MiB")
		})
	}
}
