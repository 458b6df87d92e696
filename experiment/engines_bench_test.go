package experiment_test

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/gnesim/gnesim/experiment"
)

// asyncFleet has 10 activations for each of so many vehicles.
func asyncFleet(b *testing.B, players int) *experiment.Scenario {
	return parse(b, fmt.Sprintf(`{game: {preset: charging, players: %d, noise: none}, graph: {type: regular, degree: 4},
		solver: {name: ad-aggregative}, delay: {type: uniform, max: 3}, reference: none, stop: {max_steps: %d}}`, players, 10*players))
}

// BenchmarkActorsOverInline times the iteration on both engines, which take turns.
func BenchmarkActorsOverInline(b *testing.B) {
	for _, c := range []struct {
		name     string
		scenario *experiment.Scenario
	}{
		{"ad-geno-400-firms-3-markets", parse(b, "{game: {preset: cournot-async, players: 400, markets: 3}, delay: {type: uniform, max: 3}, stop: {max_steps: 100000}}")},
		{"ad-aggregative-100000", asyncFleet(b, 100_000)},
		{"sd-geno-400-firms-3-markets", parse(b, "{game: {preset: cournot-async, players: 400, markets: 3}, solver: {name: sd-geno}, stop: {max_steps: 250}}")},
	} {
		b.Run(c.name, func(b *testing.B) {
			perStep := map[experiment.Engine][]float64{}
			for b.Loop() {
				for _, engine := range scheduled {
					runtime.GC()
					result := mustRun(b, c.scenario, experiment.Options{Engine: engine})
					perStep[engine] = append(perStep[engine], 1e9*result.Seconds/float64(result.Steps))
				}
			}
			b.ReportMetric(median(perStep[experiment.Actors]), "ns/op")
			b.ReportMetric(median(perStep[experiment.Actors])/median(perStep[experiment.Inline]), "x-inline")
		})
	}
}

// BenchmarkAsyncFleet times whole runs on the default engine, set-up included.
func BenchmarkAsyncFleet(b *testing.B) {
	seconds := map[int][]float64{}
	for b.Loop() {
		for _, players := range []int{10_000, 100_000} {
			runtime.GC()
			start := time.Now()
			mustRun(b, asyncFleet(b, players), experiment.Options{})
			seconds[players] = append(seconds[players], time.Since(start).Seconds())
		}
	}
	b.ReportMetric(median(seconds[100_000]), "s/100000-players")
	b.ReportMetric(median(seconds[100_000])/median(seconds[10_000]), "x-10000-players")
}
