package delays

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/internal/stream"
	"github.com/gnesim/gnesim/topology"
)

// activator picks the player of each step, in order.
type activator struct {
	Activation
	players int
	key     stream.Key
	timing  *Timing
	// cumulative holds the running sums of the weights.
	cumulative []float64
	// turn is the place in a cycle or a trace.
	turn int
	// plain is uniform activation without pauses.
	plain bool
}

func newActivator(a Activation, players int, seed uint64, timing *Timing) activator {
	act := activator{Activation: a, players: players, key: stream.NewKey(seed, stream.Activation), timing: timing}
	act.plain = (a.Type == "" || a.Type == Uniform) && len(timing.faults.Pauses) == 0
	if a.Type == Weighted {
		act.Weights = normalised(a.Weights)
		act.cumulative = floats.CumSum(make([]float64, players), act.Weights)
	}
	return act
}

func (a *activator) next(step int64) int32 {
	if a.plain {
		return int32(a.key.Below(uint64(step), a.players))
	}
	player := a.pick(step)
	for a.paused(player, step) {
		if a.Type != Cyclic && a.Type != Trace {
			return a.redraw(step)
		}
		player = a.pick(step)
	}
	return player
}

func (a *activator) pick(step int64) int32 {
	switch a.Type {
	case Cyclic:
		return int32(a.advance(a.players))
	case Trace:
		return int32(a.Sequence[a.advance(len(a.Sequence))])
	case Weighted:
		player, _ := slices.BinarySearch(a.cumulative, a.key.Unit(uint64(step)))
		return int32(min(player, a.players-1))
	default:
		return int32(a.key.Below(uint64(step), a.players))
	}
}

func (a *activator) advance(period int) int {
	turn := a.turn
	if a.turn++; a.turn == period {
		a.turn = 0
	}
	return turn
}

func (a *activator) paused(player int32, step int64) bool {
	return a.timing.Resume(player, float64(step)) > float64(step)
}

// redraw picks among the players who are not paused, by their weights.
func (a *activator) redraw(step int64) int32 {
	key, total, chosen := a.key.Sub(uint64(step)), 0.0, int32(0)
	for player := range int32(a.players) {
		if a.paused(player, step) {
			continue
		}
		weight := 1.0
		if a.Type == Weighted {
			weight = a.Weights[player]
		}
		if total += weight; key.Unit(uint64(player))*total <= weight {
			chosen = player
		}
	}
	return chosen
}

// normalised scales positive weights, however large, to a sum of 1.
func normalised(weights []float64) []float64 {
	shares := slices.Clone(weights)
	largest := slices.Max(shares)
	for i := range shares {
		shares[i] /= largest
	}
	total := 0.0
	for _, share := range shares {
		total += share
	}
	for i := range shares {
		shares[i] /= total
	}
	return shares
}

// Shares returns each player's long-run share of the activations, faults aside.
func (m *Model) Shares(graph *topology.Graph) []float64 {
	counts := slices.Repeat([]float64{1}, graph.Players())
	switch {
	case m.Clock != nil:
		if m.Clock.Speeds != nil {
			m.countTurns(graph, counts)
		}
	case m.Activation.Type == Weighted:
		counts = m.Activation.Weights
	case m.Activation.Type == Trace:
		clear(counts)
		for _, player := range m.Activation.Sequence {
			counts[player]++
		}
	}
	return normalised(counts)
}

// countTurns adds each player's activations in a trial of the clock. Speeds
// alone do not give them, since fast players wait for slow ones.
func (m *Model) countTurns(graph *topology.Graph, counts []float64) {
	links := &Links{Start: []int32{0}}
	for i := range graph.Players() {
		neighbours, _ := graph.Neighbours(i)
		for _, j := range neighbours {
			links.Readers = append(links.Readers, int32(j))
		}
		links.Start = append(links.Start, int32(len(links.Readers)))
	}
	const turnsEach, mostMessages = 100, 20_000_000
	faultless := &Model{Clock: m.Clock}
	trial := newClocked(NewTiming(faultless, len(counts), 0), links, m.Delay.Max)
	steps := min(turnsEach*(len(counts)+m.Delay.Max), mostMessages/(1+len(links.Readers)/len(counts)))
	for step := range int64(steps) {
		counts[trial.next(step)]++
	}
}

// Independent tells whether the activations are independent random draws.
func (m *Model) Independent() bool {
	return m.Clock == nil && m.Activation.Type != Cyclic && m.Activation.Type != Trace
}

// MaxDelay returns the bound on staleness.
func (m *Model) MaxDelay() int {
	if m.Clock == nil && (m.Delay.Type == "" || m.Delay.Type == None) {
		return 0
	}
	return m.Delay.Max
}
