package scenario

import (
	"slices"
	"strconv"

	"github.com/gnesim/gnesim/experiment/internal/tree"
)

// form is how one kind of value is read, written and described in the schema.
type form[V any] struct {
	schema *schema
	read   func(field, *V)
	// write is nil for a key that the resolved scenario leaves out.
	write func(*writer, *V)
	// needed refuses an absent key, and readsAbsent passes it to read, which knows
	// the default. Otherwise an absent key leaves the value as it is.
	needed, readsAbsent bool
	// omitsZero leaves a zero or empty value out of the resolved scenario.
	omitsZero bool
}

// value makes a form of functions that return and take the value itself.
func value[V any](s *schema, read func(field) V, write func(*writer, V)) form[V] {
	return form[V]{
		schema: s,
		read:   func(f field, v *V) { *v = read(f) },
		write:  func(w *writer, v *V) { write(w, *v) },
	}
}

func (f form[V]) required() form[V]   { f.needed = true; return f }
func (f form[V]) optional() form[V]   { f.omitsZero = true; return f }
func (f form[V]) unwritten() form[V]  { f.write = nil; return f }
func (f form[V]) evenAbsent() form[V] { f.readsAbsent = true; return f }

// or gives an absent key a default.
func (f form[V]) or(fallback V) form[V] {
	read := f.read
	f.read = func(place field, v *V) {
		if *v = fallback; place.given() {
			read(place, v)
		}
	}
	return f.evenAbsent()
}

// orWord takes a word, such as none, as if the key were absent.
func (f form[V]) orWord(words ...string) form[V] {
	read, readsAbsent := f.read, f.readsAbsent
	f.schema = anyOf(f.schema, oneWord(words[0]))
	f.read = func(place field, v *V) {
		if slices.ContainsFunc(words, place.says) {
			place.node = nil
		}
		if place.given() || readsAbsent {
			read(place, v)
		}
	}
	return f
}

// short lets a single value stand for a block with one key, as graph: ring does.
// keyOf names that key, or returns "" if the value stands for none.
func (f form[V]) short(values *schema, keyOf func(value string) string) form[V] {
	read := f.read
	f.schema = anyOf(f.schema, values)
	f.schema.keyOf = keyOf
	long := f.schema
	f.read = func(place field, v *V) {
		if place.is(tree.Scalar) {
			place.node = new(long.expand(*place.node))
		}
		read(place, v)
	}
	return f
}

// shortFor is short where the value always belongs to the given key.
func (f form[V]) shortFor(key string) form[V] {
	return f.short(f.schema.key(key).schema, func(string) string { return key })
}

// pointerTo is the form of a value that is nil when absent.
func pointerTo[V any](f form[V]) form[*V] {
	return form[*V]{
		schema:    f.schema,
		omitsZero: true,
		read:      func(place field, v **V) { *v = new(V); f.read(place, *v) },
		write:     func(w *writer, v **V) { f.write(w, *v) },
	}
}

// list is the form of a list on one line. A single value stands for a list of one.
func list[V any](item form[V]) form[[]V] {
	return form[[]V]{
		schema: listSchema(item.schema),
		read: func(f field, values *[]V) {
			*values = listOf(f, func(entry field) (v V) { item.read(entry, &v); return v })
		},
		write: func(w *writer, values *[]V) { w.list(func() { writeEach(w, *values, item) }) },
	}
}

// lines is list with a line for each entry.
func lines[V any](item form[V]) form[[]V] {
	f := list(item)
	f.write = func(w *writer, values *[]V) { w.lines(func() { writeEach(w, *values, item) }) }
	return f
}

func writeEach[V any](w *writer, values []V, item form[V]) {
	for i := range values {
		item.write(w, &values[i])
	}
}

// atMost refuses a longer list before its entries are read.
func (f form[V]) atMost(entries int) form[V] {
	read := f.read
	f.read = func(place field, v *V) {
		if place.is(tree.List) {
			place.length(entries)
		}
		read(place, v)
	}
	return f
}

// byName is the form of a map whose keys are the user's own.
func byName[V any](item form[V]) form[map[string]V] {
	return value(mapSchema(item.schema),
		func(f field) map[string]V {
			values := make(map[string]V)
			for name, entry := range f.entries() {
				var v V
				item.read(entry.required(), &v)
				values[name] = v
			}
			return values
		},
		func(w *writer, values map[string]V) { writeSorted(w, values, func(v V) { item.write(w, &v) }) })
}

// choice is the form of a keyword.
func choice[S ~string](words ...string) form[S] {
	return value(oneWord(words...), func(f field) S { return S(f.choice(words)) }, func(w *writer, s S) { w.text(string(s)) })
}

// either is the form of a keyword with two values, of which the second means true.
func either(no, yes string) form[bool] {
	return value(oneWord(no, yes), func(f field) bool { return f.choice([]string{no, yes}) == yes },
		func(w *writer, b bool) { w.text(map[bool]string{false: no, true: yes}[b]) })
}

// whole is the form of an integer from least to most.
func whole[N int | int64](least, most N) form[N] {
	return value(wholeSchema, func(f field) N { return N(f.required().whole(int64(least), int64(most))) },
		func(w *writer, n N) { w.raw(strconv.FormatInt(int64(n), 10)) })
}

// The forms of single values.
var (
	number      = value(numberSchema, field.number, (*writer).number)
	extended    = value(numberSchema, field.extended, (*writer).number)
	positive    = value(numberSchema, field.positive, (*writer).number)
	nonNegative = value(numberSchema, field.nonNegative, (*writer).number)
	seconds     = value(secondsSchema, field.seconds, (*writer).number)
	boolean     = value(&schema{types: []string{"boolean"}}, field.boolean, (*writer).boolean)
	verbatim    = value(textSchema, field.text, (*writer).text)
	label       = value(textSchema, field.label, (*writer).text)
	labels      = list(label)
	seed        = value(wholeSchema, field.seed, (*writer).seed)
)
