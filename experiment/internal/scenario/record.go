package scenario

import (
	"math"

	"github.com/gnesim/gnesim/experiment/internal/tree"
)

var recordForm = newRecordForm()

func newRecordForm() form[Record] {
	block := object("record", (*Record).keys).short(wholeSchema, numberOr("every", ""))
	return form[Record]{
		schema: anyOf(block.schema, oneWord("none", "all"), boolean.schema),
		read: func(f field, r *Record) {
			switch r.Given = true; {
			case f.says("none") || f.says("off") || f.says("false"):
				r.Off = true
			case f.says("all") || f.says("on") || f.says("true"):
			case f.isNumber() || f.expect(tree.Map, "none, all, a number of steps, or a map with every and players"):
				block.read(f, r)
			}
		},
		write: func(w *writer, r *Record) {
			if r.Off {
				w.text("none")
			} else {
				block.write(w, r)
			}
		},
	}
}

func (r *Record) keys(k keys) {
	bind(k, "every", &r.Every, whole[int64](1, math.MaxInt64).optional(), "The steps between two rows.")
	bind(k, "players", &r.Players, playerSet.orWord("all").optional(), "The players whose columns are stored, by number from 1 or by name.")
}
