package experiment

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/sweep"
	"github.com/gnesim/gnesim/metrics"
	"github.com/gnesim/gnesim/solvers"
)

// recordOf returns what a sweep keeps of a run, but for its step sizes. The result is nil if the run never started.
func (w *sweeper) recordOf(run int, result *Result, err error) (record *sweep.Record, trace []metrics.Sample) {
	var remarks []string
	if record = sweep.Unstarted(); result != nil {
		record.Status, record.Reason, record.Sample, record.StatePerPlayer = result.Status, result.Reason, result.Sample, float64(result.StatePerPlayer)
		recordOutcome(record, &result.Outcome)
		recordChanges(record, result)
		remarks, trace = labelled(result.Warnings, result.Notices), result.Trace
	}
	if err != nil {
		record.Status, record.Reason = metrics.Failed, err.Error()
	}
	// These two reasons would not show in the table: a failure's, and a caveat on a success.
	if record.Reason != "" && (record.Status == metrics.Failed || record.Status == metrics.Converged) {
		remarks = append(remarks, fmt.Sprintf("%s: %s", record.Status, record.Reason))
	}
	cell, _ := w.plan.Locate(run)
	record.Synchronous, record.Remarks = w.cells[cell].synchronous, w.unsaid(remarks)
	return record, trace
}

func recordOutcome(record *sweep.Record, o *Outcome) {
	record.Decisions, record.Prices = o.X, convert(o.Rows, func(row RowOutcome) float64 { return row.Price })
	var names []string
	for _, player := range o.Players {
		for a := 0; a < len(player.X) && len(names) < sweep.Named; a++ {
			name := player.Name
			switch {
			case a < len(player.Variables):
				name = cmp.Or(player.Variables[a], name)
			case name != "" && len(player.X) > 1:
				name = fmt.Sprintf("%s (%d)", name, a+1)
			}
			names = append(names, name)
		}
	}
	record.DecisionNames = distinctNames(names)
	record.PriceNames = distinctNames(convert(o.Rows[:min(len(o.Rows), sweep.Named)], func(row RowOutcome) string { return row.Name }))
}

// distinctNames clears the names that repeat an earlier one, and is nil if none is left.
func distinctNames(names []string) []string {
	for k, name := range names {
		if slices.Contains(names[:k], name) {
			names[k] = ""
		}
	}
	if cmp.Or(names...) == "" {
		return nil
	}
	return names
}

func recordChanges(record *sweep.Record, result *Result) {
	if len(result.Changes) == 0 {
		return
	}
	record.Recovery, record.TrackingError = 0, result.TrackingError
	for k, change := range result.Changes {
		if k+1 < len(result.Changes) && result.Changes[k+1].Step == change.Step {
			continue // Changes at one step are one to recover from.
		}
		record.Changes = append(record.Changes, change.Step)
		if record.Recovery = max(record.Recovery, float64(change.Recovery)); change.Recovery < 0 {
			record.Recovery = math.Inf(1)
		}
	}
}

func stepSizesOf(t *trial, steps solvers.Steps) sweep.StepSizes {
	sizes := sweep.StepSizes{Sizes: map[string]sweep.Numbers{}}
	for key, values := range steps {
		if len(values) > 0 {
			sizes.Sizes[key] = values
		}
	}
	sizes.Unproven, sizes.Judged = t.Solver.Method.Unproven(problemOf(t.Scenario, t.Solver.Method, t.assessment), steps)
	// A step rule is not told of these.
	switch faults := &t.Schedule.Faults; {
	case !sizes.Judged || sizes.Unproven != "":
	case len(t.Changes) > 0:
		sizes.Unproven = "the theorem does not cover changes"
	case !t.Synchronous() && len(faults.Links)+len(faults.Partitions)+len(faults.Pauses) > 0:
		sizes.Unproven = "the theorem does not cover outages or pauses"
	}
	return sizes
}

// firstStepSizes returns the steps with which a run starts, without running it.
func (w *sweeper) firstStepSizes(ctx context.Context, run int) (sweep.StepSizes, error) {
	t, err := w.trialOf(ctx, run)
	if err != nil {
		return sweep.StepSizes{}, err
	}
	return stepSizesOf(t, t.steps), nil
}
