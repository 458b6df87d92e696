package figure

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/chart"
)

// outcome has the given distances at the given activations, of which a step has perStep.
func outcome(status string, perStep float64, activations, distances []float64) Outcome {
	run := Outcome{Status: status, Final: measure.Unmeasured()}
	last := len(activations) - 1
	run.Final.Activations, run.Final.Steps = int64(activations[last]), int64(activations[last]/perStep)
	run.Final.Distance = distances[last]
	run.Trace = func(kind *measure.Field) []float64 {
		switch kind {
		case measure.Activations:
			return slices.Clone(activations)
		case measure.Distance:
			return slices.Clone(distances)
		}
		return slices.Repeat([]float64{math.NaN()}, len(activations))
	}
	return run
}

func ended(status string, activations float64) Outcome {
	return outcome(status, 1, []float64{0, activations}, []float64{1, 1e-6})
}

func chartOf[C chart.Chart](t *testing.T, sweep *Sweep, id string) C {
	t.Helper()
	figures := sweep.Figures()
	k := slices.IndexFunc(figures, func(f Figure) bool { return f.ID == id })
	if k < 0 {
		t.Fatalf("no figure %s", id)
	}
	return figures[k].Chart.(C)
}

func TestBandFollowsTheMedianRun(t *testing.T) {
	series, _ := band([]Outcome{
		outcome(measure.Converged, 1, []float64{0, 10}, []float64{1, 1e-6}),
		outcome(measure.Converged, 1, []float64{0, 10, 20}, []float64{1, 1e-3, 1e-6}),
		outcome(measure.Converged, 1, []float64{0, 40}, []float64{1, 1e-4}),
	}, measure.Activations, measure.Distance)
	// At 10 the runs are at 1e-6, 1e-3 and 0.1; at 20 at 1e-6, 1e-6 and 0.01.
	got := fmt.Sprintf("%.5g %.5g %.5g %.5g", series.X, series.Low, series.Y, series.High)
	if want := "[0 10 20] [1 0.0005005 1e-06] [1 0.001 1e-06] [1 0.0505 0.0050005]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestDivergedRunsStayInTheMedian(t *testing.T) {
	diverged := outcome(measure.Diverged, 1, []float64{0, 5, 6}, []float64{1, 1e200, math.NaN()})
	series, _ := band([]Outcome{diverged, ended(measure.Converged, 100), diverged}, measure.Activations, measure.Distance)
	if last := series.Y[len(series.Y)-1]; !math.IsInf(last, 1) {
		t.Errorf("with two of three runs diverged, the median ends at %g", last)
	}
}

func TestALevelCurveStillShowsThatItDiverged(t *testing.T) {
	level := outcome(measure.Diverged, 1, []float64{0, 5}, []float64{1, 2})
	for _, runs := range [][]Outcome{{level}, {level, level, level}} {
		if series, _ := band(runs, measure.Activations, measure.Distance); !series.Diverged {
			t.Errorf("%d diverged runs are not marked", len(runs))
		}
	}
}

func TestFailuresNeverFlatterACost(t *testing.T) {
	sweep := &Sweep{Keys: []string{"delay.max"}, Cells: []Cell{
		{Values: []string{"10"}, Runs: []Outcome{ended(measure.Converged, 500), ended(measure.Diverged, 7), ended(measure.Converged, 400)}},
		{Values: []string{"2"}, Runs: []Outcome{ended(measure.Converged, 100), ended(measure.Converged, 300)}},
		{Values: []string{"30"}, Runs: []Outcome{ended(measure.Limit, 1000), ended(measure.Converged, 50)}},
		{Values: []string{"40"}, Runs: []Outcome{ended(measure.Completed, 1000)}},
	}}
	s := chartOf[*chart.Lines](t, sweep, "cost-steps").Series[0]
	if got, want := fmt.Sprint(s.X, s.Y, s.Low, s.High, s.Hollow), "[2 10 30] [200 500 +Inf] [150 450 +Inf] [250 +Inf +Inf] [false true false]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestHeatMapTellsOutcomesApart(t *testing.T) {
	sweep := &Sweep{Keys: []string{"delay.max", "fixed"}, Cells: []Cell{
		{Case: "a", Values: []string{"1", "x"}, Runs: []Outcome{ended(measure.Converged, 100)}},
		{Case: "a", Values: []string{"2", "x"}, Runs: []Outcome{ended(measure.Converged, 200), ended(measure.Limit, 900), ended(measure.Converged, 150)}},
		{Case: "b", Values: []string{"1", "x"}, Runs: []Outcome{ended(measure.Limit, 900)}},
		{Case: "b", Values: []string{"2", "x"}, Runs: []Outcome{ended(measure.Diverged, 9)}},
	}}
	want := []chart.Tile{
		{Value: 100}, {Column: 1, Value: 200, Verdict: chart.MostConverged},
		{Row: 1, Value: math.Inf(1), Verdict: chart.FewConverged}, {Column: 1, Row: 1, Value: math.Inf(1), Verdict: chart.Diverged},
	}
	if got := chartOf[*chart.HeatMap](t, sweep, "heatmap-steps").Tiles; fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRoundsAreNeverComparedWithActivations(t *testing.T) {
	synchronous := Cell{Case: "sd-geno", Runs: []Outcome{outcome(measure.Converged, 8, []float64{0, 960}, []float64{1, 1e-6})}}
	sweep := &Sweep{Cells: []Cell{synchronous, {Case: "ad-geno", Runs: []Outcome{ended(measure.Converged, 2830)}}}}
	if cost := chartOf[*chart.Lines](t, sweep, "cost-steps"); fmt.Sprint(cost.Y.Label, cost.Series[0].Y) != "activations to converge[960 2830]" {
		t.Errorf("mixed: %s, %v", cost.Y.Label, cost.Series[0].Y)
	}
	sweep.Cells[1].Runs = synchronous.Runs
	if cost := chartOf[*chart.Lines](t, sweep, "cost-steps"); fmt.Sprint(cost.Y.Label, cost.Series[0].Y) != "rounds to converge[120 120]" {
		t.Errorf("all synchronous: %s, %v", cost.Y.Label, cost.Series[0].Y)
	}
}

func TestEveryLineHasItsOwnStyle(t *testing.T) {
	for _, size := range [][2]int{{12, 1}, {2, 6}, {3, 4}, {20, 10}} {
		sweep := &Sweep{Keys: []string{"a", "b"}}
		for k := range size[0] * size[1] {
			sweep.Cells = append(sweep.Cells, Cell{Values: []string{fmt.Sprint(k % size[0]), fmt.Sprint(k / size[0])}})
		}
		groups, _ := lines(sweep.factors(), len(sweep.Cells), maxLines)
		looks := map[[2]int]bool{}
		for _, g := range groups {
			looks[[2]int{g.style.Hue % chart.Hues, g.style.Dash % chart.Dashes}] = true
		}
		if len(groups) != maxLines || len(looks) != maxLines {
			t.Errorf("%v: %d lines with %d looks", size, len(groups), len(looks))
		}
	}
}

func TestASweepOfNoStepsClaimsNoRounds(t *testing.T) {
	sweep := &Sweep{Cells: []Cell{{Runs: []Outcome{outcome(measure.Completed, 1, []float64{0}, []float64{1})}}}}
	if label := chartOf[*chart.Lines](t, sweep, "convergence-steps").X.Label; label != "activations" {
		t.Errorf("the axis counts %s", label)
	}
}

func TestAMeasureThatStaysAtZeroGetsNoChart(t *testing.T) {
	run := ended(measure.Diverged, 10)
	others := run.Trace
	run.Trace = func(kind *measure.Field) []float64 {
		if kind == measure.Violation {
			return []float64{0, 0}
		}
		return others(kind)
	}
	sweep := &Sweep{Cells: []Cell{{Runs: []Outcome{run, run}}}}
	for _, figure := range slices.Concat(sweep.Figures(), (&Run{Trace: run.Trace}).Figures()) {
		if strings.Contains(figure.ID, "violation") {
			t.Errorf("%s is drawn", figure.ID)
		}
	}
}

func TestAHeatMapSetsItsThirdKeyApartFromItsAxes(t *testing.T) {
	sweep := &Sweep{Keys: []string{"a", "b", "graph"}}
	for k := range 8 {
		values := []string{fmt.Sprint(k % 2), fmt.Sprint(k / 2 % 2), []string{"ring", "star"}[k/4]}
		sweep.Cells = append(sweep.Cells, Cell{Values: values, Runs: []Outcome{ended(measure.Converged, 10)}})
	}
	if !slices.ContainsFunc(sweep.Figures(), func(f Figure) bool { return strings.HasSuffix(f.Title, "by a and b (star)") }) {
		t.Error("no map is titled for the star")
	}
}

func TestKeysAndValuesBecomeWords(t *testing.T) {
	for key, want := range map[string]string{
		"Solver.Steps.Relax": "relaxation", "solver.steps.my_gain": "my gain", "game.let.N_max": "N_max", "graph.type": "graph",
		"game.players[2].upper": "player 2 upper", "clock.speeds.3": "speed of player 3", "game.type": "game type", "start": "start",
	} {
		if got := wordsForKey(key); got != want {
			t.Errorf("%s is %q, want %q", key, got, want)
		}
	}
	for value, want := range map[string]string{"{type: ring, chords: 2}": "ring (chords 2)", "{name: pfb}": "pfb", "null": "default", "[1, 2]": "[1, 2]"} {
		if got := wordsForValue(value); got != want {
			t.Errorf("%s is %q, want %q", value, got, want)
		}
	}
}

func TestAFaultInSecondsIsMarkedAtTheRoundThatWaitsItOut(t *testing.T) {
	run := Run{
		Trace: ended(measure.Converged, 3).Trace, Synchronous: true, Events: []measure.Event{{Kind: measure.Pause, From: 1, Until: 9, Timed: true}},
		Trajectory: &measure.Trajectory{Steps: []float64{0, 1, 2, 3}, Seconds: []float64{0, 1, 9, 10}, Decisions: []measure.Path{{Values: make([]float64, 4)}}},
	}
	if mark := run.Paths()[0].Chart.(*chart.Lines).Marks[0]; mark.From != 1 || mark.Until != 2 {
		t.Errorf("the pause runs from round %g to %g", mark.From, mark.Until)
	}
}
