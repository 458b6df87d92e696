// Package triplet tidies sparse matrices that are given as lists of entries.
package triplet

import (
	"cmp"
	"slices"
)

// fields are those of games.Entry, which cannot be named here since games imports this package.
type fields = struct {
	Row, Col int32
	Value    float64
}

// ByRow orders entries by row, then by column.
func ByRow[E ~fields](a, b E) int {
	return cmp.Or(cmp.Compare(fields(a).Row, fields(b).Row), cmp.Compare(fields(a).Col, fields(b).Col))
}

// ByColumn orders entries by column, then by row.
func ByColumn[E ~fields](a, b E) int {
	return cmp.Or(cmp.Compare(fields(a).Col, fields(b).Col), cmp.Compare(fields(a).Row, fields(b).Row))
}

// Summed sorts entries in place, and adds up those at one position in the order given.
func Summed[E ~fields](entries []E, order func(a, b E) int) []E {
	if !slices.IsSortedFunc(entries, order) {
		slices.SortStableFunc(entries, order)
	}
	sums := entries[:0]
	for _, e := range entries {
		if last := len(sums) - 1; last >= 0 && order(sums[last], e) == 0 {
			sum := fields(sums[last])
			sum.Value += fields(e).Value
			sums[last] = E(sum)
		} else {
			sums = append(sums, e)
		}
	}
	return sums
}

// Nonzeros is Summed without the entries that come to 0.
func Nonzeros[E ~fields](entries []E, order func(a, b E) int) []E {
	return slices.DeleteFunc(Summed(entries, order), func(e E) bool { return fields(e).Value == 0 })
}
