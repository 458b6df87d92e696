package expression

import "slices"

// Tape is a list of expressions, compiled to straight-line code. It never changes.
type Tape struct {
	// Variables and Randoms list the inputs, by the numbers that they were declared with.
	// A random variable with indices comes once for each of their values.
	Variables, Randoms []int32
	// Sums lists the shared sums among the inputs.
	Sums []*Sum
	// The registers hold the variables, the sums, the randoms, the constants and then a result per instruction.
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
	var variables, sums, randoms, constants, fixed, drawn []Node
	terms := 0
	for _, part := range g.walk(0, outputs...) {
		n := &g.nodes[part]
		terms += len(n.terms)
		switch {
		case n.op == opVariable:
			variables = append(variables, part)
		case n.op == opShared:
			sums = append(sums, part)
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
	for k, part := range slices.Concat(variables, sums, randoms, constants, fixed, drawn) {
		g.register[part] = int32(k)
	}
	declared := func(n Node) int32 { return int32(g.nodes[n].a) }
	t := &Tape{
		Variables:    convert(variables, declared),
		Randoms:      convert(randoms, declared),
		Sums:         convert(sums, func(n Node) *Sum { return g.sums[g.nodes[n].a] }),
		constants:    convert(constants, func(n Node) float64 { return g.nodes[n].value }),
		operands:     make([]int32, 0, terms),
		coefficients: make([]float64, 0, terms),
		outputs:      convert(outputs, func(n Node) int32 { return g.register[n] }),
	}
	encode := func(n Node) instruction { return t.encode(&g.nodes[n], g.register) }
	t.fixed = convert(fixed, encode)
	t.drawn = convert(drawn, encode)
	// The bytes of a tape, of an instruction, of a term, and of an input or constant.
	g.bytes += int64(256 + 24*(len(fixed)+len(drawn)) + 12*terms + 4*(len(variables)+2*len(sums)+2*len(constants)))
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
