package experiment_test

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/internal/cases"
)

var scheduled = []experiment.Engine{experiment.Inline, experiment.Actors}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}

// BenchmarkBaseline sets our time per step beside that of the fused C loop in
// testdata/baseline. The two take turns, and the medians are reported.
func BenchmarkBaseline(b *testing.B) {
	for _, tool := range []string{"python3", "cc"} {
		if _, err := exec.LookPath(tool); err != nil {
			b.Skipf("the C loop needs %s", tool)
		}
	}
	for _, engine := range scheduled {
		for _, players := range []int{8, 40, 400} {
			b.Run(fmt.Sprintf("engine=%s/players=%d", engine, players), func(b *testing.B) {
				name := fmt.Sprint("ad-geno-", players)
				var ours, theirs []float64
				for b.Loop() {
					theirs = append(theirs, timeBaseline(b, name))
					result := mustRun(b, loadCase(b, "bench", name), experiment.Options{Engine: engine})
					ours = append(ours, 1e9*result.Seconds/float64(result.Steps))
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(median(ours), "ns/step")
				b.ReportMetric(median(theirs), "C-ns/step")
				b.ReportMetric(median(ours)/median(theirs), "x-C")
			})
		}
	}
}

// timeBaseline returns the C loop's nanoseconds per step.
func timeBaseline(b *testing.B, name string) float64 {
	script := filepath.Join(cases.Root(), "testdata", "baseline", "run.py")
	text, err := exec.CommandContext(b.Context(), "python3", script, cases.Path("bench", name)).Output()
	var run struct{ Steps, Seconds float64 }
	if err != nil || json.Unmarshal(text, &run) != nil {
		b.Fatalf("%v: %s", err, text)
	}
	return 1e9 * run.Seconds / run.Steps
}

// BenchmarkEquilibrium times whole runs to a distance of 1e-6, set-up included.
func BenchmarkEquilibrium(b *testing.B) {
	for _, solver := range []string{"ad-geno", "sd-geno"} {
		for _, rule := range []string{"auto", "theory"} {
			b.Run(fmt.Sprintf("solver=%s/steps=%s", solver, rule), func(b *testing.B) {
				s := loadCase(b, "equilibria", "cournot-async", "solver.name="+solver, "solver.steps="+rule, "delay.max=3", "stop.distance=1e-6")
				for b.Loop() {
					b.ReportMetric(float64(mustConverge(b, s, inline).Steps), "steps")
				}
			})
		}
	}
}

// BenchmarkScale times whole runs of large games on the default engine, set-up included.
func BenchmarkScale(b *testing.B) {
	timed := func(b *testing.B, s *experiment.Scenario) float64 {
		runtime.GC()
		start := time.Now()
		mustRun(b, s, experiment.Options{})
		return time.Since(start).Seconds()
	}
	b.Run("charging", func(b *testing.B) {
		const fleet = "{game: {preset: charging}, graph: {type: regular, degree: 4}, solver: {name: pfb-aggregative-edge}, stop: {max_steps: 100}}"
		var small, large []float64
		for b.Loop() {
			small = append(small, timed(b, parse(b, fleet, "game.players=10000")))
			large = append(large, timed(b, parse(b, fleet, "game.players=100000")))
		}
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		b.ReportMetric(median(large), "s/100000-players")
		b.ReportMetric(median(large)/median(small), "x-10000-players")
		b.ReportMetric(float64(stats.Sys)/(1<<20), "peak-MiB")
	})
	b.Run("cournot-2000-firms", func(b *testing.B) {
		for b.Loop() {
			timed(b, parse(b, "{game: {preset: cournot-async, players: 2000}, stop: {max_steps: 1}}"))
		}
	})
}
