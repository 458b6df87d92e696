package scenario

import (
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/games"
)

// writer lays out JSON for people: a block's keys and a table's rows each get a
// line. JSON is also YAML, and is the faster of the two to read back.
type writer struct {
	out []byte
	// values counts what a reader will count against its limit.
	values int
	depth  int
	// spread tells that the open list or map has a line per entry.
	spread bool
	// empty tells that it has no entry yet, and keyed that a key awaits its value.
	empty, keyed bool
	rosters
}

func (w *writer) separate() {
	if !w.empty && w.depth > 0 {
		w.out = append(w.out, ',')
	}
	if w.spread {
		w.newline()
	} else if !w.empty && w.depth > 0 {
		w.out = append(w.out, ' ')
	}
	w.empty = false
}

func (w *writer) newline() { w.out = append(append(w.out, '\n'), strings.Repeat("  ", w.depth)...) }

func (w *writer) raw(value string) {
	if !w.keyed {
		w.separate()
	}
	w.out, w.keyed = append(w.out, value...), false
	w.values++
}

func (w *writer) key(name string) *writer {
	w.separate()
	w.out, w.keyed = append(append(w.out, quote(name)...), ": "...), true
	return w
}

func (w *writer) nest(brackets string, spread bool, entries func()) {
	w.raw(brackets[:1])
	outer := w.spread
	w.depth, w.spread, w.empty = w.depth+1, spread, true
	entries()
	if w.depth--; spread && !w.empty {
		w.newline()
	}
	w.out, w.spread, w.empty = append(w.out, brackets[1]), outer, false
}

func (w *writer) object(keys func())  { w.nest("{}", false, keys) }
func (w *writer) section(keys func()) { w.nest("{}", true, keys) }
func (w *writer) list(items func())   { w.nest("[]", false, items) }

// lines is list with a line for each entry, unless it stands within a line.
func (w *writer) lines(items func()) { w.nest("[]", w.spread, items) }

func writeSorted[T any](w *writer, entries map[string]T, write func(T)) {
	w.section(func() {
		for _, name := range slices.Sorted(maps.Keys(entries)) {
			w.key(name)
			write(entries[name])
		}
	})
}

func quote(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		return `"` + s + `"`
	}
	// Every string can be marshalled.
	quoted, _ := json.Marshal(s)
	return string(quoted)
}

func (w *writer) text(s string)    { w.raw(quote(s)) }
func (w *writer) boolean(b bool)   { w.raw(strconv.FormatBool(b)) }
func (w *writer) count(n int)      { w.raw(strconv.Itoa(n)) }
func (w *writer) seed(seed uint64) { w.raw(strconv.FormatUint(seed, 10)) }

func (w *writer) number(x float64) {
	if math.IsInf(x, 0) {
		w.text(text.Format(x))
	} else {
		w.raw(text.Format(x))
	}
}

func (w *writer) numbers(values []float64) {
	w.list(func() {
		for _, x := range values {
			w.number(x)
		}
	})
}

// vectorOr writes a list in which one number stands for all, and none for fallback.
func (w *writer) vectorOr(values []float64, fallback float64) {
	switch len(values) {
	case 0:
		w.number(fallback)
	case 1:
		w.number(values[0])
	default:
		w.numbers(values)
	}
}

func (w *writer) reference(r *roster, i int) {
	if label, isNumber := r.reference(i); isNumber {
		w.raw(label)
	} else {
		w.text(label)
	}
}

// matrix writes a small or well filled matrix in rows, and any other by its
// entries, which must be sorted by row and column.
func (w *writer) matrix(m games.Matrix) {
	const small = 400
	if m.Rows*m.Cols > max(small, 4*len(m.Entries)) {
		w.sparseMatrix(m)
		return
	}
	entries := m.Entries
	w.lines(func() {
		for r := range m.Rows {
			row := make([]float64, m.Cols)
			for ; len(entries) > 0 && int(entries[0].Row) == r; entries = entries[1:] {
				row[entries[0].Col] = entries[0].Value
			}
			w.numbers(row)
		}
	})
}

func (w *writer) sparseMatrix(m games.Matrix) {
	w.nest("{}", w.spread, func() {
		w.key("rows").count(m.Rows)
		w.key("columns").count(m.Cols)
		w.key("entries").lines(func() {
			for _, entry := range m.Entries {
				w.numbers([]float64{float64(entry.Row + 1), float64(entry.Col + 1), entry.Value})
			}
		})
	})
}
