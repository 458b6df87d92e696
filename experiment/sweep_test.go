package experiment_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/metrics"
)

func ExampleSweep() {
	scenario, err := experiment.Parse("delays", "game: {preset: cournot-async}")
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "delays")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	report, err := experiment.Sweep(context.Background(), scenario, experiment.SweepOptions{
		Out: dir, Seeds: 3, Vary: []experiment.Axis{{Key: "delay.max", Values: []string{"0", "5"}}},
	})
	if err != nil {
		log.Print(err)
		return
	}
	for _, cell := range report.Cells {
		fmt.Println(cell.Values, len(cell.Runs), cell.Runs[0].Status, cell.Runs[0].Final.MaxStaleness)
	}
	// Output:
	// [0] 3 converged 0
	// [5] 3 converged 5
}

func TestSweepTellsGamesMadeInGoApart(t *testing.T) {
	options := experiment.SweepOptions{Out: t.TempDir(), Seeds: 2}
	sweepToward := func(target float64) (*metrics.SweepReport, error) {
		player := games.CustomPlayer{Gradient: func(dst, own []float64, _ [][]float64) { dst[0] = own[0] - target }}
		game, err := games.Custom{Players: []games.CustomPlayer{player, player}}.Build()
		if err != nil {
			t.Fatal(err)
		}
		return experiment.Sweep(t.Context(), experiment.ForGame(game), options)
	}
	for range 2 {
		if report, err := sweepToward(1); err != nil || report.Cells[0].Runs[1].Status != metrics.Converged {
			t.Fatal(report, err)
		}
	}
	if _, err := sweepToward(2); !experiment.IsBadInput(err) {
		t.Errorf("another game in the same folder: %v", err)
	}
}

// BenchmarkSweepSpeedup takes turns at a whole sweep, files and report included,
// on one core and on two. It reports how many times as fast two are.
func BenchmarkSweepSpeedup(b *testing.B) {
	if runtime.NumCPU() < 2 {
		b.Skip("this machine has one core")
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, size := range []struct{ steps, seeds int }{{3000, 200}, {300_000, 10}} {
		b.Run(fmt.Sprintf("runs=%d/steps=%d", 4*size.seeds, size.steps), func(b *testing.B) {
			scenario := loadFile(b, examplePath("cournot-async"), fmt.Sprintf("stop={max_steps: %d}", size.steps))
			seconds := func(cores int) float64 {
				runtime.GOMAXPROCS(cores)
				options := experiment.SweepOptions{
					Out: b.TempDir(), Formats: []string{"svg"},
					Seeds: size.seeds, Vary: []experiment.Axis{{Key: "delay.max", Values: []string{"1", "2", "3", "4"}}},
				}
				began := time.Now()
				if _, err := experiment.Sweep(b.Context(), scenario, options); err != nil {
					b.Fatal(err)
				}
				return time.Since(began).Seconds()
			}
			var ratios []float64
			for b.Loop() {
				ratios = append(ratios, seconds(1)/seconds(2))
			}
			slices.Sort(ratios)
			b.ReportMetric(ratios[len(ratios)/2], "speedup")
		})
	}
}
