package expression

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/games/internal/syntax"
	"github.com/gnesim/gnesim/internal/input"
)

// builtIn holds the constants that a game need not define, though it may.
var builtIn = map[string]float64{"pi": math.Pi, "π": math.Pi, "inf": math.Inf(1)}

// resolving stands for the node of an instance that is being read.
const resolving Node = -2

// call is a definition being read.
type call struct {
	definition *definition
	at         instance
}

// lookUp returns what a name stands for at its indices.
func (g *Graph) lookUp(s Scope, n *syntax.Node) (term, error) {
	if k := s.find(n.Text); k >= 0 && n.IsPlainName() {
		return numberTerm(float64(s.bindings[k].value)), nil
	}
	d := g.names[n.Text]
	if d == nil {
		if value, found := builtIn[n.Text]; found && n.IsPlainName() {
			return numberTerm(value), nil
		}
		return term{}, g.unknown(s, n)
	}
	at, err := g.instanceOf(s, d, n)
	if err != nil {
		return term{}, err
	}
	if d.kind == arrayName {
		position := d.array.position(at)
		if _, isFormula := d.array.Formulas[position]; !isFormula {
			return numberTerm(d.array.Values[position]), nil
		}
	}
	found, known := g.instances[at]
	switch {
	case found == resolving:
		cycle := g.path[slices.Index(g.path, call{d, at}):]
		return term{}, s.errorf(n.Token, "%s is defined by itself: %s → %[1]s", d.label(at), spell(cycle))
	case known:
	case d.kind == variableName:
		return term{}, s.errorf(n.Token, "an index is out of range: no player has the variable %s", d.label(at))
	default:
		found, err = g.resolve(d.scope(s, n, at), d, at)
	}
	return g.asTerm(found), err
}

// instanceOf works out the indices of a name.
func (g *Graph) instanceOf(s Scope, d *definition, n *syntax.Node) (instance, error) {
	at, first := instance{id: d.id}, 0
	switch shape := d.array.Shape; {
	case len(n.Args) == d.indices:
	case len(n.Args) == 1 && d.array.isLine():
		// A file of one row or one column serves as a list.
		at.indices[0], at.indices[1] = 1, 1
		if shape[0] == 1 {
			first = 1
		}
	default:
		return at, s.errorf(n.Token, "%s takes %s, not %d", input.Quote(d.name), countIndices(d.indices), len(n.Args))
	}
	for k, index := range n.Args {
		value, err := g.integer(s, index)
		if err != nil {
			return at, err
		}
		at.indices[first+k] = int32(value)
		if d.kind == arrayName && (value < 1 || value > d.array.Shape[first+k]) {
			return at, s.errorf(index.Token, "the index %d is out of range: %s has %s", value, d.name, d.array.extent(first+k, len(n.Args)))
		}
	}
	return at, nil
}

func countIndices(count int) string {
	switch count {
	case 0:
		return "no index"
	case 1:
		return "1 index"
	}
	return fmt.Sprintf("%d indices", count)
}

func (a *Array) isLine() bool { return len(a.Shape) == 2 && slices.Contains(a.Shape, 1) }

// extent words the length of one dimension, for a use with so many indices.
func (a *Array) extent(dimension, indices int) string {
	things := "entries"
	switch {
	case indices == 2:
		things = [...]string{"rows", "columns"}[dimension]
	case indices > 2:
		things = fmt.Sprintf("entries in dimension %d", dimension+1)
	}
	return fmt.Sprintf("%d %s, counted from 1", a.Shape[dimension], things)
}

func (a *Array) position(at instance) int {
	position := 0
	for k, length := range a.Shape {
		position = position*length + int(at.indices[k]) - 1
	}
	return position
}

// scope returns the scope in which a definition is read, for its use n in the scope s.
func (d *definition) scope(s Scope, n *syntax.Node, at instance) Scope {
	inner := Scope{family: s.family}
	for k, name := range d.parameters {
		inner = inner.with(name, int(at.indices[k]))
		if outer := s.find(n.Args[k].Text); outer >= 0 && n.Args[k].IsPlainName() {
			inner.bindings[k].family = s.bindings[outer].family
		}
	}
	return inner
}

// resolve reads an instance of a definition, once.
func (g *Graph) resolve(s Scope, d *definition, at instance) (Node, error) {
	if n, known := g.instances[at]; known {
		return n, nil
	}
	g.instances[at], g.path = resolving, append(g.path, call{d, at})
	n, err := g.readDefinition(s, d, at)
	g.path = g.path[:len(g.path)-1]
	if err != nil {
		delete(g.instances, at)
		return 0, err
	}
	g.remember(at, n)
	return n, nil
}

func (g *Graph) readDefinition(s Scope, d *definition, at instance) (Node, error) {
	switch d.kind {
	case randomName:
		return g.intern(node{identity: identity{op: opRandom, a: Node(d.random), b: Node(g.newID())}, traits: hasRandom}), nil
	case arrayName:
		key := d.key
		for _, index := range at.indices[:d.indices] {
			key += fmt.Sprintf("[%d]", index)
		}
		text, err := syntax.Formula(key, d.array.Formulas[d.array.position(at)])
		if err != nil {
			return 0, err
		}
		return g.Read(s, text, text.Items[0])
	}
	if err := d.parse(); err != nil {
		return 0, err
	}
	n, err := g.Read(s, d.text, d.text.Items[0])
	if g.ShareDefinitions && d.indices == 0 && err == nil {
		n = g.share(n)
	}
	return n, err
}

// remember notes the node of an instance, for as long as that node lasts.
func (g *Graph) remember(at instance, n Node) {
	g.instances[at], g.recent = n, append(g.recent, at)
}

// tooDeep blames reading that has gone too deep.
func (g *Graph) tooDeep(s Scope, n *syntax.Node) error {
	if len(g.path) < 2 || g.path[len(g.path)-1].definition.indices == 0 {
		return s.errorf(n.Token, "%w", syntax.ErrTooDeep)
	}
	return s.errorf(n.Token, "the definition never ends, or goes more than %d steps deep: %s; end it with: A if t > 0 else B", len(g.path), spell(g.path))
}

// spell lists the first calls of a path.
func spell(path []call) string {
	const longest = 6
	var labels []string
	for _, c := range path[:min(len(path), longest)] {
		labels = append(labels, c.definition.label(c.at))
	}
	if len(path) > longest {
		labels = append(labels, "…")
	}
	return strings.Join(labels, " → ")
}
