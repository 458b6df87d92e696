package scenario

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// reader is the state of one build. It keeps the first error, after which every
// field reads as absent, so that reading code need not check each value.
type reader struct {
	document          *Document
	err               error
	notices, warnings []string
	// values counts what data files have added, and variables those of the players so far.
	values, variables int
	vectors           map[fileKey][]float64
	// tables holds the rows that stand for each {file: table.csv}.
	tables map[*tree.Node]*tree.Node
	rosters
}

func (r *reader) notice(message string) { remark(&r.notices, message) }
func (r *reader) warn(message string)   { remark(&r.warnings, message) }

func remark(remarks *[]string, message string) {
	const most = 100
	if message != "" && len(*remarks) < most && !slices.Contains(*remarks, message) {
		*remarks = append(*remarks, message)
	}
}

// field is a place in the document, which may be empty.
type field struct {
	*reader
	node   *tree.Node
	parent *field
	// name is the key in parent. If it is empty, entry is the position there, from 1.
	name  string
	entry int
}

func (f field) given() bool { return f.node != nil && f.err == nil && f.node.Kind != tree.Null }

func (f field) is(kind tree.Kind) bool { return f.given() && f.node.Kind == kind }

func (f field) key() string {
	if f.parent == nil {
		return ""
	}
	above := f.parent.key()
	if f.entry > 0 {
		return above + "[" + strconv.Itoa(f.entry) + "]"
	}
	return strings.TrimPrefix(above+"."+input.Label(f.name), ".")
}

// fail blames the field, at its line or that of the nearest block around it.
func (f field) fail(format string, args ...any) {
	if f.err != nil {
		return
	}
	bad := &input.Error{File: f.document.name, Key: f.key(), Cause: fmt.Errorf(format, args...)}
	for at := &f; at.parent != nil; at = at.parent {
		if at.node != nil {
			bad.File, bad.Line = *at.node.File, int(at.node.Line)
			break
		}
	}
	f.err = bad
}

// check records an error of another package, whose key is relative to the field.
func (f field) check(err error) {
	if err != nil && f.err == nil {
		f.err = f.document.locate(input.Under(f.key(), err), f.tables)
	}
}

// required refuses an absent field.
func (f field) required() field {
	if !f.given() {
		f.fail("is missing")
	}
	return f
}

// expect tells whether the field holds kind, and refuses it if it holds another.
func (f field) expect(kind tree.Kind, what string) bool {
	switch {
	case !f.given() || f.node.Kind == kind:
	case f.node.Kind == tree.Scalar:
		f.fail("must be %s, not %s", what, input.Quote(f.node.Text))
	default:
		f.fail("must be %s, not %s", what, f.node.Kind)
	}
	return f.given()
}

// spend counts values that the document's own size does not bound.
func (f field) spend(values int) bool {
	if f.values += values; f.values > limits.Values {
		f.fail("brings the data to more than %d values, which is the limit", limits.Values)
	}
	return f.err == nil
}

// length returns the number of entries of a list, which may not pass most.
func (f field) length(most int) int {
	if !f.expect(tree.List, "a list") {
		return 0
	}
	count := len(f.node.Items())
	if count > most {
		f.fail("has %d entries, and the limit is %d", count, most)
		return 0
	}
	return count
}

// items yields the entries of a list, until there is an error.
func (f field) items() iter.Seq2[int, field] {
	return func(yield func(int, field) bool) {
		for i := range f.length(limits.Values) {
			if f.err != nil || !yield(i, field{reader: f.reader, node: &f.node.Items()[i], parent: &f, entry: i + 1}) {
				return
			}
		}
	}
}

// entries yields the values of a map whose keys are the user's own.
func (f field) entries() iter.Seq2[string, field] {
	return func(yield func(string, field) bool) {
		if !f.expect(tree.Map, "a map") {
			return
		}
		for i, name := range f.node.Keys() {
			if f.err != nil || !yield(name, field{reader: f.reader, node: &f.node.Items()[i], parent: &f, name: name}) {
				return
			}
		}
	}
}

// listOf reads each entry of a list. A single value stands for a list of one.
func listOf[T any](f field, read func(field) T) []T {
	if f.is(tree.Scalar) {
		return []T{read(f)}
	}
	count := f.length(limits.Values)
	if count == 0 {
		return nil
	}
	list := make([]T, count)
	for i, item := range f.items() {
		list[i] = read(item)
	}
	return list
}
