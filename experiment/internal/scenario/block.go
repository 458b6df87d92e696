package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
)

// block is a map whose keys are all known.
type block struct {
	*field
	// keys are the map's own, as the manual spells them.
	keys []string
}

// block reads a map that may have the given keys. An absent one is empty.
func (f field) block(known []string) block {
	if f.is(tree.Scalar) && f.parent != nil && f.entry == 0 {
		long, _ := expandShorthand(tree.Path{f.key()}, *f.node)
		f.node = &long
	}
	b := block{field: &f}
	if !f.expect(tree.Map, "a map of keys") {
		return b
	}
	b.keys = make([]string, 0, len(f.node.Keys()))
	for name, value := range f.entries() {
		key, ok := text.Match(name, known)
		switch {
		case !ok:
			value.fail("unknown key%s", unknownKeyHint(name, value, known))
		case slices.Contains(b.keys, key):
			value.fail("duplicate key: %s is already given, in another spelling", key)
		case key == "file" && f.document.folder == nil:
			value.fail("%w", errNoFiles)
		}
		b.keys = append(b.keys, key)
	}
	return b
}

func unknownKeyHint(name string, value field, known []string) string {
	_, err := strconv.Atoi(name)
	before, _, dotted := strings.Cut(name, ".")
	switch {
	case err == nil && value.node.Kind == tree.Null:
		return "; a comma parts entries here, so write numbers with a decimal point and without thousands marks"
	case err == nil:
		return "; only a list that is written out in the scenario has numbered entries"
	case value.node.Kind == tree.Null && strings.Contains(name, ")"):
		return "; inside braces, a formula with a comma needs quotes"
	case strings.Contains(name, ":"):
		return "; put a space after the colon"
	case dotted && slices.Contains(known, before):
		return "; in a file, nest a dotted key, as in delay: {max: 3}"
	}
	if home, misplaced := homes[text.Fold(name)]; misplaced && !strings.HasPrefix(home, value.parent.key()+".") {
		return "; did you mean " + home + "?"
	}
	return text.Suggest(name, known)
}

func (b block) get(key string) field {
	f := field{reader: b.reader, parent: b.field, name: key}
	if i := slices.Index(b.keys, key); i >= 0 {
		f.node = &b.node.Items()[i]
	}
	return f
}

// variant is one type of a block, with the keys that belong to it.
type variant struct {
	name string
	keys []string
}

// variants is a block whose type key decides which others count.
type variants struct {
	common []string
	types  []variant
}

func (v variants) keys() []string {
	keys := append([]string{"type"}, v.common...)
	for _, t := range v.types {
		for _, key := range t.keys {
			if !slices.Contains(keys, key) {
				keys = append(keys, key)
			}
		}
	}
	return keys
}

func (v variants) keysOf(kind string) []string {
	own := append([]string{"type"}, v.common...)
	for _, t := range v.types {
		if t.name == kind {
			own = append(own, t.keys...)
		}
	}
	return own
}

func (v variants) names() []string {
	names := make([]string, len(v.types))
	for i, t := range v.types {
		names[i] = t.name
	}
	return names
}

// implied returns the first type that owns one of the keys given in b, or "".
func (v variants) implied(b block, keys ...string) string {
	for _, key := range keys {
		for _, t := range v.types {
			if b.get(key).given() && slices.Contains(t.keys, key) {
				return t.name
			}
		}
	}
	return ""
}

// narrow hides the keys of other types, with a notice, so that a sweep can vary the type.
func (v variants) narrow(b block, kind string) block {
	own := v.keysOf(kind)
	narrowed := block{field: b.field, keys: slices.Clone(b.keys)}
	for i, key := range b.keys {
		if value := b.get(key); value.given() && !slices.Contains(own, key) {
			b.notice(fmt.Sprintf("%s is ignored, since the type is %s", value.key(), kind))
			narrowed.keys[i] = ""
		}
	}
	return narrowed
}
