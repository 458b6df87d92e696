package scenario

import (
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
)

var (
	vectorSchema = anyOf(numberSchema, arrayOf(anyOf(numberSchema, nullSchema)), vectorFile.schema).as("vector")
	// numbers is the form of a list that is written as one, whatever its length.
	numbers = value(vectorSchema, field.vector, (*writer).numbers)
	// zeros and ones are forms of a list in which one number stands for all, by their default.
	zeros, ones = vectorOr(0), vectorOr(1)
)

func vectorOr(fallback float64) form[[]float64] {
	return value(vectorSchema, field.vector, func(w *writer, values []float64) { w.vectorOr(values, fallback) })
}

// bounds is vectorOr, but an entry that is null has the bound none.
func bounds(fallback, none float64) form[[]float64] {
	f := vectorOr(fallback)
	f.read = func(place field, values *[]float64) {
		if place.is(tree.List) && slices.ContainsFunc(place.node.Items(), func(n tree.Node) bool { return n.Kind == tree.Null }) {
			*values = listOf(place, func(entry field) float64 { return entry.extendedOr(none) })
		} else {
			*values = place.vector()
		}
	}
	return f
}

// vector reads a number, a list of numbers, or a file of them.
func (f field) vector() []float64 {
	switch {
	case f.namesFile() || f.is(tree.Map):
		return f.dataFile(vectorFile).vector()
	case f.is(tree.List) && len(f.node.Items()) == 0:
		f.fail("is an empty list")
	}
	return listOf(f, func(entry field) float64 { return entry.required().extended() })
}

// sampleKeys binds samples, or in its place a file that the block itself names.
func sampleKeys(k keys, samples *[]float64) {
	var file dataFile
	file.vectorKeys(k)
	form := numbers.required()
	if file.place.given() {
		if k.get("samples").given() {
			k.get("samples").fail("give either samples or file, not both")
		}
		*samples, form = file.vector(), numbers
	}
	bind(k, "samples", samples, form, "The values to draw from.")
}

// sequence is the form of a list of whole numbers or players, which may be a file.
func sequence(item form[int]) form[[]int] {
	f := list(item)
	read := f.read
	f.schema = anyOf(f.schema, vectorFile.schema)
	f.read = func(place field, values *[]int) {
		if !place.namesFile() && !place.is(tree.Map) {
			read(place, values)
			return
		}
		// One node stands for each entry in turn, since a trace may have millions.
		entries, node := place.vector(), tree.NewScalar(place.node.Origin, "")
		*values = make([]int, len(entries))
		for i := 0; i < len(entries) && place.err == nil; i++ {
			node.Text = text.Format(entries[i])
			item.read(field{reader: place.reader, node: &node, parent: &place, entry: i + 1}, &(*values)[i])
		}
	}
	return f
}

// forAll returns a copy of values in which a single number is repeated.
func forAll(values []float64, size int) []float64 {
	if len(values) == 1 {
		return slices.Repeat(values, size)
	}
	return slices.Clone(values)
}
