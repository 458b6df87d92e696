package games

import (
	"cmp"
	"slices"

	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// Matrix is a sparse matrix. Entries may come in any order, and repeated ones
// add up. The zero value stands for a matrix that is not given.
type Matrix struct {
	Rows, Cols int
	Entries    []Entry

	// ragged is why the rows given to Dense were not a matrix.
	ragged error
}

// Dense returns the matrix with the given rows. Rows of unequal length are
// reported when the game is built.
func Dense(rows ...[]float64) Matrix {
	if len(rows) == 0 {
		return Matrix{}
	}
	m := Matrix{Rows: len(rows), Cols: len(rows[0])}
	for r, row := range rows {
		if len(row) != m.Cols {
			m.ragged = input.Errorf(nth("", r), "has %d entries, but the first row has %d", len(row), m.Cols)
			break
		}
		for c, value := range row {
			if value != 0 {
				m.Entries = append(m.Entries, Entry{Row: int32(r), Col: int32(c), Value: value})
			}
		}
	}
	return m
}

// nonzeros checks a matrix with a column per variable, and returns its entries tidied.
func (m *Matrix) nonzeros(key string, variables int) ([]Entry, error) {
	switch {
	case m.ragged != nil:
		return nil, input.Under(key, m.ragged)
	case m.Rows < 0 || m.Rows > max(limits.Rows, variables):
		return nil, input.Errorf(key, "has %d rows, but may have between 0 and %d", m.Rows, max(limits.Rows, variables))
	case m.Rows > 0 && m.Cols != variables:
		return nil, input.Errorf(key, "has %d columns, but needs one per variable (%d)", m.Cols, variables)
	}
	for _, e := range m.Entries {
		if e.Row < 0 || int(e.Row) >= m.Rows || e.Col < 0 || int(e.Col) >= m.Cols {
			return nil, input.Errorf(key, "entry (%d, %d) is outside the %d×%d matrix", e.Row+1, e.Col+1, m.Rows, m.Cols)
		}
	}
	entries := tidied(slices.Clone(m.Entries), byRow)
	for _, e := range entries {
		if !finite.Is(e.Value) {
			return nil, checkNumber(nth(nth(key, int(e.Row)), int(e.Col)), e.Value)
		}
	}
	return entries, nil
}

func byRow(a, b Entry) int    { return cmp.Or(cmp.Compare(a.Row, b.Row), cmp.Compare(a.Col, b.Col)) }
func byColumn(a, b Entry) int { return cmp.Or(cmp.Compare(a.Col, b.Col), cmp.Compare(a.Row, b.Row)) }

// tidied sorts entries in place, adds up the repeated ones and drops zeros.
func tidied(entries []Entry, order func(a, b Entry) int) []Entry {
	if !slices.IsSortedFunc(entries, order) {
		slices.SortStableFunc(entries, order)
	}
	merged := entries[:0]
	for _, e := range entries {
		if last := len(merged) - 1; last >= 0 && merged[last].Row == e.Row && merged[last].Col == e.Col {
			merged[last].Value += e.Value
		} else {
			merged = append(merged, e)
		}
	}
	return slices.DeleteFunc(merged, func(e Entry) bool { return e.Value == 0 })
}
