package experiment

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/gnesim/gnesim/metrics"
	"github.com/gnesim/gnesim/solvers"
)

// resultFormat is the version of a result's JSON and of the folder that holds it.
// Format 2 only adds fields and files to format 1.
const resultFormat = 2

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
	StatePerPlayer int               `json:"state_per_player"`
	Warnings       []string          `json:"warnings"`
	Notices        []string          `json:"notices"`
	StepSizes      solvers.Steps     `json:"step_sizes"`
	Batch          *batchJSON        `json:"batch"`
	Staleness      []int64           `json:"staleness"`
	Multipliers    []numbers         `json:"multipliers"`
	FirstStepSizes solvers.Steps     `json:"first_step_sizes"`
	StepChanges    []stepChangeJSON  `json:"step_changes"`
	Changes        []changeJSON      `json:"changes"`
	TrackingError  number            `json:"tracking_error"`
	Measures       map[string]number `json:"measures,omitempty"`
	Arithmetic     string            `json:"arithmetic"`
	outcomeJSON
	// Players hides the list of outcomeJSON, to add what each player did.
	Players []activePlayerJSON `json:"players"`
}

type activePlayerJSON struct {
	playerJSON
	Activations int64  `json:"activations"`
	Messages    int64  `json:"messages"`
	WaitSeconds number `json:"wait_seconds"`
}

type stepChangeJSON struct {
	Step  int64         `json:"step"`
	Steps solvers.Steps `json:"step_sizes"`
}

type changeJSON struct {
	Step             int64  `json:"step"`
	SimulatedSeconds number `json:"simulated_seconds"`
	Description      string `json:"description"`
	Recovery         *int64 `json:"recovery_steps"`
	MeanDistance     number `json:"mean_distance"`
}

func changeToJSON(c ChangeOutcome) changeJSON {
	j := changeJSON{Step: c.Step, SimulatedSeconds: number(c.SimulatedSeconds), Description: c.Description, MeanDistance: number(c.MeanDistance)}
	if c.Recovery >= 0 {
		j.Recovery = &c.Recovery
	}
	return j
}

func (j changeJSON) toChange() ChangeOutcome {
	c := ChangeOutcome{Step: j.Step, SimulatedSeconds: float64(j.SimulatedSeconds), Description: j.Description, Recovery: -1, MeanDistance: float64(j.MeanDistance)}
	if j.Recovery != nil {
		c.Recovery = *j.Recovery
	}
	return c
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
		FirstStepSizes: r.FirstStepSizes, StepChanges: convert(r.StepChanges, func(c StepChange) stepChangeJSON { return stepChangeJSON(c) }),
		Changes: convert(r.Changes, changeToJSON), TrackingError: number(r.TrackingError), Arithmetic: r.Arithmetic,
	}
	j.Players = convert(j.outcomeJSON.Players, func(p playerJSON) activePlayerJSON { return activePlayerJSON{playerJSON: p} })
	for i, a := range r.Activity[:min(len(r.Activity), len(j.Players))] {
		j.Players[i].Activations, j.Players[i].Messages, j.Players[i].WaitSeconds = a.Activations, a.Messages, number(a.WaitSeconds)
	}
	if r.Own != nil {
		j.Measures = make(map[string]number)
		for k, name := range r.Own.Names {
			j.Measures[name] = number(r.Own.Values[k])
		}
	}
	j.pair(&r.Sample, toFirst, toFirst)
	return json.Marshal(j)
}

// UnmarshalJSON implements json.Unmarshaler.
func (r *Result) UnmarshalJSON(text []byte) error {
	j := resultJSON{TrackingError: number(math.NaN())}
	if err := json.Unmarshal(text, &j); err != nil {
		return err
	}
	if j.Version < 1 || j.Version > resultFormat {
		return fmt.Errorf("the result has format version %d, and this gnesim reads versions 1 to %d", j.Version, resultFormat)
	}
	j.outcomeJSON.Players = convert(j.Players, func(p activePlayerJSON) playerJSON { return p.playerJSON })
	outcome, err := j.toOutcome()
	*r = Result{
		Status: j.Status, Reason: j.Reason, Name: j.Name, Solver: j.Solver, Engine: j.Engine, Seed: j.Seed,
		Synchronous: j.Synchronous, StatePerPlayer: j.StatePerPlayer, Warnings: j.Warnings, Notices: j.Notices,
		StepSizes: j.StepSizes, Batch: (*solvers.Batch)(j.Batch), Staleness: j.Staleness,
		Multipliers: convert(j.Multipliers, func(m numbers) []float64 { return m }), Outcome: outcome,
		FirstStepSizes: j.FirstStepSizes, StepChanges: convert(j.StepChanges, func(c stepChangeJSON) StepChange { return StepChange(c) }),
		Changes: convert(j.Changes, changeJSON.toChange), TrackingError: float64(j.TrackingError), Arithmetic: j.Arithmetic, format: j.Version,
	}
	if j.Version > 1 {
		r.Activity = convert(j.Players, func(p activePlayerJSON) PlayerActivity {
			return PlayerActivity{Activations: p.Activations, Messages: p.Messages, WaitSeconds: float64(p.WaitSeconds)}
		})
	}
	if names := slices.Sorted(maps.Keys(j.Measures)); len(names) > 0 {
		r.Own = &metrics.OwnMeasures{Names: names, Values: convert(names, func(name string) float64 { return float64(j.Measures[name]) })}
	}
	j.pair(&r.Sample, toSecond, toSecond)
	return err
}
