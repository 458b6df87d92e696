package sweep

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/gnesim/gnesim/internal/cell"
	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/internal/thin"
	"github.com/gnesim/gnesim/metrics"
)

// These bound the memory and time of a report, however large the sweep.
const (
	DrawnTraces = 4000
	// QuickTraces is for a sweep that has been told to stop.
	QuickTraces  = 400
	drawnSamples = 1_000_000
)

// TraceReader reads the file of a trace.
type TraceReader func(path string) ([]metrics.Sample, error)

// Report describes the results so far, with about so many traces. Its second result lists the notices that
// are about the traces.
func (r *Results) Report(read TraceReader, most int) (*metrics.SweepReport, []string) {
	traces, notices := r.readTraces(read, min(most, DrawnTraces))
	report := &metrics.SweepReport{
		Name: r.Name, Facts: r.facts(), Notices: slices.Concat(r.Notices, r.LateRemarks(), notices),
		Keys: r.keys(), Cells: make([]metrics.Cell, r.Cells()), Summary: r.comparison(),
	}
	for k := range report.Cells {
		report.Cells[k].Case, report.Cells[k].Values = r.describe(k)
	}
	for run, record := range r.records {
		if cell, _ := r.Locate(run); record != nil {
			report.Cells[cell].Runs = append(report.Cells[cell].Runs, record.outcome(traces[run]))
		}
	}
	return report, notices
}

func (r *Record) outcome(trace []metrics.Sample) metrics.Outcome {
	return metrics.Outcome{
		Status: r.Status, Final: r.Sample, Trace: trace, Changes: r.Changes, Recovery: r.Recovery, TrackingError: r.TrackingError,
		Decisions: withNames(r.Decisions, r.DecisionNames, measure.DecisionColumn), Prices: withNames(r.Prices, r.PriceNames, measure.PriceColumn),
	}
}

// withNames gives the first values the user's names, or else those of their columns.
func withNames(values []float64, names []string, column func(int) string) []metrics.NamedValue {
	entries := make([]metrics.NamedValue, min(len(values), Named))
	for k := range entries {
		if entries[k].Value = values[k]; k < len(names) && names[k] != "" {
			entries[k].Name = names[k]
		} else {
			entries[k].Name = column(k)
		}
	}
	return entries
}

func (r *Results) facts() []metrics.Fact {
	statuses := r.Statuses()
	facts := []metrics.Fact{{Name: "grid", Value: counted(r.Cells(), "cell") + " with " + r.seedsInWords()}}
	if len(statuses) > 0 {
		facts = append(facts, metrics.Fact{Name: "runs", Value: outcomes(statuses)})
	}
	if missing := len(r.records) - len(statuses); missing > 0 {
		facts = append(facts, metrics.Fact{Name: "unfinished", Value: counted(missing, "run") + " to go; the same command resumes the sweep"})
	}
	return facts
}

func (g *Grid) seedsInWords() string {
	const listed = 8
	count, first, last := len(g.Seeds), g.Seeds[0], g.Seeds[len(g.Seeds)-1]
	switch {
	case count == 1:
		return fmt.Sprint("seed ", first)
	case slices.IsSorted(g.Seeds) && last-first == uint64(count-1):
		return fmt.Sprintf("seeds %d to %d", first, last)
	case count <= listed:
		return "seeds " + strings.ReplaceAll(strings.Trim(fmt.Sprint(g.Seeds), "[]"), " ", ", ")
	}
	return counted(count, "seed")
}

func counted(count int, thing string) string {
	if count != 1 {
		thing += "s"
	}
	return fmt.Sprint(count, " ", thing)
}

// readTraces returns a trace per run, or nil where it is not drawn. A trace that
// is gone costs a curve, not the report, since people delete them to save space.
func (r *Results) readTraces(read TraceReader, most int) (traces [][]metrics.Sample, notices []string) {
	seeds := min(len(r.Seeds), max(1, most/r.Cells()))
	if seeds < len(r.Seeds) {
		notices = append(notices, fmt.Sprintf("notice: the curves show the first %s; the other charts and the tables cover all", counted(seeds, "seed")))
	}
	length := max(2, drawnSamples/(seeds*r.Cells()))
	traces, errs := make([][]metrics.Sample, len(r.records)), make([]error, len(r.records))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for run, record := range r.records {
		if record != nil && run%len(r.Seeds) < seeds {
			group.Go(func() error {
				samples, err := read(r.path(r.traceName(run)))
				traces[run], errs[run] = thin.Evenly(samples, length), cmp.Or(err, r.checkEnd(run, samples))
				if errs[run] != nil {
					traces[run] = nil
				}
				return nil
			})
		}
	}
	_ = group.Wait() // The errors are in errs.
	if errs = slices.DeleteFunc(errs, func(err error) bool { return err == nil }); len(errs) > 0 {
		notices = append(notices, cell.Printable(fmt.Sprintf("warning: the curves leave out %s that cannot be read; first: %v", counted(len(errs), "trace"), errs[0])))
	}
	return traces, notices
}

func (r *Results) checkEnd(run int, samples []metrics.Sample) error {
	var end int64
	if len(samples) > 0 {
		end = samples[len(samples)-1].Steps
	}
	if steps := r.records[run].Steps; end != steps {
		return fmt.Errorf("%s: ends at step %d, but the run took %d", r.path(r.traceName(run)), end, steps)
	}
	return nil
}
