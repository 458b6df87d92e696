package delays

import (
	"math"

	"github.com/gnesim/gnesim/internal/stream"
)

// drawn is the source of a schedule without a clock: activations and delays
// are drawn, or repeat a trace.
type drawn struct {
	activator
	delay Delay
	key   stream.Key
	// logFailure is the logarithm of the chance that a geometric delay goes on.
	logFailure float64
}

func newDrawn(m *Model, timing *Timing, players int, seed uint64) *drawn {
	return &drawn{
		activator: newActivator(m.Activation, players, seed, timing),
		delay:     m.Delay, key: stream.NewKey(seed, stream.Delay), logFailure: -math.Log1p(1 / m.Delay.Mean),
	}
}

func (d *drawn) hidden(write, read int64, _, reader int32) bool {
	return write+int64(d.draw(write, reader)) >= read
}

func (d *drawn) position(write int64, reader int32) uint64 {
	return uint64(write)*uint64(d.players) + uint64(reader)
}

// draw returns the delay of one copy of a write.
func (d *drawn) draw(write int64, reader int32) int {
	switch d.delay.Type {
	case Uniform:
		return d.drawUniform(write, reader)
	case Constant:
		return d.delay.Max
	case Geometric:
		return int(min(math.Log(d.key.Unit(d.position(write, reader)))/d.logFailure, float64(d.delay.Max)))
	case Trace:
		return d.delay.Sequence[write%int64(len(d.delay.Sequence))]
	default:
		return 0
	}
}

func (d *drawn) drawUniform(write int64, reader int32) int {
	return d.key.Below(d.position(write, reader), d.delay.Max+1)
}

func (d *drawn) lost(write int64, writer, reader int32) bool {
	return d.timing.Lost(write, writer, reader, float64(write))
}
