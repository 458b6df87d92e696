package expression

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"

	"github.com/gnesim/gnesim/internal/input"
)

// definition is what a name stands for.
type definition struct {
	// key is where the scenario defines it.
	key  string
	node Node
	// text is the formula of a name that is not resolved yet.
	text                string
	resolved, resolving bool
}

// DeclareVariable names the decision variable with the given number. Errors
// here and in the other declarations blame key.
func (g *Graph) DeclareVariable(key, name string, number int) error {
	leaf := node{identity: identity{op: opVariable, a: Node(number)}, traits: hasVariable}
	return g.declare(name, &definition{key: key, node: g.intern(leaf), resolved: true})
}

// DeclareRandom names the next random variable. They count from 0.
func (g *Graph) DeclareRandom(key, name string, d Distribution) error {
	leaf := node{identity: identity{op: opRandom, a: Node(len(g.distributions))}, traits: hasRandom}
	g.distributions = append(g.distributions, newDistribution(name, d))
	return g.declare(name, &definition{key: key, node: g.intern(leaf), resolved: true})
}

// Define names the given formulas, which may use each other and all that is
// declared. Errors blame the name under key.
func (g *Graph) Define(key string, formulas map[string]string) error {
	names := slices.Sorted(maps.Keys(formulas))
	for _, name := range names {
		if err := g.declare(name, &definition{key: Key(key, name), text: formulas[name]}); err != nil {
			return err
		}
	}
	for _, name := range names {
		if err := (&reader{graph: g}).resolve(name); err != nil {
			return err
		}
	}
	return nil
}

// Key returns the key of a name's entry in a map, or the map's own if the name is not fit to print.
func Key(under, name string) string {
	if !wholeName.MatchString(name) {
		return under
	}
	return under + "." + name
}

func (g *Graph) declare(name string, d *definition) error {
	earlier, taken := g.names[name]
	switch {
	case !wholeName.MatchString(name):
		return input.Errorf(d.key, "%s is not a name: start with a letter, and go on with letters, digits and _", Quote(name))
	case taken:
		return input.Errorf(d.key, "the name %s is already defined at %s", Quote(name), earlier.key)
	}
	g.names[name] = d
	return input.Under(d.key, g.err)
}

// unknown blames a name that nothing defines.
func (g *Graph) unknown(t token) error {
	hint := suggest(t.text, slices.Sorted(maps.Keys(g.names)))
	switch {
	case functions[t.text] != nil:
		hint = fmt.Sprintf("; the function is written %s(...)", t.text)
	case t.text == "e":
		hint = "; write exp(1), or define it under let"
	case hint == "" || t.text == "pi" || t.text == "π":
		hint = "; define it as a player's variable, or under let or random"
	}
	return t.errorf("unknown name %s%s", Quote(t.text), hint)
}

// suggest ends a message with the choice that word most likely misspells, if there is one.
func suggest(word string, choices []string) string {
	const longest = 64
	length := utf8.RuneCountInString(word)
	best, least := "", min(length, length/3+2, 4)
	for _, choice := range choices {
		if length > longest || utf8.RuneCountInString(choice) > longest {
			continue
		}
		if distance := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(choice)); distance < least {
			best, least = choice, distance
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + Quote(best) + "?"
}
