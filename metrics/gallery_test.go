package metrics_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/metrics"
	"github.com/gnesim/gnesim/topology"
)

type reporter interface {
	Write(dir string, formats []string) error
	WriteWith(dir string, options metrics.ReportOptions) ([]string, error)
}

// exhibit is a report, and all the charts that it should have.
type exhibit struct {
	name   string
	report reporter
	charts string
}

func plainRun() *metrics.RunReport {
	return &metrics.RunReport{
		Name: "Cournot with delays", Solver: "ad-geno", Status: metrics.Converged,
		Facts:   []metrics.Fact{{Name: "steps", Value: "2,830"}, {Name: "distance", Value: "9.1e-07"}},
		Notices: []string{"The step sizes are heuristic."},
		Tables:  []metrics.Table{{Title: "Players", Header: []string{"player", "decision"}, Rows: [][]string{{"1", "3.5"}, {"2", "4.25"}}}},
		Samples: madeUpRun(1, -0.005, 1e6).Trace, Staleness: []int64{9000, 1500, 700, 200},
		Players: 8, Edges: append(ring(8), topology.Edge{I: 1, J: 5, Weight: 3}),
	}
}

func runExhibits() []exhibit {
	const basic = "convergence-steps convergence-messages convergence-wall-time disagreement-violation"
	full := rewrite(madeUpRun(2, -0.02, 1e6), func(s *metrics.Sample) {
		s.Activations, s.Samples, s.SimulatedSeconds = 8*s.Steps, s.Steps*s.Steps*s.Steps, float64(s.Steps)*0.013
		s.EstimateDistance, s.EstimateSpread, s.StepLength = 3*s.Distance, s.Distance*s.Distance, s.Distance/50
	})
	long := make([]int64, 1000)
	for k := range long {
		long[k] = int64(1e7 * math.Exp(-float64(k)/70))
	}
	var grid []topology.Edge
	for i := range 48 {
		if i%8 < 7 {
			grid = append(grid, topology.Edge{I: i, J: i + 1, Weight: 1})
		}
		if i < 40 {
			grid = append(grid, topology.Edge{I: i, J: i + 8, Weight: 1})
		}
	}
	diverged := slices.Concat(madeUpRun(3, 0.05, 1e6).Trace[:70], []metrics.Sample{sampleAt(9000, 1e300), sampleAt(9001, math.Inf(1)), sampleAt(9002, nan)})
	return []exhibit{
		{"run", plainRun(), basic + " staleness graph"},
		{"run-full", &metrics.RunReport{Samples: full.Trace, Staleness: long, Players: 48, Edges: grid},
			basic + " convergence-samples convergence-simulated-time estimates step-length staleness graph"},
		{"run-diverged", &metrics.RunReport{Status: metrics.Diverged, Samples: diverged, Players: 200, Edges: ring(200)}, basic + " graph"},
		{"run-one-point", &metrics.RunReport{Samples: []metrics.Sample{sampleAt(0, 0)}, Staleness: []int64{4}, Players: 1}, "convergence-steps staleness graph"},
		{"run-empty", &metrics.RunReport{Players: 100000}, ""},
		{"run-names", &metrics.RunReport{Name: markup, Players: 5, Edges: ring(5), PlayerNames: awkwardNames()}, "graph"},
	}
}

func awkwardNames() []string {
	return []string{markup, "東京電力", "Ελλάδα Київ Zürich", strings.Repeat("a very long name ", 40) + "ends", "two\nlines\x00\x01\xff\uffff"}
}

// madeUpSweep has a cell for each pair of values; run makes up one seed of it.
func madeUpSweep(keys []string, first, second []string, seeds int, run func(a, b int, seed uint64) metrics.Outcome) *metrics.SweepReport {
	report := &metrics.SweepReport{Name: "A sweep", Keys: keys, Summary: metrics.Table{Title: "Summary", Header: []string{"cell", "runs"}}}
	for a := range first {
		for b := range second {
			cell := metrics.Cell{Values: []string{first[a], second[b]}[:len(keys)]}
			for seed := range seeds {
				cell.Runs = append(cell.Runs, run(a, b, uint64(seed+100*a+10000*b)))
			}
			report.Cells = append(report.Cells, cell)
			report.Summary.Rows = append(report.Summary.Rows, []string{strings.Join(cell.Values, ", "), strconv.Itoa(seeds)})
		}
	}
	return report
}

func numbers(count int, step float64) []string {
	values := make([]string, count)
	for k := range values {
		values[k] = fmt.Sprintf("%.3g", step*float64(k+1))
	}
	return values
}

// stabilityRun slows down with a and speeds up with b, until both are too large.
func stabilityRun(a, b float64, seed uint64) metrics.Outcome {
	if strain := a*b + 0.03*float64(seed%5); strain > 0.65 {
		return madeUpRun(seed, 0.05, 1e5)
	} else if strain > 0.45 {
		return madeUpRun(seed, -1e-5, 4e4)
	}
	return madeUpRun(seed, -0.02*b/(1+4*a), 4e4)
}

func sweepExhibits() []exhibit {
	const (
		curves = "convergence-steps convergence-messages convergence-wall-time residual disagreement violation"
		costs  = curves + " cost-steps cost-messages cost-numbers cost-wall-time"
	)
	delays, mapKeys := []string{"0", "1", "3", "10", "30", "100"}, []string{"delay.max", "solver.steps.relax"}
	stragglers := madeUpSweep([]string{"solver.name", "slowdown"}, []string{"ad-geno", "sd-geno"}, []string{"1", "4", "16"}, 9,
		func(a, b int, seed uint64) metrics.Outcome {
			return rewrite(madeUpRun(seed, -0.005*float64(1+15*a)/(1+0.4*float64(b*(1-a))), 1e5), func(s *metrics.Sample) {
				s.Activations *= int64(1 + 7*a)
				s.SimulatedSeconds = float64(s.Activations) * 0.01 * math.Pow(1.2+2.5*float64(a), float64(b))
			})
		})
	named := madeUpSweep(nil, awkwardNames(), []string{""}, 3, func(a, _ int, seed uint64) metrics.Outcome {
		return madeUpRun(seed, -0.005*float64(3-a)-1e-5, 3e4)
	})
	for k, name := range awkwardNames() {
		named.Cells[k].Case = name
	}
	return []exhibit{
		{"sweep-delay", madeUpSweep(mapKeys[:1], delays, []string{""}, 10, func(a, _ int, seed uint64) metrics.Outcome {
			return stabilityRun(float64(a)/7, 0.9, seed)
		}), costs},
		{"sweep-stragglers", stragglers, costs + " convergence-simulated-time cost-simulated-time heatmap-steps heatmap-simulated-time"},
		{"sweep-map", madeUpSweep(mapKeys, delays, numbers(5, 0.2), 5, func(a, b int, seed uint64) metrics.Outcome {
			return stabilityRun(float64(a)/5, float64(b+1)/5, seed)
		}), costs + " cost-steps-2 heatmap-steps"},
		{"sweep-200", madeUpSweep(mapKeys, numbers(20, 5), numbers(10, 0.1), 2, func(a, b int, seed uint64) metrics.Outcome {
			return stabilityRun(float64(a)/19, float64(b+1)/10, seed)
		}), costs + " cost-steps-2 heatmap-steps"},
		{"sweep-names", named, costs},
		{"sweep-no-target", madeUpSweep([]string{"solver.batch"}, []string{"1", "10", "100"}, []string{""}, 4, func(a, _ int, seed uint64) metrics.Outcome {
			run := madeUpRun(seed, -0.002*float64(a+1), 1000)
			run.Status = metrics.Completed
			return run
		}), costs + " cost-final-distance"},
		{"sweep-one-cell", &metrics.SweepReport{Cells: []metrics.Cell{{Runs: []metrics.Outcome{madeUpRun(1, -0.01, 1e4), madeUpRun(2, -0.01, 1e4)}}}}, curves},
		{"sweep-empty", &metrics.SweepReport{Keys: mapKeys, Cells: []metrics.Cell{{}, {Values: []string{"1"}}}}, ""},
	}
}
