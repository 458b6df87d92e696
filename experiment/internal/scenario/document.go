package scenario

import (
	"errors"
	"maps"
	"path/filepath"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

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

// Text returns the document as it now stands, in YAML and without its comments.
func (d *Document) Text() []byte { return []byte(d.root.YAML()) }

// Files returns the path of each file that the document or a clone has read so far,
// by the name that it has in the scenario.
func (d *Document) Files() map[string]string {
	if d.folder == nil {
		return nil
	}
	d.folder.mutex.Lock()
	defer d.folder.mutex.Unlock()
	return maps.Clone(d.folder.paths)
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
	if pathErr != nil || !slices.Contains(scenarioForm.schema.names(), path[0]) {
		return err
	}
	node, _ := d.root.Nearest(d.joinWholeKeys(path), func(n *tree.Node) *tree.Node {
		if rows, isTable := tables[n]; isTable {
			return rows
		}
		return n
	})
	if node != &d.root {
		located.File, located.Line = *node.File, int(node.Line)
	}
	return &located
}
