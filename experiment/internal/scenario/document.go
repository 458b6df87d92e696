package scenario

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// setFlag stands in for the file of a value that came from Set.
const setFlag = "--set"

// Document is a scenario's text, parsed but not yet understood. Only Set changes
// it, so its other methods may run concurrently.
type Document struct {
	name string
	root tree.Node
	// folder is nil if the document may refer to no file. Clones share it.
	folder *folder
	notice string
}

// Open reads a scenario in YAML or JSON. Its data files are read when it is built.
func Open(path string) (*Document, error) {
	data, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	d, err := Parse(path, data)
	if err != nil {
		return nil, err
	}
	d.folder = &folder{path: filepath.Dir(path)}
	return d, nil
}

// Parse reads a scenario that may refer to no file: it never touches the disk.
// Errors call it by name.
func Parse(name string, source []byte) (*Document, error) {
	if len(source) > limits.FileBytes {
		return nil, &input.Error{File: name, Cause: text.TooLarge(int64(len(source)), limits.FileBytes)}
	}
	file, err := text.Decode(name, source, "")
	if err != nil {
		return nil, err
	}
	root, err := tree.Parse(name, file.Text)
	if err != nil {
		return nil, err
	}
	if root.Kind != tree.Map && root.Kind != tree.Null {
		return nil, root.Errorf("a scenario is a map of keys, such as game: {preset: cournot-async}, and this is %s", root.Kind)
	}
	return &Document{name: name, root: root, notice: file.Notice}, nil
}

// Clone returns a document that can be changed without changing d. It is cheap.
func (d *Document) Clone() *Document {
	clone := *d
	return &clone
}

// Set gives a dotted key a value in YAML, and creates the key if it is absent.
// A list entry is picked by its number from 1 or by its name, as in
// game.players[2].upper. The value null restores a key's default.
func (d *Document) Set(key, yamlValue string) error {
	if err := d.set(key, yamlValue); err != nil {
		var inner *input.Error
		if errors.As(err, &inner) {
			err = inner.Cause
		}
		if strings.ContainsFunc(key, isControl) || key == "" {
			key = text.Quote(key)
		}
		return &input.Error{File: setFlag, Key: key, Cause: err}
	}
	return nil
}

func (d *Document) set(key, yamlValue string) error {
	path, err := tree.SplitKey(key)
	if err != nil {
		return err
	}
	value, err := tree.Parse(setFlag, yamlValue)
	if err != nil {
		return err
	}
	editor := tree.Editor{Exact: holdsUsersNames, Expand: expandShorthand}
	root, err := editor.Set(d.root, path, value.Relabel(tree.Origin{File: new(setFlag)}))
	if err == nil {
		d.root = root
	}
	return err
}

func foldPath(path tree.Path) string { return text.Fold(strings.Join(path, ".")) }

func holdsUsersNames(path tree.Path) bool {
	return slices.Contains([]string{"game.let", "game.random", "clock.speeds"}, foldPath(path))
}

// shorthands gives the key that a block's single value stands for.
var shorthands = map[string]string{
	"game": "preset", "graph": "type", "solver": "name", "solver.steps": "rule", "solver.batch": "base",
	"activation": "type", "delay": "type",
}

// expandShorthand turns a value such as graph: ring into its map, so that a key
// set below it does not lose it.
func expandShorthand(path tree.Path, n tree.Node) (tree.Node, error) {
	block := foldPath(path)
	key, known := shorthands[block]
	if !known || n.Kind != tree.Scalar {
		return n, nil
	}
	_, err := text.Number(n.Text)
	switch {
	case block == "delay" && err == nil:
		key = "max"
	case block == "solver.batch" && err != nil:
		return n, nil
	}
	return tree.NewMap(n.Origin, []string{key}, []tree.Node{n}), nil
}

// Locate adds the file and line to an input error that has only a key. If the
// key is absent, the line is that of the nearest block around it.
func (d *Document) Locate(err error) error { return d.locate(err, nil) }

// Locate is Document.Locate, but also finds the rows of the scenario's tables.
func (s *Scenario) Locate(err error) error { return s.document.locate(err, s.tables) }

func (d *Document) locate(err error, tables map[*tree.Node]*tree.Node) error {
	var bad *input.Error
	if !errors.As(err, &bad) || bad.File != "" {
		return err
	}
	located := *bad
	located.File = d.name
	if bad.Key == "" {
		return &located
	}
	path, pathErr := tree.SplitKey(bad.Key)
	if pathErr != nil || !slices.Contains(scenarioKeys, path[0]) {
		return err
	}
	node, rest := d.root.Nearest(path, func(n *tree.Node) *tree.Node {
		if rows, isTable := tables[n]; isTable {
			return rows
		}
		return n
	})
	if len(rest) < len(path) {
		located.File, located.Line = *node.File, int(node.Line)
	}
	return &located
}
