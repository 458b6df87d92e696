package sweep

import (
	"math"
	"slices"
	"testing"

	"github.com/gnesim/gnesim/metrics"
)

func TestRunsThatWentWrongNeverFlatterACell(t *testing.T) {
	inf := math.Inf(1)
	run := func(status metrics.Status, value float64) *Record {
		return &Record{Details: Details{Status: status}, Sample: metrics.Sample{Steps: int64(value), Distance: value, SimulatedSeconds: math.NaN()}}
	}
	good := []*Record{run(metrics.Converged, 40), run(metrics.Converged, 10), run(metrics.Converged, 20)}
	for _, c := range []struct {
		measure string
		more    []*Record
		want    quartiles
	}{
		{"steps", nil, quartiles{15, 20, 30}},
		{"steps", []*Record{run(metrics.Completed, 80)}, quartiles{17.5, 30, 50}},
		{"steps", []*Record{run(metrics.Diverged, 1)}, quartiles{17.5, 30, inf}},
		{"steps", []*Record{run(metrics.Diverged, 1), run(metrics.Limit, 2), Unstarted()}, quartiles{25, inf, inf}},
		{"distance", []*Record{run(metrics.Limit, 80), Unstarted()}, quartiles{20, 40, 80}},
		{"distance", []*Record{run(metrics.Diverged, 0), run(metrics.Diverged, math.NaN())}, quartiles{20, 40, inf}},
	} {
		if got := named(c.measure).quartiles(slices.Concat(good, c.more)); got != c.want {
			t.Errorf("%s with %v: %v, want %v", c.measure, statusesOf(c.more), got, c.want)
		}
	}
	if got := named("simulated_seconds").quartiles(append(good, Unstarted())); !math.IsNaN(got.high) {
		t.Errorf("a measure that does not apply has the quartiles %v", got)
	}
}

func TestJournalCutAtAnyByteKeepsItsWholeLines(t *testing.T) {
	record := Unstarted()
	record.Reason, record.Steps, record.Distance, record.Residual = "two\nlines, \"é\"", math.MaxInt64, math.Inf(1), 0.1+1e-17
	record.Decisions, record.Sizes = Numbers{0.1, math.NaN(), math.Inf(-1)}, map[string]Numbers{"primal": {1e-300}}
	line, err := encodeEntry(0, record)
	if err != nil {
		t.Fatal(err)
	}
	for cut := range len(line) - 1 {
		if !isTorn(line[:cut]) || !isTorn(append(line[:cut:cut], 0, 0)) {
			t.Errorf("%q passes for whole", line[:cut])
		}
	}
	results := &Results{records: make([]*Record, 1)}
	if err := results.decodeEntry(line); err != nil || isTorn(line) {
		t.Fatal("the whole line is refused: ", err)
	}
	if again, _ := encodeEntry(0, results.records[0]); string(again) != string(line) {
		t.Errorf("read back as %s", again)
	}
	if results.decodeEntry(line) == nil {
		t.Error("a run may be stored twice")
	}
}

func TestOrderHasEveryRunOnceAndFirstSeedsFirst(t *testing.T) {
	g := Grid{Cases: []string{"a", "b"}, Seeds: []uint64{1, 2, 3}}
	if got := g.order(2); !slices.Equal(got, []int{0, 1, 3, 4, 2, 5}) {
		t.Error(got)
	}
}

func TestRemarksThatDifferInFiguresComeOnce(t *testing.T) {
	g := Grid{Cases: []string{"a", "b", "c"}}
	lines, unsaid := g.Remarks([][]string{{"always"}, {"always", "above 0.5"}, {"always", "above 1e-07"}})
	if want := []string{"always", "above 0.5 [2 of 3 cells; first: case b]"}; !slices.Equal(lines, want) {
		t.Errorf("%q, want %q", lines, want)
	}
	if got := unsaid([]string{"above 3", "new"}); !slices.Equal(got, []string{"new"}) {
		t.Errorf("not yet said: %q", got)
	}
}
