package expression

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/games/internal/syntax"
	"github.com/gnesim/gnesim/internal/input"
)

// kind tells what a name stands for. Of two that clash, the later kind is blamed.
type kind uint8

const (
	variableName kind = iota
	randomName
	formulaName
	arrayName
)

// definition is what a name stands for.
type definition struct {
	name string
	// key is where the scenario defines it.
	key  string
	kind kind
	// id tells its instances from those of other names and of reductions.
	id int32
	// indices is how many it takes.
	indices int

	// random is the number of a random variable.
	random int
	// parameters names the indices of a formula.
	parameters []string
	source     string
	// text is source, once it has been parsed.
	text  *syntax.Text
	array Array
}

// instance is a name or a reduction, with values for its indices.
type instance struct {
	id      int32
	indices [maxIndices]int32
}

// Array is a list or a matrix, as games.Array describes it.
type Array struct {
	Shape    []int
	Values   []float64
	Formulas map[int]string
}

// label spells an instance of the name.
func (d *definition) label(at instance) string {
	if d.indices == 0 {
		return d.name
	}
	parts := make([]string, d.indices)
	for k := range parts {
		parts[k] = strconv.Itoa(int(at.indices[k]))
	}
	return d.name + "[" + strings.Join(parts, ", ") + "]"
}

// NotAName blames a text that should be a name.
func NotAName(key, text string) error {
	return input.Errorf(key, "%s is not a name: start with a letter, and go on with letters, digits and _", input.Quote(text))
}

// Key returns the key of a name's entry in a map, or the map's own if the name is not fit to print.
func Key(under, name string) string {
	if head, _, _ := strings.Cut(name, "["); !syntax.IsName(strings.TrimSpace(head)) || strconv.Quote(name) != `"`+name+`"` {
		return under
	}
	return under + "." + name
}

func (g *Graph) declare(d *definition) error {
	earlier, taken := g.names[d.name]
	switch {
	case !syntax.IsName(d.name):
		return NotAName(d.key, d.name)
	case d.indices > maxIndices:
		return input.Errorf(d.key, "has %d indices, and the limit is %d", d.indices, maxIndices)
	case taken && earlier.kind > d.kind:
		d, earlier = earlier, d
	case !taken:
		d.id, g.names[d.name] = g.newID(), d
		return nil
	}
	return input.Errorf(d.key, "the name %s is already defined at %s", input.Quote(d.name), earlier.key)
}

func (g *Graph) newID() int32 {
	g.ids++
	return g.ids
}

// DeclareVariable makes an item of a text the next decision variable, and returns
// its label. Variables count from 0, and players must come in rising order.
func (g *Graph) DeclareVariable(s Scope, text *syntax.Text, item *syntax.Node, player int) (string, error) {
	// A variable's node, label and place in the maps take about as long to make as this many steps.
	const work = 32
	s = s.in(text)
	if item.Kind != syntax.Name {
		return "", s.errorf(item.Token, "a variable is a name, with or without indices")
	}
	d := g.names[item.Text]
	if d == nil || d.kind != variableName || d.indices == 0 || len(item.Args) == 0 {
		d = &definition{name: item.Text, key: text.Key, kind: variableName, indices: len(item.Args)}
		if err := g.declare(d); err != nil {
			return "", s.Blame("", err)
		}
	}
	at, err := g.instanceOf(s, d, item)
	if err != nil {
		return "", err
	}
	if earlier, taken := g.instances[at]; taken {
		return "", s.errorf(item.Token, "%s is already a variable of player %d", d.label(at), g.owners[g.nodes[earlier].a]+1)
	}
	if g.spend(work); g.err != nil {
		return "", s.errorf(item.Token, "%w", g.err)
	}
	g.instances[at] = g.intern(node{identity: identity{op: opVariable, a: Node(len(g.owners))}, traits: hasVariable})
	g.owners = append(g.owners, int32(player))
	return d.label(at), nil
}

// Owners returns the player of each variable.
func (g *Graph) Owners() []int32 { return g.owners }

// DeclareRandom names the next random variable. They count from 0. With indices in
// its head, it stands for independent variables of one distribution.
func (g *Graph) DeclareRandom(key, head string, spread Distribution) error {
	d := &definition{key: key, kind: randomName, random: len(g.distributions)}
	if err := d.readHead(head); err != nil {
		return err
	}
	g.distributions = append(g.distributions, newDistribution(d.name, spread))
	return g.declare(d)
}

// DeclareFormula names a formula.
func (g *Graph) DeclareFormula(key, head, source string) error {
	d := &definition{key: key, kind: formulaName, source: source}
	if err := d.readHead(head); err != nil {
		return err
	}
	return g.declare(d)
}

// readHead reads a name, or one with indices such as "level[i, t]".
func (d *definition) readHead(head string) error {
	if d.name = head; !strings.Contains(head, "[") {
		return nil
	}
	text, err := syntax.Formula(d.key, head)
	if err != nil {
		return err
	}
	root := text.Items[0]
	if root.Kind != syntax.Name {
		return NotAName(d.key, head)
	}
	for _, index := range root.Args {
		if !index.IsPlainName() || slices.Contains(d.parameters, index.Text) {
			return text.Errorf(index.Token, "each index of a definition must be a name of its own; write A if t > 0 else B for a special case")
		}
		d.parameters = append(d.parameters, index.Text)
	}
	d.name, d.indices = root.Text, len(root.Args)
	return nil
}

// DeclareArray names a list or a matrix.
func (g *Graph) DeclareArray(key, name string, array Array) error {
	size := 1.0
	for _, length := range array.Shape {
		size *= float64(max(length, 0))
	}
	switch {
	case strings.Contains(name, "["):
		return input.Errorf(key, "a list or a matrix is named without indices")
	case len(array.Shape) == 0 || size != float64(len(array.Values)):
		return input.Errorf(key, "has %d values, which do not fill the shape %v", len(array.Values), array.Shape)
	}
	return g.declare(&definition{name: name, key: key, kind: arrayName, indices: len(array.Shape), array: array})
}

// Resolve reads every definition without indices, and parses the others. It must
// follow the last declaration. The order is fixed, since sums are added up in the
// order in which their terms were first met.
func (g *Graph) Resolve() error {
	for _, d := range g.definitions() {
		err := d.parse()
		if err == nil && d.indices == 0 {
			_, err = g.resolve(Scope{}, d, instance{id: d.id})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// definitions lists the random variables and then the formulas, each in the order of their declaration.
func (g *Graph) definitions() []*definition {
	definitions := slices.DeleteFunc(slices.Collect(maps.Values(g.names)), func(d *definition) bool {
		return d.kind != randomName && d.kind != formulaName
	})
	slices.SortFunc(definitions, func(a, b *definition) int { return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.id, b.id)) })
	return definitions
}

// CheckDefinitions refuses an unknown name in a part of a definition that no formula has needed.
// A name with indices may be unknown, since it may be a variable of a family that has no players.
func (g *Graph) CheckDefinitions() error {
	for _, d := range g.definitions() {
		if d.text == nil {
			continue
		}
		for _, n := range d.text.UnboundNames() {
			if _, isBuiltIn := builtIn[n.Text]; !isBuiltIn && g.names[n.Text] == nil && !slices.Contains(d.parameters, n.Text) {
				return g.unknown(Scope{text: d.text}, n)
			}
		}
	}
	return nil
}

func (d *definition) parse() error {
	if d.kind == formulaName && d.text == nil {
		text, err := syntax.Formula(d.key, d.source)
		if err != nil {
			return err
		}
		d.text = text
	}
	return nil
}

// unknown blames a name that nothing defines.
func (g *Graph) unknown(s Scope, n *syntax.Node) error {
	choices := slices.Sorted(maps.Keys(g.names))
	for _, b := range s.bindings {
		choices = append(choices, b.name)
	}
	hint := "define it as a player's variable, or under let or random"
	switch nearest := input.Nearest(n.Text, choices); {
	case functions[n.Text] != nil || reductions[n.Text] != nil:
		hint = fmt.Sprintf("the function is written %s(...)", n.Text)
	case n.Text == "e" && n.IsPlainName():
		hint = "write exp(1), or define it under let"
	case nearest != "":
		hint = fmt.Sprintf("did you mean %s?", input.Quote(nearest))
	case g.constants > 0 && n.IsPlainName():
		hint = `a constant must be defined under let, and an index by a "for" clause`
	}
	return s.errorf(n.Token, "unknown name %s; %s", input.Quote(n.Text), hint)
}
