package scenario

import (
	"github.com/gnesim/gnesim/experiment/internal/table"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/limits"
	"github.com/gnesim/gnesim/internal/triplet"
)

// matrix reads a list of rows, a single row, a sparse listing or a file.
func (f field) matrix(mostRows int) games.Matrix {
	var m games.Matrix
	switch {
	case f.namesFile():
		m = f.fileBlock(matrixFileKeys).matrixFile()
	case f.is(tree.Map):
		m = f.block(append([]string{"file"}, sparseKeys...)).sparseMatrix()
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

func (b block) matrixFile() games.Matrix {
	source := b.dataFile()
	file, ok := b.load(source)
	if !ok {
		return games.Matrix{}
	}
	m, err := table.ReadMatrix(file, source.options)
	b.check(err)
	// A file costs its length to read, however few nonzeros it holds.
	b.spend(max(len(m.Entries), len(file.Text)/64))
	return games.Matrix{Rows: m.Rows, Cols: m.Columns, Entries: m.Entries}
}

func (b block) sparseMatrix() games.Matrix {
	m := games.Matrix{
		Rows: b.get("rows").required().count(0, limits.Variables),
		Cols: b.get("columns").required().count(0, limits.Variables),
	}
	m.Entries = triplet.Nonzeros(listOf(b.get("entries"), func(f field) (entry games.Entry) {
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
		return entry
	}), triplet.ByRow)
	return m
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
