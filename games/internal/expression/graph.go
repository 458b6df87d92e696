// Package expression turns formulas into exact gradients and expectations, and
// compiles those into tapes that evaluate without allocating.
package expression

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gnesim/gnesim/internal/finite"
)

// Limits, each far above real use.
const (
	// maxLength bounds one formula, in bytes.
	maxLength = 1 << 20
	// maxDepth bounds how deep operations and named expressions nest. A sum counts once.
	maxDepth = 5000
	// maxNodes bounds the names and operations alive at once, and maxTerms their sums' terms.
	maxNodes = 2_000_000
	maxTerms = 20_000_000
	// maxWork bounds the nodes and terms visited for a whole game, and so its time and its tapes.
	maxWork = 200_000_000
)

var (
	errNotFinite   = errors.New("a constant part is not a finite number")
	errTooMuchWork = fmt.Errorf("the formulas are too large: preparing them takes more than %d steps", maxWork)
)

// Node is an expression in a Graph. Equal expressions are the same Node, and
// the zero Node is the number 0.
type Node int32

type op uint8

const (
	opConstant op = iota // value
	opVariable           // decision variable number a
	opRandom             // random variable number a
	opSum                // value + Σ terms

	// Operations on a.
	opWholePower // a^value
	opRealPower  // a^value
	opExp
	opLog
	opLogSlope  // 1/a, where log a is defined
	opStep      // the slope of max(a, 0)
	opMagnitude // |a|, never smoothed

	// Operations on a and b.
	opProduct
	opPower
	opMax
	opAtLeast // max(a, b), never smoothed, and b if a is NaN
	opGuard   // 0 if |a| ≤ b, else NaN
)

func (o op) isUnary() bool  { return o >= opWholePower && o < opProduct }
func (o op) isBinary() bool { return o >= opProduct }

// traits tell what occurs anywhere in an expression.
type traits uint8

const (
	hasVariable traits = 1 << iota
	hasRandom
	// hasKink marks a max or its slope that depends on a decision variable.
	hasKink
)

type term struct {
	node        Node
	coefficient float64
}

// identity tells nodes apart. A sum has a hash of its terms in a and b.
type identity struct {
	a, b  Node
	value float64
	op    op
}

type node struct {
	identity
	// terms are sorted by node, and hold neither constants nor sums.
	terms  []term
	depth  int32
	traits traits
}

// Graph holds expressions that share their common parts. It serves one goroutine.
type Graph struct {
	nodes []node
	known map[identity]Node
	terms int
	work  int
	// err is the first fault. After it every new expression is 0.
	err error

	names         map[string]*definition
	distributions []distribution

	// seen[n] == walks marks n as visited by the current walk.
	seen  []int32
	walks int32
	// register is scratch space for Compile.
	register []int32
}

// NewGraph returns a graph without names.
func NewGraph() *Graph {
	return &Graph{nodes: make([]node, 1), known: map[identity]Node{{}: 0}, names: map[string]*definition{}}
}

// Temporarily calls use, and then forgets the expressions and the fault that it
// made. All definitions must have been resolved.
func (g *Graph) Temporarily(use func() error) error {
	mark := len(g.nodes)
	err := use()
	for _, n := range g.nodes[mark:] {
		if int(g.known[n.identity]) >= mark {
			delete(g.known, n.identity)
		}
		g.terms -= len(n.terms)
	}
	clear(g.nodes[mark:])
	g.nodes, g.err = g.nodes[:mark], nil
	return err
}

// IsRandom reports whether n depends on a random variable.
func (g *Graph) IsRandom(n Node) bool { return g.has(n, hasRandom) }

// HasKink reports whether n takes abs, min or max of a decision variable.
func (g *Graph) HasKink(n Node) bool { return g.has(n, hasKink) }

func (g *Graph) has(n Node, t traits) bool { return g.nodes[n].traits&t != 0 }

func (g *Graph) fail(err error) Node {
	if g.err == nil {
		g.err = err
	}
	return 0
}

// spend counts work, and reports whether more may be done.
func (g *Graph) spend(work int) bool {
	if g.work += work; g.work > maxWork {
		g.fail(errTooMuchWork)
	}
	return g.err == nil
}

// Work returns the work done so far, in the units of Afford.
func (g *Graph) Work() int { return g.work }

// Afford returns an error if so much more work would pass the limit.
func (g *Graph) Afford(work int) error {
	if g.work+work > maxWork {
		return errTooMuchWork
	}
	return nil
}

// intern returns the node equal to n, adding it if it is new.
func (g *Graph) intern(n node) Node {
	// A lookup costs about as much as visiting this many terms.
	const lookup = 8
	if !g.spend(lookup) {
		return 0
	}
	if !finite.Is(n.value) {
		return g.fail(errNotFinite)
	}
	if old, found := g.known[n.identity]; found && slices.Equal(g.nodes[old].terms, n.terms) {
		return old
	}
	if len(g.nodes) >= maxNodes || g.terms+len(n.terms) > maxTerms {
		return g.fail(fmt.Errorf("the formulas are too large: they need more than %d operations or %d terms at once", maxNodes, maxTerms))
	}
	n.eachOperand(func(operand Node) {
		n.traits |= g.nodes[operand].traits
		n.depth = max(n.depth, g.nodes[operand].depth+1)
	})
	if (n.op == opMax || n.op == opStep) && n.traits&hasVariable != 0 {
		n.traits |= hasKink
	}
	id := Node(len(g.nodes))
	g.nodes, g.known[n.identity] = append(g.nodes, n), id
	g.terms += len(n.terms)
	return id
}

func (n *node) eachOperand(visit func(Node)) {
	for _, t := range n.terms {
		visit(t.node)
	}
	if n.op.isUnary() || n.op.isBinary() {
		visit(n.a)
	}
	if n.op.isBinary() {
		visit(n.b)
	}
}

// walk lists the parts of the roots that have all the given traits, each once
// and after its operands.
func (g *Graph) walk(wanted traits, roots ...Node) []Node {
	g.walks++
	g.seen = append(g.seen, make([]int32, max(len(g.nodes)-len(g.seen), 0))...)
	var order []Node
	var visit func(Node)
	visit = func(n Node) {
		g.work++
		if g.seen[n] != g.walks && g.nodes[n].traits&wanted == wanted {
			g.seen[n] = g.walks
			g.nodes[n].eachOperand(visit)
			order = append(order, n)
		}
	}
	for _, root := range roots {
		visit(root)
	}
	return order
}
