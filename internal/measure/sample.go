// Package measure declares what is measured of a run. Package metrics gives these
// types their public names, and the packages that draw, serve and store them use
// them from here.
package measure

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/gnesim/gnesim/internal/cell"
)

// Sample is one measurement of a run. A measure that does not apply, such as
// Distance without a reference solution, is NaN. In a diverged run any measure
// may be infinite or NaN.
type Sample struct {
	// Steps counts activations, or rounds under a barrier. Activations counts
	// players' updates, so N per round.
	Steps, Activations int64
	// Messages counts writes per reader, Numbers the floats in them, Drops the
	// messages lost, and Samples the gradient samples.
	Messages, Numbers, Drops, Samples int64
	// MaxStaleness is the largest staleness so far. MaxFaultAge is the greatest
	// age, in steps, of a dropped write that a reader still lacked at a read.
	MaxStaleness, MaxFaultAge int64

	// Seconds is wall time without set-up.
	Seconds float64
	// SimulatedSeconds and IdleShare are NaN without a clock.
	SimulatedSeconds, IdleShare float64
	// WaitSeconds sums the time that players waited at barriers or for the
	// staleness bound: simulated under a clock, real on the live engine, else 0.
	WaitSeconds float64

	Residual, Distance, Disagreement, Violation float64
	// EstimateDistance is the mean relative distance of the players' estimates
	// from the reference, and EstimateSpread their distance from their own mean.
	EstimateDistance, EstimateSpread float64
	// StepLength is how far x moved per step since the last sample, relative to ‖x‖.
	StepLength float64

	// Own is nil unless the solver has measures of its own.
	Own *Own
}

// Own holds a solver's own measures, each summed over the players. It never
// changes once made, so copies of a sample may share it.
type Own struct {
	Names  []string
	Values []float64
}

// OwnPrefix comes before the name of a solver's own measure in a table's header.
const OwnPrefix = "rule_"

// Field is one number of a Sample, with the name of its column in a trace.
// Exactly one of the rest is set.
type Field struct {
	Name  string
	count func(*Sample) *int64
	real  func(*Sample) *float64
	own   string
}

// The fields of every sample.
var (
	Steps            = &Field{Name: "step", count: func(s *Sample) *int64 { return &s.Steps }}
	Distance         = &Field{Name: "distance", real: func(s *Sample) *float64 { return &s.Distance }}
	Residual         = &Field{Name: "residual", real: func(s *Sample) *float64 { return &s.Residual }}
	Disagreement     = &Field{Name: "disagreement", real: func(s *Sample) *float64 { return &s.Disagreement }}
	Violation        = &Field{Name: "violation", real: func(s *Sample) *float64 { return &s.Violation }}
	EstimateDistance = &Field{Name: "estimate_distance", real: func(s *Sample) *float64 { return &s.EstimateDistance }}
	EstimateSpread   = &Field{Name: "estimate_spread", real: func(s *Sample) *float64 { return &s.EstimateSpread }}
	StepLength       = &Field{Name: "step_length", real: func(s *Sample) *float64 { return &s.StepLength }}
	Activations      = &Field{Name: "activations", count: func(s *Sample) *int64 { return &s.Activations }}
	Messages         = &Field{Name: "messages", count: func(s *Sample) *int64 { return &s.Messages }}
	Numbers          = &Field{Name: "numbers", count: func(s *Sample) *int64 { return &s.Numbers }}
	Drops            = &Field{Name: "drops", count: func(s *Sample) *int64 { return &s.Drops }}
	Samples          = &Field{Name: "samples", count: func(s *Sample) *int64 { return &s.Samples }}
	MaxStaleness     = &Field{Name: "max_staleness", count: func(s *Sample) *int64 { return &s.MaxStaleness }}
	MaxFaultAge      = &Field{Name: "max_fault_age", count: func(s *Sample) *int64 { return &s.MaxFaultAge }}
	SimulatedSeconds = &Field{Name: "simulated_seconds", real: func(s *Sample) *float64 { return &s.SimulatedSeconds }}
	IdleShare        = &Field{Name: "idle_share", real: func(s *Sample) *float64 { return &s.IdleShare }}
	WaitSeconds      = &Field{Name: "wait_seconds", real: func(s *Sample) *float64 { return &s.WaitSeconds }}
	Seconds          = &Field{Name: "seconds", real: func(s *Sample) *float64 { return &s.Seconds }}
)

// Fields lists them in the order of a trace's columns.
var Fields = []*Field{
	Steps, Distance, Residual, Disagreement, Violation, EstimateDistance, EstimateSpread, StepLength, Activations,
	Messages, Numbers, Drops, Samples, MaxStaleness, MaxFaultAge, SimulatedSeconds, IdleShare, WaitSeconds, Seconds,
}

// OwnField returns the field of one of a solver's own measures. It is NaN in a sample that lacks it.
func OwnField(name string) *Field { return &Field{Name: OwnPrefix + name, own: name} }

// OwnNames lists the sample's own measures.
func (s *Sample) OwnNames() []string {
	if s.Own == nil {
		return nil
	}
	return s.Own.Names
}

// Whole tells whether the field is a count.
func (f *Field) Whole() bool { return f.count != nil }

// Of returns the field's value in a sample.
func (f *Field) Of(s *Sample) float64 {
	switch {
	case f.count != nil:
		return float64(*f.count(s))
	case f.real != nil:
		return *f.real(s)
	}
	if k := slices.Index(s.OwnNames(), f.own); k >= 0 {
		return s.Own.Values[k]
	}
	return math.NaN()
}

// Format returns the field's value as a cell of a table.
func (f *Field) Format(s *Sample) string {
	if f.count != nil {
		return strconv.FormatInt(*f.count(s), 10)
	}
	return cell.Number(f.Of(s))
}

// Parse undoes Format, in a sample that is being read and does not have the field yet.
func (f *Field) Parse(s *Sample, text string) error {
	if f.count != nil {
		count, err := strconv.ParseInt(text, 10, 64)
		if err != nil || count < 0 {
			return fmt.Errorf("%.40q is not a count", text)
		}
		*f.count(s) = count
		return nil
	}
	value, err := cell.ParseNumber(text)
	if f.real != nil {
		*f.real(s) = value
		return err
	}
	if s.Own == nil {
		s.Own = new(Own)
	}
	s.Own.Names, s.Own.Values = append(s.Own.Names, f.own), append(s.Own.Values, value)
	return err
}

// Unmeasured returns the sample of a run that has not begun: its counts and the
// times that add up are 0, and all else is NaN.
func Unmeasured() Sample {
	var s Sample
	for _, f := range Fields {
		if f.real != nil && f != Seconds && f != WaitSeconds {
			*f.real(&s) = math.NaN()
		}
	}
	return s
}

// Trace returns one field at each sample of a run, in a new slice. It is a
// function so that a sweep's traces need not be copied until they are drawn.
type Trace func(*Field) []float64

// TraceOf returns the trace of so many samples.
func TraceOf(samples int, at func(int) *Sample) Trace {
	return func(f *Field) []float64 {
		values := make([]float64, samples)
		for k := range values {
			values[k] = f.Of(at(k))
		}
		return values
	}
}
