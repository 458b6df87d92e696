package metrics_test

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/testutil"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/metrics"
)

func newExporter(t testing.TB) (*metrics.Exporter, *prometheus.Registry) {
	registry := prometheus.NewPedanticRegistry()
	exporter, err := metrics.NewExporter(registry)
	check(t, err)
	return exporter, registry
}

// gather returns each series by its name less gnesim_, with its label values after spaces.
func gather(t *testing.T, gatherer prometheus.Gatherer) map[string]float64 {
	t.Helper()
	families, err := gatherer.Gather()
	check(t, err)
	values := map[string]float64{}
	for _, family := range families {
		for _, series := range family.GetMetric() {
			name := strings.TrimPrefix(family.GetName(), "gnesim_")
			for _, label := range series.GetLabel() {
				name += " " + label.GetValue()
			}
			values[name] = series.GetGauge().GetValue() + series.GetCounter().GetValue() + float64(series.GetHistogram().GetSampleCount())
			for _, bucket := range series.GetHistogram().GetBucket() {
				values[fmt.Sprint(name, " ≤", bucket.GetUpperBound())] = float64(bucket.GetCumulativeCount())
				values[name+" sum"] = series.GetHistogram().GetSampleSum()
			}
		}
	}
	return values
}

func expect(t *testing.T, gatherer prometheus.Gatherer, want map[string]float64) {
	t.Helper()
	got := gather(t, gatherer)
	for name, value := range want {
		if actual, ok := got[name]; !ok || actual != value && (!math.IsNaN(actual) || !math.IsNaN(value)) {
			t.Errorf("%s is %v (present: %v), want %v", name, actual, ok, value)
		}
	}
}

func TestExporterShowsEachMeasure(t *testing.T) {
	exporter, registry := newExporter(t)
	expect(t, registry, map[string]float64{"steps_total": 0, "residual": nan, "run_status running": 0, "staleness_steps": 0})

	info, frame := madeUpStart(t, 4)
	frame.Sample = metrics.Sample{
		Steps: 1, Activations: 2, Messages: 3, Numbers: 4, Drops: 5, Samples: 6, MaxStaleness: 7, MaxFaultAge: 8,
		Seconds: 9, SimulatedSeconds: 10, IdleShare: 0.11, WaitSeconds: 12, Residual: 13, Distance: 14,
		Disagreement: 15, Violation: 16, EstimateDistance: 17, EstimateSpread: 18, StepLength: math.Inf(1),
	}
	exporter.Start(info)
	exporter.Observe(frame)
	clear(frame.X) // The frame's slices are only lent.
	clear(frame.PlayerActivations)
	expect(t, registry, map[string]float64{
		"steps_total": 1, "activations_total": 2, "messages_total": 3, "numbers_sent_total": 4, "messages_dropped_total": 5,
		"samples_total": 6, "max_staleness_steps": 7, "max_fault_age_steps": 8, "run_duration_seconds": 9,
		"simulated_time_seconds": 10, "idle_ratio": 0.11, "barrier_wait_seconds_total": 12, "residual": 13, "distance": 14,
		"dual_disagreement": 15, "constraint_violation": 16, "estimate_distance": 17, "estimate_spread": 18, "step_length": math.Inf(1),
		"staleness_steps": 76, "staleness_steps sum": 40, "staleness_steps ≤0": 50, "staleness_steps ≤2": 70, "staleness_steps ≤4": 75, "staleness_steps ≤6": 76,
		"mailbox_depth": 2, "players": 4, "run_max_steps": 1000, "run_target distance": 1e-6, "run_status running": 1,
		"run_info inline made up 7 ad-geno": 1, "player_activations_total firm 2 2": 4,
		"player_decision firm 3 3 2": 2.5, "player_multiplier firm 4 4 2": 203,
	})
}

func TestCountersSumOverRunsAndGaugesDoNot(t *testing.T) {
	exporter, registry := newExporter(t)
	info, frame := madeUpStart(t, 4)
	exporter.Start(info)
	exporter.Observe(frame)
	exporter.End(metrics.Limit)
	exporter.Start(metrics.RunInfo{Name: "bad \xff text"})
	expect(t, registry, map[string]float64{"steps_total": 40, "run_steps": 0, "distance": nan, "run_status limit": 0})

	long := make([]int64, 20000)
	long[19999] = 1
	exporter.Observe(&metrics.Frame{Sample: sampleAt(2, 0.5), Staleness: long})
	exporter.End(metrics.Converged)
	expect(t, registry, map[string]float64{
		"steps_total": 42, "run_steps": 2, "distance": 0.5, "staleness_steps": 77, "staleness_steps ≤16384": 76,
		"runs_total limit": 1, "runs_total converged": 1, "run_status converged": 1, "run_status running": 0,
	})
	if n, err := testutil.GatherAndCount(registry, "gnesim_player_decision", "gnesim_run_info"); n != 1 || err != nil {
		t.Errorf("%d series of players and runs, %v; want the second run's info alone", n, err)
	}
}

func TestSeriesDoNotGrowWithThePlayers(t *testing.T) {
	count := func(players int) int {
		exporter, registry := newExporter(t)
		info, frame := madeUpStart(t, players)
		exporter.Start(info)
		exporter.Observe(frame)
		if allocations := testing.AllocsPerRun(10, func() { exporter.Observe(frame) }); allocations > 0 {
			t.Errorf("a frame of %d players takes %v allocations", players, allocations)
		}
		return len(gather(t, registry))
	}
	if few, many := count(20), count(100_000); few != many || many > 250 {
		t.Errorf("%d series for 20 players, and %d for 100,000", few, many)
	}
}

func TestOneRegistryTakesOneExporter(t *testing.T) {
	_, registry := newExporter(t)
	if _, err := metrics.NewExporter(registry); err == nil {
		t.Error("a second exporter was registered under the same names")
	}
	shared := prometheus.NewRegistry()
	for _, lane := range []string{"a", "b"} {
		_, err := metrics.NewExporter(prometheus.WrapRegistererWith(prometheus.Labels{"lane": lane}, shared))
		check(t, err)
	}
	expect(t, shared, map[string]float64{"steps_total a": 0, "steps_total b": 0})
}

func TestSweepExporterCountsOutcomes(t *testing.T) {
	registry := prometheus.NewPedanticRegistry()
	sweep, err := metrics.NewSweepExporter(registry)
	check(t, err)
	sweep.Plan("old", 1)
	sweep.Finish(metrics.Failed, 5)
	sweep.Plan("delays", 30)
	sweep.Resume(metrics.Diverged)
	var group sync.WaitGroup
	for range 10 {
		group.Go(func() { sweep.Finish(metrics.Converged, 100) })
	}
	group.Wait()
	expect(t, registry, map[string]float64{
		"sweep_info delays": 1, "sweep_runs_planned": 30, "sweep_runs_resumed_total": 1, "sweep_steps_total": 1000,
		"sweep_runs_finished_total converged": 10, "sweep_runs_finished_total diverged": 1, "sweep_runs_finished_total failed": 0,
	})
}

func TestManualListsEverySeries(t *testing.T) {
	server := listen(t)
	info, frame := madeUpStart(t, 4)
	frame.Own = &metrics.OwnMeasures{Names: []string{"sent"}, Values: []float64{3}}
	server.Start(info)
	server.ObserveLinks([]delays.LinkTally{{From: 0, To: 1, Messages: 4, Drops: 1, MeanStaleness: 2}})
	server.Observe(frame)
	server.Sweep().Plan("delays", 3)
	families, err := server.Registry().Gather()
	check(t, err)
	var served, listed []string
	for _, family := range families {
		if !strings.HasPrefix(family.GetName(), "gnesim_") {
			continue
		}
		var labels []string
		for _, label := range family.GetMetric()[0].GetLabel() {
			labels = append(labels, "`"+label.GetName()+"`")
		}
		served = append(served, strings.Join(strings.Fields(fmt.Sprintf("| `%s` | %s | %s |",
			family.GetName(), strings.ToLower(family.GetType().String()), strings.Join(labels, ", "))), " "))
	}
	listed = regexp.MustCompile("(?m)^\\| `gnesim_\\w+` \\|[^|]*\\|[^|]*\\|").FindAllString(read(t, "..", "docs", "monitoring.md"), -1)
	for _, row := range slices.Concat(served, listed) {
		if !slices.Contains(served, row) || !slices.Contains(listed, row) {
			t.Errorf("%s is served: %v; in docs/monitoring.md: %v", row, slices.Contains(served, row), slices.Contains(listed, row))
		}
	}
	if problems, err := testutil.GatherAndLint(server.Registry()); err != nil || len(problems) > 0 {
		t.Errorf("names break Prometheus's conventions: %v, %v", problems, err)
	}
}
