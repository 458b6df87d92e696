package scenario

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// keys is one pass over the keys of a block. Each block has a single function that
// calls bind for each of its keys, in the order of the resolved scenario. That
// function reads the block, writes it, and lists its keys for the schema.
type keys struct {
	// in is set while reading, and out while writing. With neither, bind fills all.
	in  block
	out *writer
	all *schema
	// kind is the block's type. If types is set, the keys count only for those.
	kind  string
	types []string
	// unwritten leaves the keys out of the resolved scenario.
	unwritten bool
}

// bind describes one key: its name, where its value is kept, its form and its meaning.
func bind[V any](k keys, name string, v *V, f form[V], about string) {
	switch {
	case k.listing():
		k.all.keys = append(k.all.keys, key{name: name, about: about, schema: f.schema, types: k.types, needed: f.needed && k.types == nil})
	case k.writing():
		if k.applies() && !k.unwritten && f.write != nil && (!f.omitsZero || !isEmpty(reflect.ValueOf(v).Elem())) {
			f.write(k.out.key(name), v)
		}
	case !k.applies():
		// A key of another type is no error, so that a sweep can vary the type.
		if place := k.in.get(name); place.given() {
			place.notice(fmt.Sprintf("%s is ignored, since the type is %s", place.key(), k.kind))
		}
	default:
		place := k.in.get(name)
		if f.needed {
			place.required()
		}
		if place.given() || f.readsAbsent {
			f.read(place, v)
		}
	}
}

func isEmpty(v reflect.Value) bool {
	return v.IsZero() || (v.Kind() == reflect.Slice || v.Kind() == reflect.Map) && v.Len() == 0
}

func (k keys) reading() bool { return k.in.field != nil }
func (k keys) writing() bool { return k.out != nil }
func (k keys) listing() bool { return !k.reading() && !k.writing() }
func (k keys) failed() bool  { return k.reading() && k.in.err != nil }
func (k keys) applies() bool { return k.types == nil || slices.Contains(k.types, k.kind) }

// get returns a key's place. It is empty unless the key is being read.
func (k keys) get(name string) field {
	if !k.reading() || !k.applies() {
		return field{}
	}
	return k.in.get(name)
}

// only returns the pass for keys that belong to the given types.
func (k keys) only(types ...string) keys { k.types = types; return k }

// writtenIf returns the pass for keys that the resolved scenario has on a condition.
func (k keys) writtenIf(condition bool) keys { k.unwritten = k.unwritten || !condition; return k }

// impliedType returns the type that owns the first given one of some keys, or "".
func (k keys) impliedType(names ...string) string {
	for _, name := range names {
		if k.get(name).given() {
			return k.all.key(name).types[0]
		}
	}
	return ""
}

// bindType binds the key type, and returns the pass for the keys that depend on it.
// Without that key the type is the first fallback that is not empty.
func bindType[S ~string](k keys, kind *S, types form[S], about string, fallbacks ...string) keys {
	bind(k, "type", kind, types, about)
	if k.reading() && !k.get("type").given() {
		if *kind = S(cmp.Or(fallbacks...)); *kind == "" {
			k.get("type").fail("is missing; the choices are %s", strings.Join(types.schema.words, ", "))
		}
	}
	k.kind = string(*kind)
	return k
}

// object is the form of a block on one line. name is that of its definition in the schema.
func object[T any](name string, describe func(*T, keys)) form[T] {
	all := &schema{name: name, types: []string{"object", "null"}}
	describe(new(T), keys{all: all})
	names := all.names()
	return form[T]{
		schema: all,
		read:   func(f field, v *T) { describe(v, keys{in: f.block(names), all: all}) },
		write:  func(w *writer, v *T) { w.object(func() { describe(v, keys{out: w}) }) },
	}
}

// section is object with a line for each key.
func section[T any](name string, describe func(*T, keys)) form[T] {
	f := object(name, describe)
	f.write = func(w *writer, v *T) { w.section(func() { describe(v, keys{out: w}) }) }
	return f
}
