package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
	"github.com/gnesim/gnesim/internal/triplet"
)

var marketBanner = regexp.MustCompile(`(?i)% ?MatrixMarket`)

// isMatrixMarket also finds a banner that is not first, lest the entries pass for a grid.
func isMatrixMarket(source string) bool {
	return marketBanner.MatchString(source[:min(len(source), 4096)])
}

// marketReader reads the exchange format of NIST's Matrix Market, a line at a time.
type marketReader struct {
	Matrix
	begun, sized   bool
	dense, pattern bool
	// mirror is 1 in a symmetric file, -1 in a skew-symmetric one, and otherwise 0.
	mirror         float64
	expected, read int
	// row and column are the place of a dense file's next value.
	row, column  int
	above, below bool
}

func readMatrixMarket(file File) (Matrix, error) {
	var m marketReader
	number := 0
	for line := range strings.Lines(file.Text) {
		number++
		if err := m.line(strings.TrimSpace(line)); err != nil {
			return Matrix{}, text.Errorf(file.Name, number, "%w", err)
		}
	}
	if !m.sized {
		return Matrix{}, text.Errorf(file.Name, 0, "ends before the line that gives its size")
	}
	if m.read < m.expected {
		return Matrix{}, text.Errorf(file.Name, 0, "ends after %d of its %d entries", m.read, m.expected)
	}
	m.Entries = triplet.Nonzeros(m.Entries, triplet.ByRow)
	return m.Matrix, nil
}

func (m *marketReader) line(line string) error {
	const longestLine = 1 << 10
	switch {
	case line == "", m.begun && (line[0] == '%' || line[0] == '#'):
		return nil
	case len(line) > longestLine:
		return fmt.Errorf("is longer than the format's %d characters", longestLine)
	case !m.begun:
		return m.banner(strings.Fields(strings.ToLower(strings.TrimLeft(line, "% "))))
	case !m.sized:
		return m.size(strings.Fields(line))
	}
	return m.entry(strings.Fields(line))
}

func (m *marketReader) banner(words []string) error {
	if len(words) != 5 || words[0] != "matrixmarket" || words[1] != "matrix" {
		return errors.New("needs a first line such as %%MatrixMarket matrix coordinate real general")
	}
	for i, choices := range [][]string{
		{"coordinate", "array"}, {"real", "double", "integer", "pattern"}, {"general", "symmetric", "skew-symmetric"},
	} {
		if word := words[2+i]; !slices.Contains(choices, word) {
			return fmt.Errorf("cannot read a %s matrix%s", input.Label(word), input.Suggest(word, choices))
		}
	}
	m.begun, m.dense, m.pattern = true, words[2] == "array", words[3] == "pattern"
	m.mirror = map[string]float64{"symmetric": 1, "skew-symmetric": -1}[words[4]]
	if m.dense && m.pattern {
		return errors.New("a pattern matrix must be in coordinate format")
	}
	return nil
}

func (m *marketReader) size(words []string) error {
	names := []string{"rows", "columns", "entries"}
	if m.dense {
		names = names[:2]
	}
	if len(words) != len(names) {
		return fmt.Errorf("expected the numbers of %s", strings.Join(names, ", "))
	}
	for i, size := range []*int{&m.Rows, &m.Columns, &m.expected}[:len(names)] {
		var err error
		if *size, err = strconv.Atoi(words[i]); err != nil || *size < 0 || *size > limits.Values {
			return fmt.Errorf("%s is not a number of %s from 0 to the limit of %d", input.Quote(words[i]), names[i], limits.Values)
		}
	}
	if m.mirror != 0 && m.Rows != m.Columns {
		return errors.New("a symmetric matrix must be square")
	}
	if m.dense {
		m.expected, m.row = m.Rows*m.Columns, m.topOfColumn()
		if m.mirror != 0 {
			m.expected = m.Rows * (m.Rows + int(m.mirror)) / 2
		}
	}
	if m.sized = true; m.expected > limits.Values {
		return fmt.Errorf("holds more than %d values, which is the limit", limits.Values)
	}
	return nil
}

// topOfColumn is the first row that a dense file stores of the current column.
func (m *marketReader) topOfColumn() int {
	switch m.mirror {
	case 1:
		return m.column
	case -1:
		return m.column + 1
	}
	return 0
}

func (m *marketReader) entry(words []string) error {
	if m.read++; m.read > m.expected {
		return fmt.Errorf("has more entries than the %d that it declares", m.expected)
	}
	row, column, words, err := m.place(words)
	if err != nil {
		return err
	}
	value := 1.0
	switch {
	case m.pattern && len(words) == 0:
	case m.pattern || len(words) != 1:
		return errors.New("has the wrong number of fields for the format on the first line")
	default:
		// Blanks part the fields, so a comma can only be a decimal mark.
		if value, err = parseNumber(strings.Replace(words[0], ",", ".", 1)); err != nil {
			return err
		}
	}
	m.Entries = append(m.Entries, games.Entry{Row: int32(row), Col: int32(column), Value: value})
	if m.mirror != 0 && row != column {
		m.Entries = append(m.Entries, games.Entry{Row: int32(column), Col: int32(row), Value: m.mirror * value})
		if m.above, m.below = m.above || row < column, m.below || row > column; m.above && m.below {
			return errors.New("is declared symmetric but lists entries on both sides of the diagonal; list one side, or declare it general")
		}
	}
	return nil
}

// place returns where an entry goes, and the words that are left for its value.
func (m *marketReader) place(words []string) (row, column int, rest []string, err error) {
	if m.dense {
		row, column = m.row, m.column
		if m.row++; m.row == m.Rows {
			m.column++
			m.row = m.topOfColumn()
		}
		return row, column, words, nil
	}
	if len(words) >= 2 {
		row, _ = strconv.Atoi(words[0])
		column, _ = strconv.Atoi(words[1])
	}
	if row < 1 || row > m.Rows || column < 1 || column > m.Columns {
		return 0, 0, nil, fmt.Errorf("must start with a row from 1 to %d and a column from 1 to %d", m.Rows, m.Columns)
	}
	return row - 1, column - 1, words[2:], nil
}
