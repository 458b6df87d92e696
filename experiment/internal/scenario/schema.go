package scenario

import (
	"cmp"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/input"
)

//go:generate go test -run TestSchemaFileIsCurrent -update

// schema says what may stand at a place in a scenario. Set follows it along a
// dotted key, and docs/scenario.schema.json is generated from it.
type schema struct {
	// name, if set, makes this a shared definition.
	name string
	// types, words and pattern are JSON Schema's type, enum and pattern.
	types, words []string
	pattern      string
	anyOf        []*schema
	// keys are those of a block.
	keys []key
	// item describes a list's entries, and named the values of a map whose keys are the user's own.
	item, named *schema
	// dotted tells that those keys are dotted keys of the scenario.
	dotted bool
	// keyOf is that of form.short.
	keyOf func(value string) string
}

// key is one key of a block.
type key struct {
	name, about string
	schema      *schema
	// types are those of the block that the key belongs to, or nil for all.
	types  []string
	needed bool
}

var (
	anything     = &schema{}
	textSchema   = &schema{name: "text", types: []string{"string", "number"}}
	pathSchema   = &schema{name: "path", types: []string{"string"}, pattern: fileName.String()}
	numberSchema = &schema{name: "number", types: []string{"number", "string"},
		pattern: `^[-+]?([0-9][0-9_]*\.?[0-9_]*|\.[0-9]+)([eE][-+]?[0-9]+)?$|^[-+]?\.?([iI]nf|INF|[iI]nfinity)$`}
	wholeSchema   = &schema{name: "whole", types: []string{"integer", "string"}, pattern: `^[0-9][0-9_]*(\.[0-9]*)?([eE]\+?[0-9]+)?$`}
	secondsSchema = anyOf(numberSchema, &schema{types: []string{"string"}, pattern: `^([0-9.]+ ?(ns|us|µs|ms|s|min|m|h) ?)+$`}).as("seconds")
	nullSchema    = &schema{types: []string{"null"}}
)

func anyOf(choices ...*schema) *schema { return &schema{anyOf: choices} }
func oneWord(words ...string) *schema  { return &schema{words: words} }
func arrayOf(item *schema) *schema     { return &schema{types: []string{"array"}, item: item} }
func mapSchema(item *schema) *schema   { return &schema{types: []string{"object", "null"}, named: item} }

// listSchema allows a single value in place of a list of one.
func listSchema(item *schema) *schema {
	if item.keys != nil {
		return arrayOf(item)
	}
	return anyOf(arrayOf(item), item)
}

func (s *schema) as(name string) *schema { s.name = name; return s }

func (s *schema) names() []string {
	names := make([]string, len(s.keys))
	for i := range names {
		names[i] = s.keys[i].name
	}
	return names
}

func (s *schema) key(name string) key { return s.keys[slices.Index(s.names(), name)] }

// find returns the first schema for the value at path that passes the test, or nil.
func (s *schema) find(path tree.Path, test func(*schema) bool) *schema {
	if len(path) == 0 && test(s) {
		return s
	}
	for _, choice := range s.anyOf {
		if found := choice.find(path, test); found != nil {
			return found
		}
	}
	if len(path) == 0 {
		return nil
	}
	inner := cmp.Or(s.item, s.named)
	if name, ok := input.Match(path[0], s.names()); ok {
		inner = s.key(name).schema
	}
	if inner == nil {
		return nil
	}
	return inner.find(path[1:], test)
}

// expand turns a single value such as graph: ring into the block that it stands for.
func (s *schema) expand(n tree.Node) tree.Node {
	if key := s.keyOf(n.Text); key != "" {
		return tree.NewMap(n.Origin, []string{key}, []tree.Node{n})
	}
	return n
}
