package experiment

import (
	"encoding/json"
	"fmt"

	"github.com/gnesim/gnesim/metrics"
	"github.com/gnesim/gnesim/solvers"
)

// resultFormat is the version of a result's JSON and of the folder that holds it.
const resultFormat = 1

type resultJSON struct {
	Version     int            `json:"version"`
	Status      metrics.Status `json:"status"`
	Reason      string         `json:"reason"`
	Name        string         `json:"name"`
	Solver      string         `json:"solver"`
	Engine      string         `json:"engine"`
	Seed        uint64         `json:"seed"`
	Synchronous bool           `json:"synchronous"`
	sampleJSON
	StatePerPlayer int           `json:"state_per_player"`
	Warnings       []string      `json:"warnings"`
	Notices        []string      `json:"notices"`
	StepSizes      solvers.Steps `json:"step_sizes"`
	Batch          *batchJSON    `json:"batch"`
	Staleness      []int64       `json:"staleness"`
	Multipliers    []numbers     `json:"multipliers"`
	outcomeJSON
}

type batchJSON struct {
	Base   float64 `json:"base"`
	Scale  float64 `json:"scale"`
	Offset float64 `json:"offset"`
	Power  float64 `json:"power"`
}

type sampleJSON struct {
	Steps            int64  `json:"steps"`
	Distance         number `json:"distance"`
	Residual         number `json:"residual"`
	Disagreement     number `json:"disagreement"`
	Violation        number `json:"violation"`
	EstimateDistance number `json:"estimate_distance"`
	EstimateSpread   number `json:"estimate_spread"`
	StepLength       number `json:"step_length"`
	Activations      int64  `json:"activations"`
	Messages         int64  `json:"messages"`
	Numbers          int64  `json:"numbers"`
	Drops            int64  `json:"drops"`
	Samples          int64  `json:"samples"`
	MaxStaleness     int64  `json:"max_staleness"`
	MaxFaultAge      int64  `json:"max_fault_age"`
	Seconds          number `json:"seconds"`
	SimulatedSeconds number `json:"simulated_seconds"`
	IdleShare        number `json:"idle_share"`
	WaitSeconds      number `json:"wait_seconds"`
}

// pair calls its functions with each field and its counterpart in a sample, so
// that one list serves both writing and reading.
func (j *sampleJSON) pair(s *metrics.Sample, counts func(*int64, *int64), measures func(*float64, *float64)) {
	for field, value := range map[*int64]*int64{
		&j.Steps: &s.Steps, &j.Activations: &s.Activations, &j.Messages: &s.Messages, &j.Numbers: &s.Numbers,
		&j.Drops: &s.Drops, &j.Samples: &s.Samples, &j.MaxStaleness: &s.MaxStaleness, &j.MaxFaultAge: &s.MaxFaultAge,
	} {
		counts(field, value)
	}
	for field, value := range map[*number]*float64{
		&j.Distance: &s.Distance, &j.Residual: &s.Residual, &j.Disagreement: &s.Disagreement, &j.Violation: &s.Violation,
		&j.EstimateDistance: &s.EstimateDistance, &j.EstimateSpread: &s.EstimateSpread, &j.StepLength: &s.StepLength,
		&j.Seconds: &s.Seconds, &j.SimulatedSeconds: &s.SimulatedSeconds, &j.IdleShare: &s.IdleShare, &j.WaitSeconds: &s.WaitSeconds,
	} {
		measures((*float64)(field), value)
	}
}

func toFirst[T int64 | float64](first, second *T)  { *first = *second }
func toSecond[T int64 | float64](first, second *T) { *second = *first }

// MarshalJSON implements json.Marshaler.
func (r Result) MarshalJSON() ([]byte, error) {
	j := resultJSON{
		Version: resultFormat, Status: r.Status, Reason: r.Reason, Name: r.Name, Solver: r.Solver, Engine: r.Engine, Seed: r.Seed,
		Synchronous: r.Synchronous, StatePerPlayer: r.StatePerPlayer,
		Warnings: append([]string{}, r.Warnings...), Notices: append([]string{}, r.Notices...),
		StepSizes: r.StepSizes, Batch: (*batchJSON)(r.Batch), Staleness: r.Staleness,
		Multipliers: convert(r.Multipliers, func(m []float64) numbers { return m }), outcomeJSON: r.toJSON(),
	}
	j.pair(&r.Sample, toFirst, toFirst)
	return json.Marshal(j)
}

// UnmarshalJSON implements json.Unmarshaler.
func (r *Result) UnmarshalJSON(text []byte) error {
	var j resultJSON
	if err := json.Unmarshal(text, &j); err != nil {
		return err
	}
	if j.Version != resultFormat {
		return fmt.Errorf("the result has format version %d, and this gnesim reads version %d", j.Version, resultFormat)
	}
	outcome, err := j.toOutcome()
	*r = Result{
		Status: j.Status, Reason: j.Reason, Name: j.Name, Solver: j.Solver, Engine: j.Engine, Seed: j.Seed,
		Synchronous: j.Synchronous, StatePerPlayer: j.StatePerPlayer, Warnings: j.Warnings, Notices: j.Notices,
		StepSizes: j.StepSizes, Batch: (*solvers.Batch)(j.Batch), Staleness: j.Staleness,
		Multipliers: convert(j.Multipliers, func(m numbers) []float64 { return m }), Outcome: outcome,
	}
	j.pair(&r.Sample, toSecond, toSecond)
	return err
}
