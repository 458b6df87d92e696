// Package delays decides who wakes when, and when a write becomes readable.
// A schedule is a pure function of its model and seed. Players count from 0
// here, and from 1 in error messages.
package delays

// Model is everything that shapes a run's schedule. The zero value is uniform
// activation with no delay.
type Model struct {
	Activation Activation
	Delay      Delay
	// Clock, if set, replaces the activation and all of the delay but its Max.
	Clock  *Clock
	Faults Faults
}

// Kind names an activation type, a delay type or a distribution.
type Kind string

// The kinds, spelt as in scenarios.
const (
	None        Kind = "none"
	Uniform     Kind = "uniform"
	Cyclic      Kind = "cyclic"
	Weighted    Kind = "weighted"
	Trace       Kind = "trace"
	Constant    Kind = "constant"
	Geometric   Kind = "geometric"
	Exponential Kind = "exponential"
	LogNormal   Kind = "lognormal"
)

// Activation picks each step's player: Uniform, Cyclic, Weighted by Weights, or
// a Trace that repeats Sequence.
type Activation struct {
	Type     Kind
	Weights  []float64
	Sequence []int
}

// Delay gives each copy of a write its delay in steps: None, Constant at Max,
// Uniform up to Max, Geometric with Mean and cut off at Max, or a Trace that
// repeats Sequence.
type Delay struct {
	Type     Kind
	Max      int
	Mean     float64
	Sequence []int
}

// Clock gives steps and messages a duration in seconds.
type Clock struct {
	Compute, Latency Distribution
	// Speeds is nil, or has for each player the divisor of its compute time.
	Speeds []float64
}

// Distribution is a random duration in seconds: Constant at Value, Uniform from
// Min to Max, Exponential with Mean, LogNormal with Median and Sigma, or
// resampled from the Samples of a Trace. The zero value is always 0.
type Distribution struct {
	Type                                 Kind
	Value, Min, Max, Mean, Median, Sigma float64
	Samples                              []float64
}

// Faults are the ways in which messages and players fail.
type Faults struct {
	// Loss is the probability that a message is dropped.
	Loss       float64
	Links      []LinkOutage
	Partitions []Partition
	Pauses     []Pause
}

// Interval runs from From up to, and not including, Until. It is in seconds
// under a Clock, and otherwise in steps.
type Interval struct{ From, Until float64 }

// LinkOutage drops all messages between two players, both ways.
type LinkOutage struct {
	Between [2]int
	Interval
}

// Partition drops all messages between Players and the rest.
type Partition struct {
	Players []int
	Interval
}

// Pause keeps a player from starting a step.
type Pause struct {
	Player int
	Interval
}
