package table

import (
	"cmp"
	"regexp"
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

// ReadMatrix reads a Matrix Market file, or a grid of numbers that may have a
// title, a header and a column of labels.
func ReadMatrix(file text.File, options Options) (Matrix, error) {
	if isMatrixMarket(file.Text) {
		return readMatrixMarket(file)
	}
	s, err := readSheet(file, options)
	if err != nil {
		return Matrix{}, err
	}
	if err := s.trimToNumbers(options); err != nil {
		return Matrix{}, err
	}
	values, err := s.numbers(options)
	if err != nil {
		return Matrix{}, err
	}
	matrix := Matrix{Rows: len(s.rows), Columns: len(values) / len(s.rows)}
	for k, x := range values {
		if x != 0 {
			matrix.Entries = append(matrix.Entries, games.Entry{Row: int32(k / matrix.Columns), Col: int32(k % matrix.Columns), Value: x})
		}
	}
	return matrix, nil
}

// Array is a list, a matrix or an array of more dimensions, whose last index runs fastest.
type Array struct {
	Shape  []int
	Values []float64
}

// ReadArray reads a matrix with its zeros.
func ReadArray(file text.File, options Options) (Array, error) {
	m, err := ReadMatrix(file, options)
	if err != nil {
		return Array{}, err
	}
	if m.Rows*m.Columns > limits.Values {
		return Array{}, text.Errorf(file.Name, 0, "holds more than %d values, which is the limit", limits.Values)
	}
	array := Array{Shape: []int{m.Rows, m.Columns}, Values: make([]float64, m.Rows*m.Columns)}
	for _, entry := range m.Entries {
		array.Values[int(entry.Row)*m.Columns+int(entry.Col)] = entry.Value
	}
	return array, nil
}

// ReadVector reads one row or one column of numbers.
func ReadVector(file text.File, options Options) ([]float64, error) {
	if isMatrixMarket(file.Text) {
		return readMarketVector(file)
	}
	s, err := readSheet(file, options)
	if err != nil {
		return nil, err
	}
	if options.Delimiter == 0 && options.Decimal == 0 && s.isDecimalCommaColumn() {
		options.Delimiter = oneColumn
		return ReadVector(file, options)
	}
	if options.Column != "" {
		err = s.trimToColumn(options)
	} else {
		err = s.trimToNumbers(options)
	}
	if err != nil {
		return nil, err
	}
	if first := s.rows[0]; len(s.rows) > 1 && len(first.cells) > 1 {
		return nil, s.errorf(first.line, `has %d rows of %d numbers, and one row or column is needed; pick one with column: NAME or NUMBER, or add decimal: "," if the commas are decimal marks`,
			len(s.rows), len(first.cells))
	}
	return s.numbers(options)
}

var commaNumber = regexp.MustCompile(`^([-+]?[\d.]+)(,\d+([eE][-+]?\d+)?)?$`)

// isDecimalCommaColumn tells that the commas of lines such as 1,5 cannot be
// delimiters: some lines lack one, or a side is no way to write an integer.
func (s *sheet) isDecimalCommaColumn() bool {
	first := slices.IndexFunc(s.rows, func(r row) bool { return numberLike.MatchString(r.cells[0]) })
	if s.delimiter != ',' || first < 0 || first == len(s.rows)-1 || first > 0 && len(s.rows[first-1].cells) > 1 {
		return false
	}
	evident, counting := false, true
	for k, r := range s.rows[first:] {
		whole, fraction := r.cells[0], r.cell(1)
		if !commaNumber.MatchString(strings.Join(r.cells, ",")) || strings.Contains(whole, ".") && !grouped[','].MatchString(whole) {
			return false
		}
		evident = evident || fraction == "" || whole == "-0" || len(fraction) > 1 && fraction[0] == '0'
		counting = counting && (whole == strconv.Itoa(k) || whole == strconv.Itoa(k+1))
	}
	// Under a single heading there is a single column, unless the first one is an index.
	return evident || first > 0 && !counting
}

// trimToNumbers drops the title and header above a grid, and the labels to its left.
func (s *sheet) trimToNumbers(options Options) error {
	first := s.firstDataRow()
	if options.Header && first == 0 {
		first = 1
	}
	if first >= len(s.rows) {
		return s.errorf(0, "holds no numbers")
	}
	var header row
	if first > 0 && len(s.rows[first-1].cells) >= len(s.rows[first].cells) {
		header = s.rows[first-1]
	}
	s.rows = s.rows[first:]
	if err := cmp.Or(s.checkHeader(header, options), s.checkTotals()); err != nil {
		return err
	}
	holdsText := func(column int) bool {
		return !slices.ContainsFunc(s.rows, func(r row) bool { return numberLike.MatchString(r.cell(column)) })
	}
	// Under a header, columns of remarks may follow the numbers.
	width := len(header.cells)
	for width > 1 && holdsText(width-1) && len(s.rows) > 1 {
		width--
	}
	// pandas and R leave the heading of their index empty.
	labelled := len(header.cells) > 0 && header.cells[0] == "" || holdsText(0)
	for i := range s.rows {
		r := &s.rows[i]
		if width < len(r.cells) && len(r.cells) <= len(header.cells) {
			r.cells = r.cells[:width]
		}
		if labelled {
			r.cells = r.cells[1:]
		}
	}
	return nil
}

func (s *sheet) checkHeader(header row, options Options) error {
	if at := slices.IndexFunc(header.cells, wordAndNumber.MatchString); at >= 0 && !options.Header {
		return s.errorf(header.line, "%s is not a number; if it is a heading, add header: true beside the file", input.Quote(header.cells[at]))
	}
	return nil
}

// firstDataRow skips the rows at the top that hold no number, and those with a
// label and a few numbers that come before a wider header.
func (s *sheet) firstDataRow() int {
	first, widest := 0, 0
	for k, r := range s.rows {
		numbers := 0
		for _, cell := range r.cells {
			if numberLike.MatchString(cell) {
				numbers++
			}
		}
		isSentence := s.delimiter == ' ' && numbers < len(r.cells)-1 && !numberLike.MatchString(r.cells[0])
		switch {
		case numbers == 0 && len(r.cells) > widest, k == first && (isSentence || r.isIndexHeader()):
			first, widest = k+1, 0
		case numbers == len(r.cells) || k > first+10:
			return s.skipShortTitle(first, k)
		default:
			widest = max(widest, len(r.cells))
		}
	}
	return first
}

// skipShortTitle passes over a title that ends in a number, such as "Results 2024",
// where blanks are the delimiter.
func (s *sheet) skipShortTitle(first, numeric int) int {
	if s.delimiter == ' ' && numeric == first+1 && len(s.rows[first].cells) != len(s.rows[numeric].cells) {
		return numeric
	}
	return first
}

// isIndexHeader recognises the header that pandas gives an unnamed frame: ,0,1,2.
func (r row) isIndexHeader() bool {
	for i, cell := range r.cells[1:] {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return r.cells[0] == ""
}

// numbers returns all cells, row by row.
func (s *sheet) numbers(options Options) ([]float64, error) {
	notation, top := s.notation(options), s.rows[0]
	for _, r := range s.rows {
		if len(r.cells) == 0 {
			return nil, s.errorf(r.line, "holds no number")
		}
		if len(r.cells) != len(top.cells) {
			return nil, s.errorf(r.line, "has %d cells, and line %d has %d", len(r.cells), top.line, len(top.cells))
		}
		for _, cell := range r.cells {
			notation.observe(cell)
		}
	}
	if len(s.rows)*len(top.cells) > limits.Values {
		return nil, s.errorf(0, "holds more than %d values, which is the limit", limits.Values)
	}
	values := make([]float64, 0, len(s.rows)*len(top.cells))
	for _, r := range s.rows {
		for i, cell := range r.cells {
			x, err := notation.number(cell)
			if err != nil && len(r.cells) > 1 {
				return nil, s.errorf(r.line, "entry %d: %w", i+1, err)
			}
			if err != nil {
				return nil, s.errorf(r.line, "%w", err)
			}
			values = append(values, x)
		}
	}
	return values, nil
}
