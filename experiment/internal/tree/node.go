// Package tree holds a YAML or JSON document as nodes that know their line.
// Scalars stay text, so that the key decides what 1e-6, 010 or "no" means.
package tree

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// Kind is what a node holds.
type Kind uint8

// The kinds of node.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

func (k Kind) String() string { return [...]string{"nothing", "a single value", "a list", "a map"}[k] }

// Origin is where a node was written.
type Origin struct {
	File *string
	// Line counts from 1; 0 means that the origin has no lines.
	Line int32
}

// Node is a value. It never changes once built, so documents may share it.
type Node struct {
	Origin
	Kind Kind
	// Text is the value of a scalar.
	Text string
	// branch is a pointer to keep scalars, which are most nodes, small.
	branch *branch
}

type branch struct {
	keys  []string
	items []Node
}

// NewScalar returns a single value.
func NewScalar(at Origin, value string) Node { return Node{Origin: at, Kind: Scalar, Text: value} }

// NewList returns a list, which keeps items.
func NewList(at Origin, items []Node) Node {
	return Node{Origin: at, Kind: List, branch: &branch{items: items}}
}

// NewMap returns a map from each key to the item at the same position.
func NewMap(at Origin, keys []string, items []Node) Node {
	return Node{Origin: at, Kind: Map, branch: &branch{keys: keys, items: items}}
}

// Items returns a list's entries or a map's values. The value of a key has the
// line of that key.
func (n *Node) Items() []Node {
	if n.branch == nil {
		return nil
	}
	return n.branch.items
}

// Keys returns a map's keys, in the file's order.
func (n *Node) Keys() []string {
	if n.branch == nil {
		return nil
	}
	return n.branch.keys
}

// Errorf blames the place.
func (o Origin) Errorf(format string, args ...any) error {
	return text.Errorf(*o.File, int(o.Line), format, args...)
}

var (
	errNesting = fmt.Errorf("lists and maps are nested more than %d deep, which is the limit", limits.Nesting)
	jsonStart  = regexp.MustCompile(`^([{\[]|/[/*])`)
	errValues  = fmt.Errorf("holds more than %d values, which is the limit", limits.Values)
)

// Parse reads YAML or JSON, telling them apart by content.
func Parse(name, source string) (Node, error) {
	start := strings.TrimSpace(source)
	if !jsonStart.MatchString(start[:min(len(start), 3)]) {
		return parseYAML(name, source)
	}
	syntaxError := checkJSON(name, source)
	if syntaxError == nil {
		return parseJSON(name, source)
	}
	// YAML also reads the near-JSON that people write: comments, trailing commas, Infinity.
	source = withoutSlashComments(source)
	if start = strings.TrimSpace(source); strings.HasPrefix(start, "{") && checkJSON(name, source) == nil {
		return parseJSON(name, source)
	}
	node, err := parseYAML(name, source)
	if err != nil && strings.HasSuffix(strings.ToLower(name), ".json") {
		err = syntaxError
	}
	return node, err
}

// checkDuplicates refuses a map that gives a key twice.
func checkDuplicates(keys []string, items []Node) error {
	first := make(map[string]int)
	for i, key := range keys {
		if j, seen := first[key]; seen {
			return items[i].Errorf("duplicate key %s, first given on line %d", input.Label(key), max(items[j].Line, 1))
		}
		first[key] = i
	}
	return nil
}

// LastLine returns the line on which the node's last value starts.
func (n *Node) LastLine() int {
	if items := n.Items(); len(items) > 0 {
		return max(int(n.Line), items[len(items)-1].LastLine())
	}
	return int(n.Line)
}
