package table

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// readGrid reads delimited numbers that may have a title, a header and a column of
// labels. Lines such as 1,5 may be a single column if oneColumnFits.
func readGrid(file File, options Options, oneColumnFits bool) (Array, int32, error) {
	mostCells := limits.Values
	if options.Column != "" {
		mostCells *= 2
	}
	s, err := readSheet(file, options, mostCells, nil)
	if err != nil {
		return Array{}, 0, err
	}
	if oneColumnFits && options.Delimiter == 0 && options.Decimal == 0 && s.isDecimalCommaColumn() {
		options.Delimiter = oneColumn
		return readGrid(file, options, oneColumnFits)
	}
	if options.Column != "" {
		err = s.trimToColumn()
	} else {
		err = s.trimToNumbers()
	}
	if err != nil {
		return Array{}, 0, err
	}
	values, err := s.numbers()
	return Array{Shape: []int{len(s.rows), len(values) / len(s.rows)}, Values: values}, s.rows[0].line, err
}

var commaNumber = regexp.MustCompile(`^([-+]?[\d.]+)(,\d+([eE][-+]?\d+)?)?$`)

// isDecimalCommaColumn tells that the commas of lines such as 1,5 cannot be
// delimiters: some lines lack one, or a side is no way to write an integer.
func (s *sheet) isDecimalCommaColumn() bool {
	first := slices.IndexFunc(s.rows, func(r row) bool { return isNumberLike(r.cells[0]) })
	if s.Delimiter != ',' || first < 0 || first == len(s.rows)-1 || first > 0 && len(s.rows[first-1].cells) > 1 {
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
func (s *sheet) trimToNumbers() error {
	first := s.firstDataRow()
	if first == 0 && s.startsWithHeader() {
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
	if err := cmp.Or(s.checkHeader(header), s.checkTotals()); err != nil {
		return err
	}
	holdsText := func(column int) bool {
		return !slices.ContainsFunc(s.rows, func(r row) bool { return isNumberLike(r.cell(column)) })
	}
	// Under a header, columns of remarks may follow the numbers.
	width := len(header.cells)
	for width > 1 && holdsText(width-1) && len(s.rows) > 1 {
		width--
	}
	// pandas and R leave the heading of their index empty.
	labelled := s.rowNames || len(header.cells) > 0 && header.cells[0] == "" || holdsText(0)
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

func (s *sheet) checkHeader(header row) error {
	if at := slices.IndexFunc(header.cells, wordAndNumber.MatchString); at >= 0 && s.Header != Yes {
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
			if isNumberLike(cell) {
				numbers++
			}
		}
		isSentence := s.Delimiter == ' ' && numbers < len(r.cells)-1 && !isNumberLike(r.cells[0])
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
	if s.Delimiter == ' ' && numeric == first+1 && len(s.rows[first].cells) != len(s.rows[numeric].cells) {
		return numeric
	}
	return first
}

// isIndexHeader recognises the header that pandas gives an unnamed frame: ,0,1,2.
func (r row) isIndexHeader() bool { return r.cells[0] == "" && countsFrom(r.cells[1:], 0) }

// countsFrom tells that cells are first, first + 1 and so on, in plain digits.
func countsFrom(cells []string, first int) bool {
	for i, cell := range cells {
		if cell != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// startsWithHeader tells whether the first row, which holds numbers, is a header.
// One that counts the columns, as pandas writes it, may be either, and gets a warning.
func (s *sheet) startsWithHeader() bool {
	top, body := s.rows[0], s.rows[1:]
	if s.Header != Open {
		return s.Header == Yes
	}
	start, err := strconv.Atoi(top.cells[0])
	if err != nil || len(body) == 0 || !countsFrom(top.cells, start) {
		return false
	}
	anyCell := func(test func(string) bool) bool {
		return slices.ContainsFunc(body, func(r row) bool { return slices.ContainsFunc(r.cells, test) })
	}
	decimals := !anyCell(func(cell string) bool { return !strings.ContainsAny(cell, ".,eEnN") })
	switch heading := input.Quote(strings.Join(top.cells, ", ")); {
	case start != 0 && (len(top.cells) < 3 || !decimals):
	// A program that writes 1.0 below would not have written 0,1 for data.
	case start == 0 && len(top.cells) > 1 && decimals && anyCell(func(cell string) bool { return strings.HasSuffix(cell, ".0") }):
		s.warn(top.line, "the first row, %s, was read as a header; add header: false beside the file if it is data, or header: true if not", heading)
		return true
	default:
		s.warn(top.line, "the first row, %s, was read as data, but may be a header that numbers the columns, as pandas writes one; "+
			"add header: true beside the file if it is, or header: false if not", heading)
	}
	return false
}

// numbers returns all cells, row by row.
func (s *sheet) numbers() ([]float64, error) {
	notation, top := s.notation(), s.rows[0]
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
		return nil, tooMany(s.Name, limits.Values)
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
