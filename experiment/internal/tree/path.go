package tree

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

var brackets = strings.NewReplacer("[", ".", "]", "")

// Path is a dotted key taken apart. List entries count from 1.
type Path []string

// Every is the step of a path that stands for all entries of a list.
const Every = "*"

// SplitKey reads a key such as game.players[2].upper or game.players.2.upper.
func SplitKey(key string) (Path, error) {
	path := Path(strings.Split(brackets.Replace(key), "."))
	for i := range path {
		if path[i] = strings.TrimSpace(path[i]); path[i] == "" {
			return nil, errors.New("is not a dotted key such as delay.max")
		}
	}
	if len(path) > limits.Nesting {
		return nil, errNesting
	}
	return path, nil
}

// find returns the position of the item that step names, or -1. Keys that the
// user invents are exact; the others match however they are spelt.
func (n *Node) find(step string, exact bool) int {
	if n.Kind == List {
		if i, err := strconv.Atoi(step); err == nil && i >= 1 && i <= len(n.Items()) {
			return i - 1
		}
		return slices.IndexFunc(n.Items(), func(item Node) bool {
			name := item.Get("name")
			return name != nil && name.Text == step
		})
	}
	if i := slices.Index(n.Keys(), step); i >= 0 || exact {
		return i
	}
	folded := input.Fold(step)
	return slices.IndexFunc(n.Keys(), func(key string) bool { return input.Fold(key) == folded })
}

// Get returns the value of a map's key, however it is spelt, or nil.
func (n *Node) Get(key string) *Node {
	if n.Kind == Map {
		if i := n.find(key, false); i >= 0 {
			return &n.Items()[i]
		}
	}
	return nil
}

// Nearest returns the node at path, or its nearest ancestor that exists, with
// the part of path that is left. resolve may replace each node on the way.
func (n *Node) Nearest(path Path, resolve func(*Node) *Node) (*Node, Path) {
	for ; len(path) > 0; path = path[1:] {
		inner := resolve(n)
		i := inner.find(path[0], false)
		if i < 0 {
			break
		}
		n = &inner.Items()[i]
	}
	return n, path
}

// Editor holds what Set must know of a document's meaning. Its functions get
// the path of a node.
type Editor struct {
	// Exact tells that the keys of a map are the user's own names.
	Exact func(Path) bool
	// Expand gives the node that is to be entered in place of a short form.
	Expand func(Path, Node) (Node, error)
}

// Set returns root with value at path, which it creates. It copies only the
// nodes on the path.
func (e Editor) Set(root Node, path Path, value Node) (Node, error) {
	return e.set(root, path, 0, value)
}

func (e Editor) set(n Node, path Path, depth int, value Node) (Node, error) {
	if depth == len(path) {
		return value, nil
	}
	above, step := path[:depth], path[depth]
	n, err := e.Expand(above, n)
	if err != nil {
		return Node{}, err
	}
	if n.Kind != Map && n.Kind != List {
		n = NewMap(value.Origin, nil, nil)
	}
	if step == Every && n.Kind == List {
		return e.setEvery(n, path, depth, value)
	}
	i, keys, items := n.find(step, e.Exact(above)), n.Keys(), slices.Clone(n.Items())
	switch {
	case i >= 0:
	case n.Kind == Map:
		i, keys, items = len(items), append(slices.Clip(keys), step), append(items, Node{})
	default:
		return Node{}, fmt.Errorf("%s is a list of %d, counted from 1, and has no entry %s",
			input.Label(strings.Join(above, ".")), len(items), input.Label(step))
	}
	if items[i], err = e.set(items[i], path, depth+1, value); err != nil {
		return Node{}, err
	}
	n.branch = &branch{keys: keys, items: items}
	return n, nil
}

func (e Editor) setEvery(list Node, path Path, depth int, value Node) (Node, error) {
	items := make([]Node, len(list.Items()))
	for i, item := range list.Items() {
		var err error
		if items[i], err = e.set(item, path, depth+1, value); err != nil {
			return Node{}, err
		}
	}
	return NewList(list.Origin, items), nil
}

// Relabel returns a copy of n that blames at.
func (n *Node) Relabel(at Origin) Node {
	copied := *n
	copied.Origin = at
	if n.branch != nil {
		items := make([]Node, len(n.Items()))
		for i := range items {
			items[i] = n.Items()[i].Relabel(at)
		}
		copied.branch = &branch{keys: n.Keys(), items: items}
	}
	return copied
}
