package games

import (
	"cmp"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games/internal/expression"
)

// formulaCost is one player's compiled cost.
type formulaCost struct {
	rivals []int
	// expected and sampled give the gradient. sampled is nil if it is not random.
	expected, sampled *formulaTape
	// randoms are the inputs of sampled.
	randoms []randomSource
	// oneDraw tells that a batch's mean is the gradient at the means of normal draws.
	oneDraw bool
	// value is the expected cost, or nil if that cannot be computed. whole is set if
	// the cost also holds variables of players that are no rivals, which value leaves out.
	value *formulaTape
	whole *expression.Tape
	width float64
}

// formulaTape is a tape that knows where an oracle's arguments hold its variables.
type formulaTape struct {
	*expression.Tape
	places []place
}

// place is an entry of a rival's decision, or of the player's own.
type place struct{ rival, index int32 }

// Special values of place.rival.
const (
	ownPlace     = -1
	unknownPlace = -2
)

// load copies the decisions into a machine of the tape.
func (t *formulaTape) load(m *expression.Machine, own []float64, rivals [][]float64) {
	for k, p := range t.places {
		switch {
		case p.rival >= 0:
			m.Variables[k] = rivals[p.rival][p.index]
		case p.rival == ownPlace:
			m.Variables[k] = own[p.index]
		}
	}
}

func (c *formulaCost) Rivals() []int { return slices.Clone(c.rivals) }

func (c *formulaCost) Oracle(sampling Sampling) Oracle {
	o := &formulaOracle{cost: c, sampling: sampling, expected: c.expected.NewMachine(c.width)}
	if c.sampled != nil {
		o.sampled = c.sampled.NewMachine(c.width)
	}
	return o
}

type formulaOracle struct {
	cost              *formulaCost
	sampling          Sampling
	expected, sampled *expression.Machine
}

func (o *formulaOracle) Gradient(dst, own []float64, rivals [][]float64, batch int64) {
	if batch == 0 || o.sampled == nil {
		o.cost.expected.load(o.expected, own, rivals)
		o.expected.Evaluate(dst)
		return
	}
	o.cost.sampled.load(o.sampled, own, rivals)
	spread := 1.0
	if o.cost.oneDraw && !o.sampling.DrawAll {
		batch, spread = 1, 1/math.Sqrt(float64(batch))
	}
	o.sampled.Average(dst, batch, o.sampling.halted, func(values []float64) {
		for k, source := range o.cost.randoms {
			values[k] = source.mean + float64(spread*source.noise.draw(o.sampling.Rand))
		}
	})
}

type valuedFormulaCost struct{ *formulaCost }

// Value leaves out what only players that are no rivals add to the cost. Their
// decisions are not at hand, and cannot change what the player gains by a move.
func (c valuedFormulaCost) Value(own []float64, rivals [][]float64) float64 {
	m := c.value.NewMachine(c.width)
	c.value.load(m, own, rivals)
	return m.Value()
}

// valueAt returns the whole expected cost at the stacked decision x.
func (c valuedFormulaCost) valueAt(x []float64) float64 {
	return cmp.Or(c.whole, c.value.Tape).ValueAt(x, c.width)
}
