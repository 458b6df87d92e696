package scenario

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/input"
)

// setFlag stands in for the file of a value that came from Set.
const setFlag = "--set"

// Set gives a dotted key a value in YAML, and creates the key if it is absent.
// A list entry is picked by its number from 1 or by its name, as in
// game.players[2].upper, and * picks all. The value null restores a key's default.
func (d *Document) Set(key, yamlValue string) error {
	value, err := tree.Parse(setFlag, yamlValue)
	if err == nil {
		err = d.set(key, value.Relabel(tree.Origin{File: new(setFlag)}))
	}
	if err == nil {
		return nil
	}
	if inner := (*input.Error)(nil); errors.As(err, &inner) && inner.File == setFlag {
		err = inner.Cause
	}
	if strings.ContainsFunc(key, isControl) || key == "" {
		key = input.Quote(key)
	}
	return &input.Error{File: setFlag, Key: key, Cause: err}
}

func (d *Document) set(key string, value tree.Node) error {
	path, err := tree.SplitKey(key)
	if err != nil {
		return err
	}
	path = d.joinWholeKeys(path)
	editor := tree.Editor{
		Exact:  d.holdsUsersNames,
		Expand: func(above tree.Path, n tree.Node) (tree.Node, error) { return d.expand(above, path[len(above):], n) },
	}
	root, err := editor.Set(d.root, path, value)
	if err != nil {
		return err
	}
	if value.Kind != tree.Null {
		for _, name := range replacedSolverKeys[foldPath(path)] {
			if root.Get("solver").Get(name) != nil {
				// The path exists, so setting it cannot fail.
				root, _ = editor.Set(root, tree.Path{"solver", name}, tree.Node{Origin: value.Origin})
			}
		}
	}
	d.root = root
	return nil
}

// replacedSolverKeys are what setting a key removes, so that a sweep can mix rule files and solvers.
var replacedSolverKeys = map[string][]string{"solver.name": {"file", "text"}, "solver.file": {"name", "text"}, "solver.text": {"name"}}

// wasSet tells that a value, or a part of it, came from Set.
func wasSet(n *tree.Node) bool {
	return *n.File == setFlag || slices.ContainsFunc(n.Items(), func(item tree.Node) bool { return wasSet(&item) })
}

func foldPath(path tree.Path) string { return input.Fold(strings.Join(path, ".")) }

// joinWholeKeys puts together the keys that hold dots or brackets themselves:
// the dotted keys of a change or a case, and definitions such as load[t].
func (d *Document) joinWholeKeys(path tree.Path) tree.Path {
	for depth := 1; depth < len(path); depth++ {
		if scenarioForm.schema.find(path[:depth], func(s *schema) bool { return s.dotted }) != nil {
			return append(path[:depth:depth], strings.Join(path[depth:], "."))
		}
	}
	if len(path) != 4 || foldPath(path[:2]) != "game.let" || path[3] == tree.Every {
		return path
	}
	indices := strings.Split(strings.ReplaceAll(path[3], " ", ""), ",")
	definition := path[2] + "[" + strings.Join(indices, ",") + "]"
	let, _ := d.root.Nearest(path[:2], func(n *tree.Node) *tree.Node { return n })
	for _, name := range let.Keys() {
		if strings.ReplaceAll(name, " ", "") == definition {
			return append(path[:2:2], name)
		}
	}
	if !slices.ContainsFunc(indices, text.IsNumber) {
		return append(path[:2:2], definition)
	}
	return append(path[:3:3], indices...)
}

// holdsUsersNames tells that letter case matters in the keys of a map.
func (d *Document) holdsUsersNames(path tree.Path) bool {
	if foldPath(path) == "solver.steps" {
		return namesRule(d.root.Get("solver"))
	}
	return scenarioForm.schema.find(path, func(s *schema) bool { return s.named != nil }) != nil
}

// expand spells out a value before the rest of a path enters it, so that nothing is
// lost: a short form becomes its block, and a file of the game its entries.
func (d *Document) expand(path, rest tree.Path, n tree.Node) (tree.Node, error) {
	place := d.top()
	place.node = &n
	_, isOption := input.Match(rest[0], fileOptions)
	if len(path) > 1 && foldPath(path[:1]) == "game" && place.namesFile() && !isOption && !d.holdsUsersNames(path) {
		return d.expandFile(path, rest, place)
	}
	if short := scenarioForm.schema.find(path, func(s *schema) bool { return s.keyOf != nil }); short != nil && n.Kind == tree.Scalar {
		return short.expand(n), nil
	}
	return n, nil
}

func (d *Document) expandFile(path, rest tree.Path, place field) (tree.Node, error) {
	if scenarioForm.schema.find(path, func(s *schema) bool { return s == tableFile.schema }) != nil {
		game := d.top().child("game")
		readGameSpec(game, &description{})
		return *cmp.Or(game.tables[game.node.Get(path[1])], place.node), game.err
	}
	array := place.array()
	if len(rest) == 1 && slices.Contains(array.Shape, len(array.Values)) {
		array.Shape = []int{len(array.Values)}
	}
	return arrayNode(place.node.Origin, array.Shape, array.Values), place.err
}

func arrayNode(at tree.Origin, shape []int, values []float64) tree.Node {
	switch {
	case len(values) == 0:
		return tree.NewList(at, nil)
	case len(shape) == 0:
		return tree.NewScalar(at, text.Format(values[0]))
	}
	var items []tree.Node
	for part := range slices.Chunk(values, len(values)/shape[0]) {
		items = append(items, arrayNode(at, shape[1:], part))
	}
	return tree.NewList(at, items)
}
