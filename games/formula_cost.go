package games

import (
	"math"
	"slices"
	"sync"

	"github.com/gnesim/gnesim/games/internal/expression"
)

// formulaCost is one player's compiled cost.
type formulaCost struct {
	*compiledPlayer
	binder
}

func (c *formulaCost) Rivals() []int {
	tapes := []*expression.Tape{c.gradient()}
	for _, rows := range [...]*compiledRows{c.shares, c.own} {
		if rows != nil {
			tapes = append(tapes, rows.values, rows.slopes)
		}
	}
	rivals := expression.WithPlayersOf(c.game.inputs(c.player, tapes...))
	return slices.DeleteFunc(rivals, func(j int) bool { return j == c.player })
}

func (c *formulaCost) Oracle(sampling Sampling) Oracle {
	rivals, compiled := c.Rivals(), c.compiledPlayer
	if unshared := c.game.unshared; unshared != nil && unshared() != nil {
		compiled = &unshared()[c.player]
	}
	o := &formulaOracle{cost: compiled, sampling: sampling, expected: c.bind(compiled.expected, rivals)}
	if compiled.sampled != nil {
		o.sampled = c.bind(compiled.sampled, rivals)
	}
	return o
}

type formulaOracle struct {
	cost              *compiledPlayer
	sampling          Sampling
	expected, sampled *boundTape
}

func (o *formulaOracle) Gradient(dst, own []float64, rivals [][]float64, batch int64) {
	if batch == 0 || o.sampled == nil {
		o.expected.load(own, rivals).Evaluate(dst)
		return
	}
	spread := 1.0
	if o.cost.oneDraw && !o.sampling.DrawAll {
		batch, spread = 1, 1/math.Sqrt(float64(batch))
	}
	o.sampled.load(own, rivals).Average(dst, batch, o.sampling.halted, func(values []float64) {
		for k, source := range o.cost.randoms {
			values[k] = source.mean + float64(spread*source.noise.draw(o.sampling.Rand))
		}
	})
}

type valuedFormulaCost struct {
	*formulaCost
	// machines holds value's bound tapes, as goroutines may share the cost.
	machines sync.Pool
}

// Value leaves out what only players that are no rivals add to the cost. Their
// decisions are not at hand, and cannot change what the player gains by a move.
func (c *valuedFormulaCost) Value(own []float64, rivals [][]float64) float64 {
	bound, pooled := c.machines.Get().(*boundTape)
	if !pooled {
		bound = c.bind(c.value, c.Rivals())
	}
	defer c.machines.Put(bound)
	return bound.load(own, rivals).Value()
}

func (c *valuedFormulaCost) valueAt(point *expression.Point) float64 {
	return c.whole.At(point, c.width).Value()
}

func (c *formulaCost) rowsOracle(rows *compiledRows) ConstraintOracle {
	// Listing the rivals takes as long as there are of them, and most rows need none.
	var rivals []int
	if direct, sums := c.game.inputs(c.player, rows.values, rows.slopes); len(direct)+len(sums) > 0 {
		rivals = c.Rivals()
	}
	return &formulaRowsOracle{
		rows: rows.rows, jacobian: slices.Clone(rows.pattern), results: make([]float64, max(len(rows.rows), len(rows.pattern))),
		values: c.bind(rows.values, rivals), slopes: c.bind(rows.slopes, rivals),
	}
}

type formulaRowsOracle struct {
	rows           []int
	jacobian       []Entry
	results        []float64
	values, slopes *boundTape
}

func (o *formulaRowsOracle) AddValues(dst, own []float64, rivals [][]float64) {
	o.values.load(own, rivals).Evaluate(o.results)
	for k, r := range o.rows {
		dst[r] += o.results[k]
	}
}

func (o *formulaRowsOracle) Jacobian(own []float64, rivals [][]float64) []Entry {
	o.slopes.load(own, rivals).Evaluate(o.results)
	for k := range o.jacobian {
		o.jacobian[k].Value = o.results[k]
	}
	return o.jacobian
}

func (b binder) sumOracle() SumOracle {
	compiled, rivals := &b.game.players[b.player], b.game.game.Sums.Players[b.player].Rivals
	bind := func(tape *expression.Tape) summedTape {
		bound := summedTape{boundTape: b.bindVariables(tape, rivals)}
		for _, sum := range tape.Sums {
			bound.numbers = append(bound.numbers, b.game.sumNumbers[sum])
		}
		return bound
	}
	o := &formulaSumOracle{terms: b.bindVariables(compiled.terms, nil), gradient: bind(compiled.expected)}
	if compiled.value != nil {
		o.value = bind(compiled.value)
	}
	return o
}

// summedTape is a bound tape that is given its sums.
type summedTape struct {
	*boundTape
	// numbers tells which of the game's Sums they are.
	numbers []int
}

func (t summedTape) loadWith(own []float64, rivals [][]float64, sums []float64) *expression.Machine {
	for k, number := range t.numbers {
		t.Sums[k] = sums[number]
	}
	return t.load(own, rivals)
}

type formulaSumOracle struct {
	terms           *boundTape
	gradient, value summedTape
}

func (o *formulaSumOracle) Terms(dst, own []float64) { o.terms.load(own, nil).Evaluate(dst) }

func (o *formulaSumOracle) Gradient(dst, own []float64, rivals [][]float64, sums []float64) {
	o.gradient.loadWith(own, rivals, sums).Evaluate(dst)
}

func (o *formulaSumOracle) Value(own []float64, rivals [][]float64, sums []float64) float64 {
	if o.value.boundTape == nil {
		return math.NaN()
	}
	return o.value.loadWith(own, rivals, sums).Value()
}
