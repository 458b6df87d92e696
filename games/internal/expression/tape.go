package expression

import (
	"math"
	"slices"
)

// Tape is a list of expressions, compiled to straight-line code. It never changes.
type Tape struct {
	// Variables and Randoms list the inputs, by the numbers that they were declared with.
	Variables, Randoms []int32
	// The registers hold the variables, the randoms, the constants and then a result per instruction.
	constants []float64
	// fixed does not depend on the randoms, and runs before drawn.
	fixed, drawn []instruction
	// A sum's terms are those from its a to its b.
	operands     []int32
	coefficients []float64
	outputs      []int32
}

type instruction struct {
	op    op
	a, b  int32
	value float64
}

// Compile returns the tape of the expressions.
func (g *Graph) Compile(outputs ...Node) *Tape {
	var variables, randoms, constants, fixed, drawn []Node
	terms := 0
	for _, part := range g.walk(0, outputs...) {
		n := &g.nodes[part]
		terms += len(n.terms)
		switch {
		case n.op == opVariable:
			variables = append(variables, part)
		case n.op == opRandom:
			randoms = append(randoms, part)
		case n.op == opConstant:
			constants = append(constants, part)
		case n.traits&hasRandom == 0:
			fixed = append(fixed, part)
		default:
			drawn = append(drawn, part)
		}
	}
	slices.Sort(variables)
	slices.Sort(randoms)
	g.register = append(g.register, make([]int32, max(len(g.nodes)-len(g.register), 0))...)
	for k, part := range slices.Concat(variables, randoms, constants, fixed, drawn) {
		g.register[part] = int32(k)
	}
	declared := func(n Node) int32 { return int32(g.nodes[n].a) }
	t := &Tape{
		Variables:    convert(variables, declared),
		Randoms:      convert(randoms, declared),
		constants:    convert(constants, func(n Node) float64 { return g.nodes[n].value }),
		operands:     make([]int32, 0, terms),
		coefficients: make([]float64, 0, terms),
		outputs:      convert(outputs, func(n Node) int32 { return g.register[n] }),
	}
	encode := func(n Node) instruction { return t.encode(&g.nodes[n], g.register) }
	t.fixed = convert(fixed, encode)
	t.drawn = convert(drawn, encode)
	return t
}

func convert[T any](nodes []Node, each func(Node) T) []T {
	converted := make([]T, len(nodes))
	for k, n := range nodes {
		converted[k] = each(n)
	}
	return converted
}

func (t *Tape) encode(n *node, register []int32) instruction {
	code := instruction{op: n.op, value: n.value}
	switch {
	case n.op == opSum:
		code.a = int32(len(t.operands))
		for _, term := range n.terms {
			t.operands, t.coefficients = append(t.operands, register[term.node]), append(t.coefficients, term.coefficient)
		}
		code.b = int32(len(t.operands))
	case n.op.isBinary():
		code.a, code.b = register[n.a], register[n.b]
	default:
		code.a = register[n.a]
	}
	return code
}

// Machine evaluates a tape for one goroutine, without allocating.
type Machine struct {
	// Variables and Randoms are for the caller to fill, in the order of the tape's.
	Variables, Randoms []float64

	tape      *Tape
	width     float64
	registers []float64
	sample    []float64
}

// NewMachine returns a machine that rounds kinks off over the given width, or not at all if it is 0.
func (t *Tape) NewMachine(width float64) *Machine {
	variables, inputs := len(t.Variables), len(t.Variables)+len(t.Randoms)
	registers := make([]float64, inputs+len(t.constants)+len(t.fixed)+len(t.drawn))
	copy(registers[inputs:], t.constants)
	return &Machine{
		Variables: registers[:variables], Randoms: registers[variables:inputs],
		tape: t, width: width, registers: registers, sample: make([]float64, len(t.outputs)),
	}
}

// AccurateAt reports whether no quadrature is found wanting at the stacked decision x.
func (t *Tape) AccurateAt(x []float64) bool {
	m := t.machineAt(x, 0)
	m.runFixed(0)
	return !slices.ContainsFunc(t.fixed, func(c instruction) bool {
		return c.op == opGuard && math.Abs(m.registers[c.a]) > m.registers[c.b]
	})
}

// ValueAt returns the value of a tape of one expression at the stacked decision x.
func (t *Tape) ValueAt(x []float64, width float64) float64 { return t.machineAt(x, width).Value() }

func (t *Tape) machineAt(x []float64, width float64) *Machine {
	m := t.NewMachine(width)
	for k, variable := range t.Variables {
		m.Variables[k] = x[variable]
	}
	return m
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
