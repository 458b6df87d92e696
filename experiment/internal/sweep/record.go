package sweep

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/gnesim/gnesim/metrics"
)

// Record is what a sweep keeps of a run that has ended, beside its trace.
type Record struct {
	Status metrics.Status
	Reason string
	// Synchronous tells that a step is a round.
	Synchronous bool
	metrics.Sample
	StatePerPlayer int64
	// Remarks are the warnings and notices that the check of the cells did not raise.
	Remarks []string
}

// Unstarted returns the record of a run that failed before it measured anything.
func Unstarted() *Record {
	r := &Record{Status: metrics.Failed}
	for _, m := range measures {
		if m.real != nil {
			*m.real(r) = math.NaN()
		}
	}
	return r
}

func (r *Record) stepUnit() string {
	if r.Synchronous {
		return "rounds"
	}
	return "activations"
}

// role says how a run enters the statistics of a measure.
type role int

const (
	// unsummed measures are in runs.csv only.
	unsummed role = iota
	// A cost is infinite unless the run did what it was asked to.
	cost
	// A gap to the equilibrium is infinite if the run diverged or failed.
	gap
	// A trait counts as it was measured.
	trait
)

// measure is a column of numbers. Exactly one of count and real is set.
type measure struct {
	name  string
	role  role
	count func(*Record) *int64
	real  func(*Record) *float64
}

var measures = []measure{
	{name: "steps", role: cost, count: func(r *Record) *int64 { return &r.Steps }},
	{name: "activations", role: cost, count: func(r *Record) *int64 { return &r.Activations }},
	{name: "messages", role: cost, count: func(r *Record) *int64 { return &r.Messages }},
	{name: "numbers", role: cost, count: func(r *Record) *int64 { return &r.Numbers }},
	{name: "samples", role: cost, count: func(r *Record) *int64 { return &r.Samples }},
	{name: "distance", role: gap, real: func(r *Record) *float64 { return &r.Distance }},
	{name: "residual", role: gap, real: func(r *Record) *float64 { return &r.Residual }},
	{name: "disagreement", role: gap, real: func(r *Record) *float64 { return &r.Disagreement }},
	{name: "violation", role: gap, real: func(r *Record) *float64 { return &r.Violation }},
	{name: "estimate_distance", role: gap, real: func(r *Record) *float64 { return &r.EstimateDistance }},
	{name: "estimate_spread", role: gap, real: func(r *Record) *float64 { return &r.EstimateSpread }},
	{name: "step_length", role: gap, real: func(r *Record) *float64 { return &r.StepLength }},
	{name: "drops", count: func(r *Record) *int64 { return &r.Drops }},
	{name: "max_staleness", count: func(r *Record) *int64 { return &r.MaxStaleness }},
	{name: "max_fault_age", count: func(r *Record) *int64 { return &r.MaxFaultAge }},
	{name: "state_per_player", count: func(r *Record) *int64 { return &r.StatePerPlayer }},
	{name: "simulated_seconds", role: cost, real: func(r *Record) *float64 { return &r.SimulatedSeconds }},
	{name: "idle_share", role: trait, real: func(r *Record) *float64 { return &r.IdleShare }},
	{name: "wait_seconds", real: func(r *Record) *float64 { return &r.WaitSeconds }},
	{name: "seconds", role: cost, real: func(r *Record) *float64 { return &r.Seconds }},
}

func named(name string) *measure {
	return &measures[slices.IndexFunc(measures, func(m measure) bool { return m.name == name })]
}

func (m *measure) value(r *Record) float64 {
	if m.count != nil {
		return float64(*m.count(r))
	}
	return *m.real(r)
}

func (m *measure) format(r *Record) string {
	if m.count != nil {
		return strconv.FormatInt(*m.count(r), 10)
	}
	return formatNumber(*m.real(r))
}

// parse undoes format exactly.
func (m *measure) parse(r *Record, cell string) (err error) {
	switch {
	case m.count != nil:
		*m.count(r), err = strconv.ParseInt(cell, 10, 64)
	case cell == "":
		*m.real(r) = math.NaN()
	default:
		*m.real(r), err = strconv.ParseFloat(cell, 64)
	}
	if err != nil {
		return fmt.Errorf("%s is %.40q, which is not a number", m.name, cell)
	}
	return nil
}

// formatNumber keeps every digit. NaN, a measure that does not apply, is empty.
func formatNumber(value float64) string {
	switch {
	case math.IsNaN(value):
		return ""
	case math.IsInf(value, 1):
		return "inf" // A spreadsheet would take +Inf for a formula.
	case value == math.Trunc(value) && math.Abs(value) < 1e15:
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}
