package delays

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gnesim/gnesim/internal/stream"
)

// Timing draws how long steps and messages take, and which messages are lost.
// Each draw is keyed by what it is for, so Timing is safe for concurrent use.
type Timing struct {
	clock  Clock
	faults Faults
	// sides[k][i] tells whether player i is among those of partition k.
	sides                  [][]bool
	compute, latency, loss stream.Key
}

// NewTiming returns the timing of a validated model. Without a clock, nothing takes time.
func NewTiming(m *Model, players int, seed uint64) *Timing {
	t := &Timing{
		faults:  m.Faults,
		compute: stream.NewKey(seed, stream.Compute), latency: stream.NewKey(seed, stream.Latency), loss: stream.NewKey(seed, stream.Loss),
	}
	if m.Clock != nil {
		t.clock = *m.Clock
	}
	for _, partition := range m.Faults.Partitions {
		side := make([]bool, players)
		for _, i := range partition.Players {
			side[i] = true
		}
		t.sides = append(t.sides, side)
	}
	return t
}

func (d *Distribution) draw(key stream.Key, position uint64) float64 {
	switch d.Type {
	case Uniform:
		return d.Min + float64((d.Max-d.Min)*key.Unit(position))
	case Exponential:
		return -d.Mean * math.Log(key.Unit(position))
	case LogNormal:
		return d.Median * math.Exp(d.Sigma*distuv.UnitNormal.Quantile(key.Unit(position)))
	case Trace:
		return d.Samples[key.Below(position, len(d.Samples))]
	default:
		return d.Value
	}
}

// Compute returns the seconds that a player needs for its turn-th activation or round.
func (t *Timing) Compute(player int32, turn int64) float64 {
	seconds := t.clock.Compute.draw(t.compute.Sub(uint64(player)), uint64(turn))
	if t.clock.Speeds != nil {
		seconds /= t.clock.Speeds[player]
	}
	return seconds
}

// Latency returns the seconds that the write of a step takes to reach a reader.
func (t *Timing) Latency(step int64, reader int32) float64 {
	return t.clock.Latency.draw(t.latency.Sub(uint64(step)), uint64(reader))
}

// Lost tells whether the write of a step, sent at some time, never reaches a reader.
func (t *Timing) Lost(step int64, writer, reader int32, sent float64) bool {
	if t.faults.Loss > 0 && t.loss.Sub(uint64(step)).Unit(uint64(reader)) < t.faults.Loss {
		return true
	}
	return t.downUntil(writer, reader, sent) > sent
}

// Transit follows a message of an exchange, which is sent again until it gets
// through. Each attempt costs a latency, and an outage also its remaining time.
func (t *Timing) Transit(exchange int64, writer, reader int32, sent float64) (arrival float64, drops int64) {
	link := uint64(writer)<<32 | uint64(reader)
	latency, loss := t.latency.Sub(uint64(exchange)).Sub(link), t.loss.Sub(uint64(exchange)).Sub(link)
	for ; ; drops++ {
		arrival = sent + t.clock.Latency.draw(latency, uint64(drops))
		if healed := t.downUntil(writer, reader, sent); healed > sent {
			sent = max(arrival, healed)
		} else if t.faults.Loss > 0 && loss.Unit(uint64(drops)) < t.faults.Loss {
			sent = arrival
		} else {
			return arrival, drops
		}
	}
}

// downUntil returns the end of an outage that cuts two players apart at some time, or that time.
func (t *Timing) downUntil(writer, reader int32, at float64) float64 {
	i, j := int(writer), int(reader)
	for _, outage := range t.faults.Links {
		if outage.covers(at) && (outage.Between == [2]int{i, j} || outage.Between == [2]int{j, i}) {
			return outage.Until
		}
	}
	for k, partition := range t.faults.Partitions {
		if partition.covers(at) && t.sides[k][i] != t.sides[k][j] {
			return partition.Until
		}
	}
	return at
}

// Resume returns the first time, from the given one on, at which a player is not paused.
func (t *Timing) Resume(player int32, at float64) float64 {
	for {
		k := slices.IndexFunc(t.faults.Pauses, func(p Pause) bool { return p.Player == int(player) && p.covers(at) })
		if k < 0 {
			return at
		}
		at = t.faults.Pauses[k].Until
	}
}

func (i Interval) covers(at float64) bool { return at >= i.From && at < i.Until }

// pausedAt returns the set of players who are paused at some time.
func (f *Faults) pausedAt(at float64) map[int]bool {
	paused := map[int]bool{}
	for _, pause := range f.Pauses {
		if pause.covers(at) {
			paused[pause.Player] = true
		}
	}
	return paused
}

// Lossy tells whether messages can be dropped.
func (f *Faults) Lossy() bool { return f.Loss > 0 || len(f.Links) > 0 || len(f.Partitions) > 0 }
