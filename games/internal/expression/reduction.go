package expression

import (
	"cmp"

	"github.com/gnesim/gnesim/games/internal/syntax"
	"github.com/gnesim/gnesim/internal/input"
)

// reductions holds the functions that take a term and clauses. Each gets at least one term.
var reductions = map[string]func(g *Graph, terms []term) Node{
	"sum":  (*Graph).addUp,
	"mean": func(g *Graph, terms []term) Node { return g.quotient(g.addUp(terms), g.constant(float64(len(terms)))) },
	"prod": func(g *Graph, terms []term) Node { return pairOff(g.asNodes(terms), g.product) },
	"max":  func(g *Graph, terms []term) Node { return g.largest(g.asNodes(terms)) },
	"min":  func(g *Graph, terms []term) Node { return g.least(g.asNodes(terms)) },
}

// ofNothing holds the values of the reductions that may have no terms.
var ofNothing = map[string]float64{"sum": 0, "prod": 1}

func (g *Graph) addUp(terms []term) Node {
	sum := total{terms: terms[:0]}
	for _, t := range terms {
		sum.add(1, t)
	}
	return g.sum(sum.offset, sum.terms...)
}

func (g *Graph) asNodes(terms []term) []Node {
	nodes := make([]Node, len(terms))
	for k, t := range terms {
		nodes[k] = g.asNode(t)
	}
	return nodes
}

// site is a reduction at its place in a formula, where the scope always has the same names.
type site struct {
	id int32
	// uses lists the positions in the scope of the indices that it may use.
	uses []int
}

// instanceOfReduction returns what a reduction's value depends on. It is common unless
// it differs for every player of the family, or uses too many indices to be remembered.
func (g *Graph) instanceOfReduction(s Scope, n *syntax.Node) (at instance, common bool) {
	place, known := g.sites[n]
	if !known {
		place.id = g.newID()
		for k, b := range s.bindings {
			if s.find(b.name) == k && n.Uses(b.name) {
				place.uses = append(place.uses, k)
			}
		}
		g.sites[n] = place
	}
	if len(place.uses) > maxIndices {
		return at, false
	}
	at.id = place.id
	var family uint64
	for k, position := range place.uses {
		at.indices[k] = int32(s.bindings[position].value)
		family |= s.bindings[position].family
	}
	return at, s.family == 0 || family != s.family
}

// reduction reads a sum or its like. A long one that is common to many players is read once for all.
func (g *Graph) reduction(s Scope, n *syntax.Node) (Node, error) {
	rule := reductions[n.Text]
	if rule == nil {
		return 0, s.errorf(n.Token, "%s takes no clauses; sum, prod, mean, min and max do", input.Quote(n.Text))
	}
	at, common := g.instanceOfReduction(s, n)
	if read, known := g.instances[at]; known && common {
		return read, nil
	}
	var read Node
	var done bool
	// If the short way has a fault that matters, the long way meets it again.
	if g.Attempt(func() { read, done = g.allButOne(s, n) }); done {
		return read, nil
	}
	before := g.recurring()
	terms, err := g.termsOf(s, n)
	switch value, allowed := ofNothing[n.Text]; {
	case err != nil:
		return 0, err
	case len(terms) == 0 && !allowed:
		return 0, s.errorf(n.Token, "%s has no terms here", n.Text)
	case len(terms) == 0:
		return g.constant(value), nil
	}
	read = rule(g, terms)
	if common && g.err == nil {
		read = g.share(read)
		g.remember(at, read)
		g.keepIfCostly(s, before)
	}
	return read, nil
}

// keepIfCostly keeps a common reduction for later players, if reading it again would take long.
func (g *Graph) keepIfCostly(s Scope, before usage) {
	if g.recurring().work-before.work < manyPlayers*iterationWork {
		return
	}
	if g.Keep(); s.family != 0 {
		g.once = g.plus(-1, before)
	}
}

func (g *Graph) termsOf(s Scope, n *syntax.Node) (terms []term, err error) {
	limit := Limit{Most: maxTerms, Things: "terms"}
	size, exact, err := g.size(s, n.Clauses)
	if err == nil && exact {
		err = limit.check(s, n.Clauses, size)
	}
	if err != nil {
		return nil, err
	}
	err = g.expand(s, n.Clauses, func(inner Scope) error {
		t, err := g.term(inner, n.Args[0])
		terms = append(terms, t)
		return cmp.Or(err, limit.check(s, n.Clauses, float64(len(terms))))
	})
	return terms, err
}

// allButOne reads a sum or mean over all others as the shared one over everyone, less
// one term. It is not done if that whole is not shared, or cannot be read.
func (g *Graph) allButOne(s Scope, n *syntax.Node) (read Node, done bool) {
	if n.Whole == nil || n.Text != "sum" && n.Text != "mean" {
		return 0, false
	}
	clause := &n.Clauses[0]
	from, to, errEnds := g.ends(s, clause)
	omitted, errOmitted := g.integer(s, n.Omitted)
	_, common := g.instanceOfReduction(s, n.Whole)
	if errEnds != nil || errOmitted != nil || !common || to-from < manyPlayers || omitted < from || omitted > to {
		return 0, false
	}
	whole, err := g.reduction(s, n.Whole)
	if err != nil || g.nodes[whole].op != opShared {
		return 0, false
	}
	own, err := g.expression(s.with(clause.Index.Text, omitted), n.Args[0])
	factor, share := 1.0, 1.0
	if others := float64(to - from); n.Text == "mean" {
		factor, share = (others+1)/others, 1/others
	}
	return g.sum(0, term{whole, factor}, term{own, -share}), err == nil && g.err == nil
}
