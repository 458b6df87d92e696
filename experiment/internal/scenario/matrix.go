package scenario

import (
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/limits"
	"github.com/gnesim/gnesim/internal/triplet"
)

var (
	sparseForm   = object("sparseMatrix", sparseKeys)
	matrixSchema = anyOf(numberSchema, arrayOf(numberSchema), arrayOf(arrayOf(numberSchema)), sparseForm.schema, plainFile.schema).as("matrix")
	// rowsForm is the form of a matrix of constraints, and sideForm that of its right side.
	rowsForm = matrix(limits.Rows)
	sideForm = value(vectorSchema, field.rightSide, (*writer).numbers)
	// denseForm is rowsForm for rows of numbers.
	denseForm = value(matrixSchema, field.denseRows, func(w *writer, rows [][]float64) { w.matrix(games.Dense(rows...)) })
)

func matrix(mostRows int) form[games.Matrix] {
	return value(matrixSchema, func(f field) games.Matrix { return f.matrix(mostRows) }, (*writer).matrix)
}

// matrix reads a list of rows, a single row, a sparse listing or a file.
func (f field) matrix(mostRows int) games.Matrix {
	var m games.Matrix
	switch {
	case f.namesFile():
		m = f.dataFile(plainFile).matrix()
	case f.is(tree.Map):
		// The key file is among the suggestions for a misspelt one.
		f.block(append(sparseForm.schema.names(), "file"))
		sparseForm.read(f, &m)
	case f.is(tree.List) && len(f.node.Items()) == 0:
	case f.is(tree.List) && f.node.Items()[0].Kind == tree.List:
		for _, row := range f.items() {
			row.appendRow(&m)
		}
	case f.given():
		f.appendRow(&m)
	}
	if m.Rows > mostRows {
		f.fail("has %d rows, and the limit is %d", m.Rows, mostRows)
	}
	return m
}

func (f field) appendRow(m *games.Matrix) {
	row := listOf(f.required(), func(entry field) float64 { return entry.required().number() })
	if m.Rows > 0 && len(row) != m.Cols {
		f.fail("has %d entries, and the first row has %d", len(row), m.Cols)
	}
	for column, x := range row {
		if x != 0 {
			m.Entries = append(m.Entries, games.Entry{Row: int32(m.Rows), Col: int32(column), Value: x})
		}
	}
	m.Rows, m.Cols = m.Rows+1, len(row)
}

func sparseKeys(m *games.Matrix, k keys) {
	size := whole(0, limits.Variables).required()
	bind(k, "rows", &m.Rows, size, "The number of rows.")
	bind(k, "columns", &m.Cols, size, "The number of columns.")
	entry := form[games.Entry]{schema: arrayOf(numberSchema), read: func(f field, entry *games.Entry) {
		if f.length(limits.Values) != 3 {
			f.fail("must be [row, column, value]")
		}
		for i, part := range f.items() {
			switch i {
			case 0:
				entry.Row = part.index(m.Rows)
			case 1:
				entry.Col = part.index(m.Cols)
			default:
				entry.Value = part.required().number()
			}
		}
	}}
	bind(k, "entries", &m.Entries, list(entry), "Each is [row, column, value], counted from 1.")
	m.Entries = triplet.Nonzeros(m.Entries, triplet.ByRow)
}

func (f field) index(size int) int32 {
	i := f.required().count(1, limits.Variables)
	if i > size {
		f.fail("must be from 1 to %d, not %d", size, i)
	}
	return int32(i - 1)
}

// denseRows reads a matrix as rows of numbers.
func (f field) denseRows() [][]float64 {
	m := f.matrix(limits.Rows)
	if m.Rows == 0 || !f.spend(m.Rows*m.Cols) {
		return nil
	}
	rows := make([][]float64, m.Rows)
	for r := range rows {
		rows[r] = make([]float64, m.Cols)
	}
	for _, entry := range m.Entries {
		rows[entry.Row][entry.Col] = entry.Value
	}
	return rows
}

// rightSide reads b or beq, which is an empty list where there are no rows.
func (f field) rightSide() []float64 {
	if f.is(tree.List) && len(f.node.Items()) == 0 {
		return nil
	}
	return f.vector()
}
