package expression

import (
	"math"
	"slices"
)

// Machine evaluates a tape for one goroutine, without allocating.
type Machine struct {
	// Variables, Sums and Randoms are for the caller to fill, in the order of the tape's.
	Variables, Sums, Randoms []float64

	tape      *Tape
	width     float64
	registers []float64
	sample    []float64
}

// NewMachine returns a machine that rounds kinks off over the given width, or not at all if it is 0.
func (t *Tape) NewMachine(width float64) *Machine {
	variables, sums := len(t.Variables), len(t.Variables)+len(t.Sums)
	inputs := sums + len(t.Randoms)
	registers := make([]float64, inputs+len(t.constants)+len(t.fixed)+len(t.drawn))
	copy(registers[inputs:], t.constants)
	return &Machine{
		Variables: registers[:variables], Sums: registers[variables:sums], Randoms: registers[sums:inputs],
		tape: t, width: width, registers: registers, sample: make([]float64, len(t.outputs)),
	}
}

// Point is a stacked decision at which tapes are evaluated. It computes each shared sum once.
type Point struct {
	X    []float64
	sums map[*Sum]float64
}

// At returns a machine of the tape with its decisions and sums filled in. One point serves one width.
func (t *Tape) At(p *Point, width float64) *Machine {
	m := t.NewMachine(width)
	for k, variable := range t.Variables {
		m.Variables[k] = p.X[variable]
	}
	for k, sum := range t.Sums {
		if p.sums == nil {
			p.sums = map[*Sum]float64{}
		}
		if _, known := p.sums[sum]; !known {
			p.sums[sum] = sum.Tape.At(p, width).Value()
		}
		m.Sums[k] = p.sums[sum]
	}
	return m
}

// AccurateAt reports whether no quadrature is found wanting at a point.
func (t *Tape) AccurateAt(p *Point) bool {
	m := t.At(p, 0)
	m.runFixed(0)
	return !slices.ContainsFunc(t.fixed, func(c instruction) bool {
		return c.op == opGuard && math.Abs(m.registers[c.a]) > m.registers[c.b]
	})
}

// Value returns the value of the first expression.
func (m *Machine) Value() float64 {
	m.Evaluate(m.sample)
	return m.sample[0]
}

// Evaluate writes the expressions' values to dst.
func (m *Machine) Evaluate(dst []float64) {
	m.runFixed(0)
	m.finish(dst)
}

// Average writes to dst the mean of count ≥ 1 evaluations, calling draw to fill
// Randoms before each. What does not depend on them is computed once. It
// abandons the mean if halted says so of the next evaluation's number.
func (m *Machine) Average(dst []float64, count int64, halted func(int64) bool, draw func(randoms []float64)) {
	dst = dst[:len(m.sample)]
	clear(dst)
	m.runFixed(0)
	for done := int64(0); done < count && !halted(done); done++ {
		draw(m.Randoms)
		m.finish(m.sample)
		for k, value := range m.sample {
			dst[k] += value
		}
	}
	for k := range dst {
		dst[k] /= float64(count)
	}
}

// finish runs the rest of the tape and reads the outputs.
func (m *Machine) finish(dst []float64) {
	m.runDrawn(0)
	undefined := false
	for k, r := range m.tape.outputs {
		dst[k] = m.registers[r]
		undefined = undefined || math.IsNaN(dst[k])
	}
	if undefined {
		m.takeLimits(dst)
	}
}

// takeLimits mends the 0·∞ that the chain rule gives where a root or logarithm
// meets 0, by moving such arguments just above 0. Calling every such product 0
// would be right for x·sqrt(x) but wrong for sqrt(x)^2. Other NaNs stay.
func (m *Machine) takeLimits(dst []float64) {
	const nearZero = 0x1p-800
	m.runFixed(nearZero)
	m.runDrawn(nearZero)
	for k, r := range m.tape.outputs {
		if math.IsNaN(dst[k]) {
			dst[k] = m.registers[r]
		}
	}
	m.runFixed(0)
}

func (m *Machine) runFixed(zero float64) {
	m.run(m.tape.fixed, len(m.registers)-len(m.tape.drawn)-len(m.tape.fixed), zero)
}

func (m *Machine) runDrawn(zero float64) {
	m.run(m.tape.drawn, len(m.registers)-len(m.tape.drawn), zero)
}

func (m *Machine) run(code []instruction, first int, zero float64) {
	how, r := mode{width: m.width, zero: zero}, m.registers
	for k, c := range code {
		if c.op != opSum {
			r[first+k] = how.compute(c.op, r[c.a], r[c.b], c.value)
			continue
		}
		sum, coefficients := c.value, m.tape.coefficients[c.a:c.b]
		for j, operand := range m.tape.operands[c.a:c.b] {
			// The conversion rules out a fused multiply-add, which only some processors have.
			sum += float64(coefficients[j] * r[operand])
		}
		r[first+k] = sum
	}
}
