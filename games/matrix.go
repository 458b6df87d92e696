package games

import (
	"slices"

	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
	"github.com/gnesim/gnesim/internal/triplet"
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
	entries := triplet.Nonzeros(slices.Clone(m.Entries), triplet.ByRow)
	for _, e := range entries {
		if !finite.Is(e.Value) {
			return nil, checkNumber(nth(nth(key, int(e.Row)), int(e.Col)), e.Value)
		}
	}
	return entries, nil
}
