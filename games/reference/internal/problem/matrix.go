package problem

import (
	"math"
	"slices"
)

// Matrix is a sparse matrix stored by rows. Its zero value has no rows.
type Matrix struct {
	ends  []int
	index []int32
	value []float64
}

// Add appends an entry to the row being built, unless it is 0.
func (m *Matrix) Add(col int, value float64) {
	if value != 0 {
		m.index = append(m.index, int32(col))
		m.value = append(m.value, value)
	}
}

// AddRow appends the entries of a row of another matrix to the row being built.
func (m *Matrix) AddRow(from *Matrix, r int) {
	index, value := from.Row(r)
	for k, j := range index {
		m.Add(int(j), value[k])
	}
}

// filter returns a copy without zeros, in which the rows that are not kept are empty.
func (m *Matrix) filter(keep func(r int) bool) (kept Matrix) {
	for r := range m.Len() {
		if keep(r) {
			kept.AddRow(m, r)
		}
		kept.EndRow()
	}
	return kept
}

// clone returns a matrix with the same positions and values of its own.
func (m *Matrix) clone() Matrix { return Matrix{m.ends, m.index, slices.Clone(m.value)} }

// EndRow closes the row being built.
func (m *Matrix) EndRow() { m.ends = append(m.ends, len(m.index)) }

// Len returns the number of rows.
func (m *Matrix) Len() int { return len(m.ends) }

// Nonzeros returns the number of entries.
func (m *Matrix) Nonzeros() int { return len(m.index) }

// Row returns the columns and values of a row. Rows past the last are empty.
func (m *Matrix) Row(r int) ([]int32, []float64) {
	if r >= len(m.ends) {
		return nil, nil
	}
	from := 0
	if r > 0 {
		from = m.ends[r-1]
	}
	return m.index[from:m.ends[r]], m.value[from:m.ends[r]]
}

// At returns one entry of a matrix whose rows are sorted by column.
func (m *Matrix) At(r, col int) float64 {
	index, value := m.Row(r)
	if k, found := slices.BinarySearch(index, int32(col)); found {
		return value[k]
	}
	return 0
}

// entry returns the place of an entry that exists, in a matrix whose rows are sorted by column.
func (m *Matrix) entry(r, col int) *float64 {
	index, value := m.Row(r)
	k, _ := slices.BinarySearch(index, int32(col))
	return &value[k]
}

// addExactly adds a term to a sum, and its rounding error to what the sum has lost.
func addExactly(sum, lost, term float64) (float64, float64) {
	next := sum + term
	part := next - sum
	return next, lost + ((sum - (next - part)) + (term - part))
}

// Dot returns row r times x, and the sum of its terms' magnitudes. The sum is
// compensated: a row may have 100,000 terms that are all alike.
func (m *Matrix) Dot(r int, x []float64) (sum, size float64) {
	index, value := m.Row(r)
	var lost float64
	for k, j := range index {
		term := value[k] * x[j]
		sum, lost = addExactly(sum, lost, term)
		size += math.Abs(term)
	}
	return sum + lost, size
}

// dotFrom returns row r times x − centre, and the sum of the magnitudes of its terms in x. centre may be nil.
func (m *Matrix) dotFrom(r int, x, centre []float64) (sum, size float64) {
	index, value := m.Row(r)
	for k, j := range index {
		sum += value[k] * (x[j] - At(centre, int(j)))
		size += math.Abs(value[k] * x[j])
	}
	return sum, size
}

// Times returns row r times x by a plain sum.
func (m *Matrix) Times(r int, x []float64) (sum float64) {
	index, value := m.Row(r)
	for k, j := range index {
		sum += value[k] * x[j]
	}
	return sum
}

// Spread adds factor times row r to dst.
func (m *Matrix) Spread(dst []float64, r int, factor float64) {
	if factor == 0 {
		return
	}
	index, value := m.Row(r)
	for k, j := range index {
		dst[j] += factor * value[k]
	}
}

// SpreadSize adds the magnitudes of factor times row r to dst.
func (m *Matrix) SpreadSize(dst []float64, r int, factor float64) {
	if factor == 0 {
		return
	}
	index, value := m.Row(r)
	for k, j := range index {
		dst[j] += math.Abs(factor * value[k])
	}
}

// Transpose returns the transpose of the first rows of m, which has cols columns.
func (m *Matrix) Transpose(rows, cols int) Matrix {
	t := Matrix{ends: make([]int, cols)}
	for r := range rows {
		index, _ := m.Row(r)
		for _, j := range index {
			t.ends[j]++
		}
	}
	total := 0
	for j, count := range t.ends {
		t.ends[j] = total
		total += count
	}
	t.index, t.value = make([]int32, total), make([]float64, total)
	for r := range rows {
		index, value := m.Row(r)
		for k, j := range index {
			t.index[t.ends[j]], t.value[t.ends[j]] = int32(r), value[k]
			t.ends[j]++
		}
	}
	return t
}
