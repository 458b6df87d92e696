// Package expression turns formulas into exact gradients and expectations, and
// compiles those into tapes that evaluate without allocating.
package expression

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gnesim/gnesim/games/internal/syntax"
	"github.com/gnesim/gnesim/internal/finite"
)

var errNotFinite = errors.New("a constant part is not a finite number")

// Node is an expression in a Graph. Equal expressions are the same Node, and
// the zero Node is the number 0.
type Node int32

type op uint8

const (
	opConstant op = iota // value
	opVariable           // decision variable number a
	opRandom             // random variable b, of distribution number a
	opShared             // shared sum number a
	opSum                // value + Σ terms

	// Operations on a.
	opWholePower // a^value
	opRealPower  // a^value
	opExp
	opLog
	opSin
	opCos
	opTan
	opTanh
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
	// hasShared marks a shared sum, which also counts as a variable.
	hasShared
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
	// ShareDefinitions makes a shared sum of a definition that spells one out.
	ShareDefinitions bool

	nodes []node
	known map[identity]Node
	// kept is the number of nodes that Temporarily must not forget.
	kept  int
	terms int
	// usage is all so far, and once the part that served a whole family of players.
	usage
	once usage
	// err is the first fault. After it every new expression is 0.
	err error

	names         map[string]*definition
	sites         map[*syntax.Node]site
	ids           int32
	owners        []int32
	distributions []distribution
	// instances holds the variables, and the definitions and reductions that have been
	// read. recent lists those whose nodes may be temporary.
	instances map[instance]Node
	recent    []instance
	// sums lists the shared sums, and sumOf finds one by the node with its terms.
	sums  []*Sum
	sumOf map[Node]*Sum

	// path lists the definitions being read, outermost first. calls is how deep
	// reading has gone, and constants how many of those levels must give a constant.
	path             []call
	calls, constants int

	// seen[n] == walks marks n as visited by the current walk.
	seen  []int32
	walks int32
	// register is scratch space for Compile.
	register []int32
}

// NewGraph returns a graph without names.
func NewGraph() *Graph {
	return &Graph{
		nodes: make([]node, 1), known: map[identity]Node{{}: 0}, names: map[string]*definition{},
		sites: map[*syntax.Node]site{}, instances: map[instance]Node{}, sumOf: map[Node]*Sum{},
	}
}

// Temporarily calls use, and then forgets the fault that it made, and the
// expressions since its last call of Keep. It must not declare anything.
func (g *Graph) Temporarily(use func() error) error {
	g.Keep()
	err := use()
	for _, n := range g.nodes[g.kept:] {
		if int(g.known[n.identity]) >= g.kept {
			delete(g.known, n.identity)
		}
		g.terms -= len(n.terms)
	}
	for _, at := range g.recent {
		if int(g.instances[at]) >= g.kept {
			delete(g.instances, at)
		}
	}
	clear(g.nodes[g.kept:])
	g.nodes, g.recent, g.err = g.nodes[:g.kept], g.recent[:0], nil
	return err
}

// Attempt calls use, and then forgets the fault that it made.
func (g *Graph) Attempt(use func()) {
	before := g.err
	use()
	g.err = before
}

// Keep makes all expressions so far last.
func (g *Graph) Keep() { g.kept, g.recent = len(g.nodes), g.recent[:0] }

// Err returns the graph's fault, if it has one.
func (g *Graph) Err() error { return g.err }

// IsRandom reports whether n depends on a random variable.
func (g *Graph) IsRandom(n Node) bool { return g.has(n, hasRandom) }

// IsConstant reports whether n is a number.
func (g *Graph) IsConstant(n Node) bool { return g.nodes[n].op == opConstant }

// HasKink reports whether n takes abs, min or max of a decision variable.
func (g *Graph) HasKink(n Node) bool { return g.has(n, hasKink) }

func (g *Graph) has(n Node, t traits) bool { return g.nodes[n].traits&t != 0 }

func (g *Graph) fail(err error) Node {
	if g.err == nil {
		g.err = err
	}
	return 0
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
