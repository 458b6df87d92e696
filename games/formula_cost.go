package games

import (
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

func (b *formulaBuilder) compile(c *formulaCost, player int, text string) error {
	graph, own := b.graph, &b.game.Players[player]
	cost, err := graph.Read(text)
	if err != nil {
		return err
	}
	sampled, err := graph.Gradient(cost, own.Offset, own.Size())
	if err != nil {
		return err
	}
	expected, err := graph.Expect(sampled...)
	if err != nil {
		return err
	}
	for _, variable := range graph.Variables(sampled...) {
		if j := int(b.owner[variable]); j != player {
			c.rivals = append(c.rivals, j)
		}
	}
	slices.Sort(c.rivals)
	c.rivals = slices.Compact(c.rivals)
	c.expected = b.tape(c, player, expected...)
	if slices.ContainsFunc(sampled, graph.IsRandom) {
		b.game.Noisy = true
		c.sampled, c.oneDraw = b.tape(c, player, sampled...), graph.AffineInRandoms(sampled...)
		for _, k := range c.sampled.Randoms {
			c.randoms = append(c.randoms, b.randoms[k])
			c.oneDraw = c.oneDraw && b.randoms[k].noise.std > 0
		}
	}
	b.kinked = b.kinked || slices.ContainsFunc(sampled, graph.HasKink)
	b.extendLinear(own.Offset, expected)
	b.compileValue(c, player, cost)
	return nil
}

func (b *formulaBuilder) extendLinear(firstRow int, gradient []expression.Node) {
	for a := 0; a < len(gradient) && b.linear != nil; a++ {
		constant, isAffine := b.graph.Affine(gradient[a], func(variable int, coefficient float64) {
			b.linear.M = append(b.linear.M, Entry{Row: int32(firstRow + a), Col: int32(variable), Value: coefficient})
		})
		if b.linear.Q = append(b.linear.Q, constant); !isAffine {
			b.linear = nil
		}
	}
}

// compileValue leaves the cost without a value if its expectation is out of
// reach. That is no fault, since solving needs only the gradient's.
func (b *formulaBuilder) compileValue(c *formulaCost, player int, cost expression.Node) {
	expected, err := b.graph.Expect(cost)
	if err != nil {
		return
	}
	c.value = b.tape(c, player, expected...)
	if !slices.ContainsFunc(c.value.places, func(p place) bool { return p.rival == unknownPlace }) {
		return
	}
	c.whole, c.value = c.value.Tape, nil
	known, err := b.graph.KeepTerms(expected[0], func(variables []int) bool {
		holds := func(rival int32) bool {
			return slices.ContainsFunc(variables, func(v int) bool { return b.place(c, player, v).rival == rival })
		}
		return holds(ownPlace) || !holds(unknownPlace)
	})
	if err == nil {
		c.value = b.tape(c, player, known)
	}
}

func (b *formulaBuilder) tape(c *formulaCost, player int, outputs ...expression.Node) *formulaTape {
	tape := b.graph.Compile(outputs...)
	places := make([]place, len(tape.Variables))
	for k, variable := range tape.Variables {
		places[k] = b.place(c, player, int(variable))
	}
	return &formulaTape{Tape: tape, places: places}
}

func (b *formulaBuilder) place(c *formulaCost, player, variable int) place {
	j := int(b.owner[variable])
	rival, isRival := slices.BinarySearch(c.rivals, j)
	switch {
	case j == player:
		rival = ownPlace
	case !isRival:
		rival = unknownPlace
	}
	return place{rival: int32(rival), index: int32(variable - b.game.Players[j].Offset)}
}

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
	o.sampled.Average(dst, batch, func(values []float64) {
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
	return onlyOutput(m)
}

// valueAt returns the whole expected cost at the stacked decision x.
func (c valuedFormulaCost) valueAt(x []float64) float64 {
	tape := c.whole
	if tape == nil {
		tape = c.value.Tape
	}
	m := tape.NewMachine(c.width)
	for k, variable := range tape.Variables {
		m.Variables[k] = x[variable]
	}
	return onlyOutput(m)
}

func onlyOutput(m *expression.Machine) float64 {
	var output [1]float64
	m.Evaluate(output[:])
	return output[0]
}
