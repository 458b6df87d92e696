package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// Matrix is a sparse matrix whose entries are sorted by row and then column.
type Matrix struct {
	Rows, Columns int
	Entries       []games.Entry
}

// Array is a list, a matrix or an array of more dimensions. Its last index runs fastest.
type Array struct {
	Shape  []int
	Values []float64
}

// ReadMatrix reads a matrix. A list is a single row.
func ReadMatrix(file File, options Options) (Matrix, error) {
	if m, ok, err := readListing(file); ok {
		return m, err
	}
	array, _, err := readArray(file, options, false)
	switch {
	case err != nil:
		return Matrix{}, err
	case len(array.Shape) > 2:
		return Matrix{}, text.Errorf(file.Name, 0, "is %s, and a matrix is needed", array.describe())
	}
	return array.matrix(), nil
}

// ReadArray reads numbers in any shape.
func ReadArray(file File, options Options) (Array, error) {
	array, _, err := readArray(file, options, true)
	return array, err
}

// ReadVector reads one row or one column of numbers.
func ReadVector(file File, options Options) ([]float64, error) {
	array, line, err := readArray(file, options, true)
	switch {
	case err != nil:
		return nil, err
	case slices.Contains(array.Shape, len(array.Values)):
		return array.Values, nil
	case line == 0:
		return nil, text.Errorf(file.Name, 0, "is %s, and one row or column is needed; pick one with column: NUMBER", array.describe())
	}
	return nil, text.Errorf(file.Name, int(line), `has %d rows of %d numbers, and one row or column is needed; pick one with column: NAME or NUMBER, or add decimal: "," if the commas are decimal marks`,
		array.Shape[0], array.Shape[1])
}

// readListing reads the formats that may list a matrix by its nonzeros, and tells whether file has one.
func readListing(file File) (m Matrix, ok bool, err error) {
	switch {
	case isMatrixMarket(file.Text):
		m, err = readMatrixMarket(file)
	case isOctave(file.Text):
		m, err = readOctave(file)
	default:
		return Matrix{}, false, nil
	}
	return m, true, err
}

// readArray also returns the line of the first row, or 0 if the format is no grid of cells.
func readArray(file File, options Options, oneColumnFits bool) (array Array, line int32, err error) {
	switch m, listed, err := readListing(file); {
	case err != nil:
		return Array{}, 0, err
	case listed && m.Rows*m.Columns > limits.Values:
		return Array{}, 0, tooMany(file.Name, limits.Values)
	case listed:
		array = m.array()
	case file.array != nil:
		array = *file.array
	default:
		return readGrid(file, options, oneColumnFits)
	}
	if len(array.Values) == 0 {
		return Array{}, 0, text.Errorf(file.Name, 0, "holds no numbers")
	}
	if options.Column == "" {
		return array, 0, nil
	}
	column, err := strconv.Atoi(options.Column)
	width := len(array.Values) / array.Shape[0]
	if err != nil || column < 1 || column > width || len(array.Shape) > 2 {
		return Array{}, 0, text.Errorf(file.Name, 0, "is %s without headings, and has no column %s", array.describe(), input.Label(options.Column))
	}
	picked := Array{Shape: array.Shape[:1], Values: make([]float64, array.Shape[0])}
	for r := range picked.Values {
		picked.Values[r] = array.Values[r*width+column-1]
	}
	return picked, 0, nil
}

func (m Matrix) array() Array {
	array := Array{Shape: []int{m.Rows, m.Columns}, Values: make([]float64, m.Rows*m.Columns)}
	for _, entry := range m.Entries {
		array.Values[int(entry.Row)*m.Columns+int(entry.Col)] = entry.Value
	}
	return array
}

func (a Array) matrix() Matrix {
	columns, nonzeros := a.Shape[len(a.Shape)-1], 0
	for _, x := range a.Values {
		if x != 0 {
			nonzeros++
		}
	}
	m := Matrix{Rows: len(a.Values) / columns, Columns: columns, Entries: slices.Grow([]games.Entry(nil), nonzeros)}
	for k, x := range a.Values {
		if x != 0 {
			m.Entries = append(m.Entries, games.Entry{Row: int32(k / columns), Col: int32(k % columns), Value: x})
		}
	}
	return m
}

// rows returns the rows of a matrix as cells.
func (a Array) rows() []row {
	rows, cells := make([]row, 0, a.Shape[0]), make([]string, len(a.Values))
	for k, x := range a.Values {
		cells[k] = text.Format(x)
	}
	for part := range slices.Chunk(cells, a.Shape[1]) {
		rows = append(rows, row{line: int32(len(rows) + 1), cells: part})
	}
	return rows
}

func (a Array) describe() string {
	if len(a.Shape) == 1 {
		return fmt.Sprintf("a list of %d", a.Shape[0])
	}
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(a.Shape), "[]"), " ", " by ")
}
