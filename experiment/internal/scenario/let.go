package scenario

import (
	"maps"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/table"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/limits"
)

var arraySchema = anyOf(arrayOf(anything), sparseForm.schema, vectorFile.schema).as("array")

func readLet(f field, game *games.Formula) {
	game.Let, game.Arrays = make(map[string]string), make(map[string]games.Array)
	for name, entry := range f.entries() {
		if entry.required().isNumber() || entry.isFormula() {
			game.Let[name] = entry.formula()
		} else {
			game.Arrays[name] = entry.array()
		}
	}
}

func writeLet(w *writer, game *games.Formula) {
	names := slices.AppendSeq(slices.Collect(maps.Keys(game.Let)), maps.Keys(game.Arrays))
	slices.Sort(names)
	w.section(func() {
		for _, name := range names {
			if array, ok := game.Arrays[name]; ok {
				w.key(name).array(&array, array.Shape, 0)
			} else {
				w.key(name).text(game.Let[name])
			}
		}
	})
}

// array reads nested lists, a sparse listing or a file.
func (f field) array() games.Array {
	switch {
	case f.namesFile():
		return f.dataFile(vectorFile).array()
	case f.is(tree.Map):
		rows := f.denseRows()
		if len(rows) == 0 || len(rows[0]) == 0 {
			f.fail("has no entries")
			return games.Array{}
		}
		return games.Array{Shape: []int{len(rows), len(rows[0])}, Values: slices.Concat(rows...)}
	}
	var array games.Array
	for n := f.node; f.given() && n.Kind == tree.List; n = &n.Items()[0] {
		if len(n.Items()) == 0 {
			f.fail("is an empty list, or starts with one")
			break
		}
		array.Shape = append(array.Shape, len(n.Items()))
	}
	f.appendEntries(&array, array.Shape)
	return array
}

// appendEntries adds a part of an array that must have the given shape.
func (f field) appendEntries(array *games.Array, shape []int) {
	switch {
	case len(shape) > 0:
		if length := f.required().length(limits.Values); length != shape[0] {
			f.fail("has %d entries, and the first row has %d", length, shape[0])
		}
		for _, item := range f.items() {
			item.appendEntries(array, shape[1:])
		}
	case f.required().isFormula():
		if array.Formulas == nil {
			array.Formulas = make(map[int]string)
		}
		array.Formulas[len(array.Values)] = f.formula()
		array.Values = append(array.Values, 0)
	default:
		array.Values = append(array.Values, f.extended())
	}
}

func (d *dataFile) array() games.Array {
	if d.options.Column != "" {
		values := d.vector()
		return games.Array{Shape: []int{len(values)}, Values: values}
	}
	file, ok := d.load()
	if !ok {
		return games.Array{}
	}
	array, err := table.ReadArray(file, d.options)
	d.check(err)
	d.place.parent.spend(len(array.Values))
	return games.Array{Shape: array.Shape, Values: array.Values}
}

// array writes the part with the given shape that starts at position, and returns the next position.
func (w *writer) array(array *games.Array, shape []int, position int) int {
	if len(shape) > 0 {
		w.list(func() {
			for range shape[0] {
				position = w.array(array, shape[1:], position)
			}
		})
		return position
	}
	if formula, ok := array.Formulas[position]; ok {
		w.text(formula)
	} else {
		w.number(array.Values[position])
	}
	return position + 1
}
