package metrics

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
	"github.com/gnesim/gnesim/internal/estimates"
	"github.com/gnesim/gnesim/solvers"
)

// Meter turns an engine's snapshots into frames. It only reads them, so
// measuring never changes a trajectory.
type Meter struct {
	method *solvers.Method

	// These belong to the game in force. solution is x*, and estimated what the
	// players' estimates should reach; both may be nil.
	game                *games.Game
	gauge               *reference.Gauge
	solution, estimated []float64
	// present lists the players who are not away.
	present []int

	frame Frame
	// prices is the mean multiplier, and meanEstimate the mean estimate.
	prices, meanEstimate []float64
	// recordedX is x at the last recorded frame, in step recordedStep.
	recordedX    []float64
	recordedStep int64
}

// NewMeter returns the meter of one run. solution is the reference x, or nil if there is none.
func NewMeter(game *games.Game, method *solvers.Method, solution []float64) *Meter {
	n, rows := len(game.Players), len(game.Rows)
	m := &Meter{method: method, prices: make([]float64, rows), present: make([]int, 0, n)}
	m.frame.X, m.frame.Multipliers = make([]float64, game.Size()), make([][]float64, n)
	all := make([]float64, n*rows)
	for i := range n {
		m.frame.Multipliers[i] = all[i*rows : (i+1)*rows : (i+1)*rows]
	}
	m.follow(game, solution, nil)
	return m
}

// Change makes later frames refer to the game that is in force from a step on. It
// has the sizes of the first, and holds the decisions of the players who are away
// at 0. Those players count toward no mean; away is nil if there are none.
func (m *Meter) Change(step int64, game *games.Game, solution []float64, away []bool) {
	m.frame.Changes = append(m.frame.Changes, step)
	m.follow(game, solution, away)
}

func (m *Meter) follow(game *games.Game, solution []float64, away []bool) {
	if game != m.game {
		m.game, m.gauge = game, reference.NewGauge(game)
	}
	m.solution, m.estimated = solution, estimates.Target(solution, len(game.Players), m.method.Averages())
	m.present = m.present[:0]
	for i := range game.Players {
		if away == nil || !away[i] {
			m.present = append(m.present, i)
		}
	}
}

// Prices returns the mean of the players' multipliers in the latest frame.
func (m *Meter) Prices() []float64 { return m.prices }

// Measure returns the frame of a snapshot, without its wall time. The frame
// holds until the next call, whatever the engine does.
func (m *Meter) Measure(snapshot *actors.Snapshot, recorded bool) *Frame {
	f := &m.frame
	f.Recorded, f.Steps, f.MailboxDepth = recorded, snapshot.Steps, snapshot.MailboxDepth
	m.count(snapshot)
	for i := range snapshot.Players {
		report := &snapshot.Players[i]
		copy(f.X[m.game.Players[i].Offset:], report.X)
		copy(f.Multipliers[i], report.Multiplier)
	}
	f.Disagreement = m.spread(m.prices, func(i int) []float64 { return f.Multipliers[i] })
	f.Residual, f.Violation = m.gauge.Residual(f.X, m.prices), m.gauge.Violation(f.X)
	f.Distance = estimates.RelativeDistance(f.X, m.solution, norm(m.solution))
	if measured := snapshot.Estimates; measured != nil {
		f.EstimateDistance, f.EstimateSpread = measured.Distance, measured.Spread
	} else {
		m.measureEstimates(snapshot.Players)
	}
	m.measureStepLength()
	m.sumOwnMeasures(snapshot.Players)
	return f
}

func (m *Meter) count(snapshot *actors.Snapshot) {
	f, tally := &m.frame, &snapshot.Tally
	f.Messages, f.Numbers, f.Drops = tally.Messages, tally.Numbers, tally.Drops
	f.MaxStaleness, f.MaxFaultAge = int64(len(tally.Staleness)-1), tally.MaxFaultAge
	f.SimulatedSeconds, f.IdleShare, f.WaitSeconds = tally.Seconds, tally.IdleShare, tally.WaitSeconds
	f.PlayerActivations, f.Staleness = append(f.PlayerActivations[:0], tally.Activations...), append(f.Staleness[:0], tally.Staleness...)
	f.Activations, f.Samples = 0, 0
	for i, count := range tally.Activations {
		f.Activations += count
		f.Samples += min(snapshot.Players[i].Samples, math.MaxInt64-f.Samples)
	}
	f.Players = append(f.Players[:0], tally.Players...)
	f.StaleLinks = append(f.StaleLinks[:0], tally.StaleLinks...)
}

func (m *Meter) measureEstimates(players []solvers.Report) {
	f, size := &m.frame, len(players[m.present[0]].Estimate)
	f.EstimateDistance, f.EstimateSpread = math.NaN(), math.NaN()
	for _, i := range m.present {
		if size == 0 || len(players[i].Estimate) != size {
			return
		}
	}
	if len(m.meanEstimate) != size {
		m.meanEstimate = make([]float64, size)
	}
	f.EstimateSpread = m.spread(m.meanEstimate, func(i int) []float64 { return players[i].Estimate })
	if len(m.estimated) == size {
		sum, scale := 0.0, norm(m.estimated)
		for _, i := range m.present {
			sum += estimates.RelativeDistance(players[i].Estimate, m.estimated, scale)
		}
		f.EstimateDistance = sum / float64(len(m.present))
	}
}

func (m *Meter) measureStepLength() {
	f := &m.frame
	if f.Steps > m.recordedStep {
		f.StepLength = estimates.RelativeDistance(f.X, m.recordedX, norm(f.X)) / float64(f.Steps-m.recordedStep)
	} else if f.Steps == 0 {
		f.StepLength = math.NaN()
	}
	if f.Recorded {
		m.recordedX, m.recordedStep = append(m.recordedX[:0], f.X...), f.Steps
	}
}

func (m *Meter) sumOwnMeasures(players []solvers.Report) {
	names := m.method.Measures
	if len(names) == 0 {
		return
	}
	// Samples that were kept share the old sums, so these are new.
	sums := make([]float64, len(names))
	for i := range players {
		for k, value := range players[i].Measures[:min(len(names), len(players[i].Measures))] {
			sums[k] += value
		}
	}
	m.frame.Own = &OwnMeasures{Names: names, Values: sums}
}

// spread sets mean to that of the present players' vectors, and returns √Σ‖v_i − mean‖².
func (m *Meter) spread(mean []float64, vector func(int) []float64) float64 {
	clear(mean)
	for _, i := range m.present {
		floats.Add(mean, vector(i))
	}
	floats.Scale(1/float64(len(m.present)), mean)
	sum := 0.0
	for _, i := range m.present {
		sum += estimates.SquaredDistance(vector(i), mean)
	}
	return math.Sqrt(sum)
}

func norm(v []float64) float64 { return floats.Norm(v, 2) }
