package experiment

import (
	"fmt"
	"math"

	"github.com/gnesim/gnesim/metrics"
)

// Facts returns the run in a few labelled lines, for people to read.
func (r *Result) Facts() []metrics.Fact {
	var facts []metrics.Fact
	add := func(name, format string, args ...any) {
		facts = append(facts, metrics.Fact{Name: name, Value: fmt.Sprintf(format, args...)})
	}
	measure := func(name string, value float64) {
		if !math.IsNaN(value) {
			add(name, "%.3g", value)
		}
	}
	unit := "activations"
	if r.Synchronous {
		unit = "rounds"
	}
	if r.Local {
		add("status", "%s, to a local equilibrium", r.Status)
	} else {
		add("status", "%s", r.Status)
	}
	add("solver", "%s, on the %s engine, seed %d", r.Solver, r.Engine, r.Seed)
	add("steps", "%d %s in %.3g s", r.Steps, unit, r.Seconds)
	add("step sizes", "%s", r.StepSizes)
	if changes := len(r.StepChanges); changes > 0 {
		add("step size changes", "%d, the last after %d %s", changes, r.StepChanges[changes-1].Step, unit)
	}
	if b := r.Batch; b != nil && b.Scale != 0 {
		add("batch", "%g + %g (k + %g)^%g", b.Base, b.Scale, b.Offset, b.Power)
	} else if b != nil {
		add("batch", "%g", b.Base)
	}
	measure("distance", r.Distance)
	measure("residual", r.Residual)
	if len(r.Rows) > 0 {
		measure("disagreement", r.Disagreement)
		measure("violation", r.Violation)
	}
	measure("estimate distance", r.EstimateDistance)
	measure("estimate spread", r.EstimateSpread)
	if len(r.Changes) > 0 {
		measure("tracking error", r.TrackingError)
	}
	if r.Own != nil {
		for k, name := range r.Own.Names {
			measure(name, r.Own.Values[k])
		}
	}
	add("messages", "%d, with %d numbers", r.Messages, r.Numbers)
	if r.Drops > 0 {
		add("dropped", "%d", r.Drops)
	}
	if r.MaxFaultAge > 0 {
		add("age from faults", "at most %d steps", r.MaxFaultAge)
	}
	if !r.Synchronous {
		add("staleness", "at most %d steps", r.MaxStaleness)
	}
	if r.Samples > 0 {
		add("samples", "%d", r.Samples)
	}
	if !math.IsNaN(r.SimulatedSeconds) {
		add("simulated time", "%.4g s, players idle for %.1f%% of it", r.SimulatedSeconds, 100*r.IdleShare)
	}
	add("state per player", "at most %d numbers", r.StatePerPlayer)
	return facts
}

// Tables returns the tables of the outcome, and one of the changes if there were any.
func (r *Result) Tables() []metrics.Table {
	tables := r.Outcome.Tables()
	if len(r.Changes) == 0 {
		return tables
	}
	changes := metrics.Table{Title: "Changes", Header: []string{"step", "steps to recover", "mean distance", "change"}}
	changes.Rows = shortened(len(r.Changes), "changes", func(k int) []string {
		c, recovery, distance := &r.Changes[k], "not recovered", "-"
		if c.Recovery >= 0 {
			recovery = fmt.Sprint(c.Recovery)
		}
		if !math.IsNaN(c.MeanDistance) {
			distance = fmt.Sprintf("%.3g", c.MeanDistance)
		}
		return []string{fmt.Sprint(c.Step), recovery, distance, c.Description}
	})
	return append(tables, changes)
}
