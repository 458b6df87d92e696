package sweep

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/internal/cell"
	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics"
)

// Record is what a sweep keeps of a run that has ended, beside its trace. It never changes once stored.
type Record struct {
	Details
	metrics.Sample
	StatePerPlayer float64
	// Recovery is the most steps that the run took to come back within its target
	// after a change, or infinite. It and TrackingError are NaN without changes.
	Recovery, TrackingError float64
}

// Details is the part of a record that is not a single number.
type Details struct {
	Status metrics.Status `json:"status"`
	Reason string         `json:"reason,omitempty"`
	// Synchronous tells that a step is a round.
	Synchronous bool `json:"synchronous"`
	// Remarks are the warnings and notices that the check of the cells did not raise.
	Remarks []string `json:"remarks,omitempty"`
	StepSizes
	// Decisions and Prices are empty for a run of format 1, and one that never started.
	Decisions Numbers `json:"x,omitempty"`
	Prices    Numbers `json:"prices,omitempty"`
	// The names are the user's for the first of those, if there are any.
	DecisionNames []string `json:"x_names,omitempty"`
	PriceNames    []string `json:"price_names,omitempty"`
	// Changes lists the steps at which the game or the graph changed.
	Changes []int64 `json:"changes,omitempty"`
}

// Named is how many of a run's decisions and prices are named, and so can be drawn.
const Named = 200

// StepSizes are the final step sizes of a run, and how they stand to the solver's theorem.
type StepSizes struct {
	Sizes map[string]Numbers `json:"step_sizes,omitempty"`
	// Judged tells that the solver has known conditions, and Unproven says which of them the run breaks.
	Judged   bool   `json:"judged,omitempty"`
	Unproven string `json:"unproven,omitempty"`
}

func (s *StepSizes) proven() bool { return s.Judged && s.Unproven == "" }

// Unstarted returns the record of a run that failed before it measured anything.
func Unstarted() *Record {
	nan := math.NaN()
	r := &Record{Details: Details{Status: metrics.Failed}, Sample: metrics.Sample(measure.Unmeasured()), Recovery: nan, TrackingError: nan}
	r.Seconds, r.WaitSeconds = nan, nan
	return r
}

func (r *Record) sample() *measure.Sample { return (*measure.Sample)(&r.Sample) }

func (r *Record) stepUnit() string {
	if r.Synchronous {
		return "rounds"
	}
	return "activations"
}

// role says how a run enters the statistics of a column.
type role int

const (
	// unsummarised columns are in runs.csv only.
	unsummarised role = iota
	// A cost is infinite unless the run did what it was asked to.
	cost
	// A gap to the equilibrium is infinite if the run diverged or failed.
	gap
	// An observation counts as it was measured.
	observation
)

// column is one number of a record. Exactly one of field and other is set.
type column struct {
	name  string
	role  role
	field *measure.Field
	other func(*Record) *float64
}

func ofSample(field *measure.Field, role role) column {
	return column{name: field.Name, role: role, field: field}
}

// firstColumns are those of format 1, which keep their places in the tables.
var firstColumns = []column{
	{name: "steps", role: cost, field: measure.Steps},
	ofSample(measure.Activations, cost), ofSample(measure.Messages, cost), ofSample(measure.Numbers, cost), ofSample(measure.Samples, cost),
	ofSample(measure.Distance, gap), ofSample(measure.Residual, gap), ofSample(measure.Disagreement, gap), ofSample(measure.Violation, gap),
	ofSample(measure.EstimateDistance, gap), ofSample(measure.EstimateSpread, gap), ofSample(measure.StepLength, gap),
	ofSample(measure.Drops, unsummarised), ofSample(measure.MaxStaleness, unsummarised), ofSample(measure.MaxFaultAge, unsummarised),
	{name: "state_per_player", other: func(r *Record) *float64 { return &r.StatePerPlayer }},
	ofSample(measure.SimulatedSeconds, cost), ofSample(measure.IdleShare, observation),
	ofSample(measure.WaitSeconds, unsummarised), ofSample(measure.Seconds, cost),
}

var changeColumns = []column{
	{name: "recovery_steps", role: gap, other: func(r *Record) *float64 { return &r.Recovery }},
	{name: "tracking_error", role: gap, other: func(r *Record) *float64 { return &r.TrackingError }},
}

// laterColumns are those that format 1 lacks, given the solvers' own measures.
func laterColumns(own []string) []column {
	columns := slices.Clone(changeColumns)
	for _, name := range own {
		columns = append(columns, ofSample(measure.OwnField(name), observation))
	}
	return columns
}

func named(name string) column {
	all := slices.Concat(firstColumns, changeColumns)
	return all[slices.IndexFunc(all, func(c column) bool { return c.name == name })]
}

func (c column) value(r *Record) float64 {
	if c.field != nil {
		return c.field.Of(r.sample())
	}
	return *c.other(r)
}

func (c column) format(r *Record) string {
	if c.field != nil {
		return c.field.Format(r.sample())
	}
	return cell.Number(*c.other(r))
}

// parse undoes format exactly.
func (c column) parse(r *Record, text string) (err error) {
	if c.field != nil {
		return c.field.Parse(r.sample(), text)
	}
	*c.other(r), err = cell.ParseNumber(text)
	return err
}
