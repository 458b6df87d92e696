package tree

import (
	"errors"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

func parseYAML(name, source string) (Node, error) {
	const advice = "give large data as JSON or in data files"
	if len(source) > limits.YAMLBytes {
		return Node{}, text.Errorf(name, 0, "as YAML it %w; %s", text.TooLarge(int64(len(source)), limits.YAMLBytes), advice)
	}
	// Nearly every value has one of these marks, so they bound the parser's memory beforehand.
	marks := 0
	for _, mark := range []string{",", ":", "[", "- ", "-\n", "? ", "?\n"} {
		marks += strings.Count(source, mark)
	}
	if marks > limits.YAMLValues {
		return Node{}, text.Errorf(name, 0, "holds more than %d values, which is the limit for YAML; %s", limits.YAMLValues, advice)
	}
	source = withPlainSpaces(source)
	root, err := onlyDocument(name, source)
	if err != nil {
		spaced, changed := indentWithSpaces(source)
		if !changed {
			return Node{}, err
		}
		if root, err = onlyDocument(name, spaced); err != nil {
			return Node{}, err
		}
	}
	if root == nil {
		return Node{Origin: Origin{File: &name}}, nil
	}
	c := converter{file: &name, anchors: make(map[*yaml.Node]anchor)}
	return c.convert(root, 0)
}

// onlyDocument returns the one document that is not empty, or nil.
func onlyDocument(name, source string) (*yaml.Node, error) {
	// The parser refuses a directive for the version that it reads.
	if at := versionDirective.FindStringIndex(source); at != nil {
		source = source[:at[1]-1] + "1" + source[at[1]:]
	}
	source, slash := withoutSlashEscapes(source)
	var root *yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(source)); ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, syntaxError(name, source, err)
		case len(document.Content) == 0 || isNull(document.Content[0]):
		case root != nil:
			return nil, text.Errorf(name, document.Line, "a second YAML document starts here; a file holds one scenario, and its sweep block can list cases")
		default:
			root = document.Content[0]
			restoreSlashes(root, slash)
		}
	}
}

var versionDirective = regexp.MustCompile(`^(\s*(#|%TAG).*\n)*\s*%YAML[ \t]+1\.2`)

// withoutSlashEscapes spells \/, an escape of YAML 1.2 and JSON that the parser
// lacks, in a way that the source does not use. It returns that spelling.
func withoutSlashEscapes(source string) (rewritten, slash string) {
	if strings.Contains(source, `\/`) {
		for _, slash := range []string{`\x2f`, `\u002f`, `\U0000002f`} {
			if !strings.Contains(source, slash) {
				return strings.NewReplacer(`\\`, `\\`, `\/`, slash).Replace(source), slash
			}
		}
	}
	return source, ""
}

// restoreSlashes undoes withoutSlashEscapes outside double quotes, where \/ is no escape.
func restoreSlashes(n *yaml.Node, slash string) {
	if slash == "" {
		return
	}
	if n.Style&yaml.DoubleQuotedStyle == 0 {
		n.Value = strings.ReplaceAll(n.Value, slash, `\/`)
	}
	for _, inner := range n.Content {
		restoreSlashes(inner, slash)
	}
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" }

// converter turns the parser's nodes into ours. An alias shares its anchor's
// nodes, but counts as a copy, since whoever reads the tree walks it again.
type converter struct {
	file    *string
	anchors map[*yaml.Node]anchor
	// values counts all values so far, and aliased those that aliases added.
	values, aliased int
	deepest         int
}

type anchor struct {
	node           Node
	values, height int
}

func (c *converter) origin(n *yaml.Node) Origin { return Origin{File: c.file, Line: int32(n.Line)} }

func (c *converter) convert(n *yaml.Node, depth int) (Node, error) {
	if n.Kind == yaml.AliasNode {
		return c.alias(n, depth)
	}
	if n.Anchor == "" {
		return c.plain(n, depth)
	}
	values, deepest := c.values, c.deepest
	c.deepest = depth
	node, err := c.plain(n, depth)
	c.anchors[n] = anchor{node: node, values: c.values - values, height: c.deepest - depth}
	c.deepest = max(c.deepest, deepest)
	return node, err
}

func (c *converter) alias(n *yaml.Node, depth int) (Node, error) {
	target, finished := c.anchors[n.Alias]
	c.values, c.aliased, c.deepest = c.values+target.values, c.aliased+target.values, max(c.deepest, depth+target.height)
	switch at := c.origin(n); {
	case !finished:
		return Node{}, at.Errorf("the alias *%s refers to a value that contains it", input.Label(n.Value))
	case c.aliased > limits.AliasedValues:
		return Node{}, at.Errorf("aliases expand to more than %d values, which is the limit", limits.AliasedValues)
	case c.deepest > limits.Nesting:
		return Node{}, at.Errorf("%w", errNesting)
	default:
		target.node.Origin = at
		return target.node, nil
	}
}

func (c *converter) plain(n *yaml.Node, depth int) (Node, error) {
	// Long text weighs as much as the numbers that would fill its place.
	const bytesPerValue = 16
	c.values += 1 + len(n.Value)/bytesPerValue
	at := c.origin(n)
	switch {
	case n.Style&yaml.TaggedStyle != 0 && !isCoreTag(n.Tag):
		return Node{}, at.Errorf("the tag %s is not supported; write plain numbers, lists and maps", input.Quote(n.Tag))
	case isNull(n):
		return Node{Origin: at}, nil
	case n.Kind == yaml.ScalarNode:
		return NewScalar(at, n.Value), nil
	}
	if c.deepest = max(c.deepest, depth+1); c.deepest > limits.Nesting {
		return Node{}, at.Errorf("%w", errNesting)
	}
	if n.Kind == yaml.MappingNode {
		return c.mapping(n, depth+1)
	}
	items := make([]Node, len(n.Content))
	for i, item := range n.Content {
		var err error
		if items[i], err = c.convert(item, depth+1); err != nil {
			return Node{}, err
		}
	}
	return NewList(at, items), nil
}

func isCoreTag(tag string) bool {
	switch tag {
	case "!!str", "!!int", "!!float", "!!bool", "!!null", "!!seq", "!!map", "!!python/tuple":
		return true
	}
	return false
}

func (c *converter) mapping(n *yaml.Node, depth int) (Node, error) {
	var merged []Node
	keys, items := make([]string, 0, len(n.Content)/2), make([]Node, 0, len(n.Content)/2)
	for i := 0; i < len(n.Content); i += 2 {
		keyNode := n.Content[i]
		key, err := c.convert(keyNode, depth)
		if err != nil {
			return Node{}, err
		}
		item, err := c.convert(n.Content[i+1], depth)
		if err != nil {
			return Node{}, err
		}
		switch item.Origin = key.Origin; {
		case key.Kind == List || key.Kind == Map:
			return Node{}, key.Errorf("a key must be a word, not %s", key.Kind)
		case keyNode.Tag == "!!merge" && item.Kind == List:
			merged = append(merged, item.Items()...)
		case keyNode.Tag == "!!merge":
			merged = append(merged, item)
		case key.Kind == Null:
			keys, items = append(keys, keyNode.Value), append(items, item)
		default:
			keys, items = append(keys, key.Text), append(items, item)
		}
	}
	if err := checkDuplicates(keys, items); err != nil || len(merged) == 0 {
		return NewMap(c.origin(n), keys, items), err
	}
	return merge(NewMap(c.origin(n), keys, items), merged)
}

// merge adds to a new map the keys that it lacks, from the first source that has them.
func merge(into Node, sources []Node) (Node, error) {
	present := make(map[string]bool)
	for _, key := range into.Keys() {
		present[key] = true
	}
	for _, source := range sources {
		if source.Kind != Map {
			return Node{}, source.Errorf("<< merges maps, and this is %s", source.Kind)
		}
		for i, key := range source.Keys() {
			if !present[key] {
				present[key] = true
				into.branch.keys, into.branch.items = append(into.branch.keys, key), append(into.branch.items, source.Items()[i])
			}
		}
	}
	return into, nil
}
