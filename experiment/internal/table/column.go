package table

import (
	"slices"
	"strconv"

	"github.com/gnesim/gnesim/internal/input"
)

// trimToColumn keeps the data of one column. The others may hold anything.
func (s *sheet) trimToColumn() error {
	column, first, err := s.findColumn()
	if err != nil {
		return err
	}
	if s.rows = s.rows[first:]; len(s.rows) == 0 {
		return s.errorf(0, "has no numbers in column %s", input.Label(s.Column))
	}
	if err := s.checkTotals(); err != nil {
		return err
	}
	// A column may be shorter than the others.
	for len(s.rows) > 1 && s.rows[len(s.rows)-1].cell(column) == "" {
		s.rows = s.rows[:len(s.rows)-1]
	}
	width := len(s.rows[0].cells)
	for i, r := range s.rows {
		if s.Delimiter == ' ' && len(r.cells) != width {
			return s.errorf(r.line, "has %d cells, and line %d has %d", len(r.cells), s.rows[0].line, width)
		}
		if column < len(r.cells) {
			s.rows[i].cells = r.cells[column : column+1]
		} else {
			s.rows[i].cells = []string{""}
		}
	}
	return nil
}

func (s *sheet) findColumn() (column, first int, err error) {
	if number, err := strconv.Atoi(s.Column); err == nil && number >= 1 {
		first = slices.IndexFunc(s.rows, func(r row) bool { return isNumberLike(r.cell(number - 1)) })
		switch {
		case first < 0:
			first = len(s.rows)
		case first == 0 && (s.rows[0].isIndexHeader() || s.startsWithHeader()):
			first = 1
		case first > 0:
			above := s.rows[first-1]
			return number - 1, first, s.checkHeader(row{line: above.line, cells: []string{above.cell(number - 1)}})
		}
		return number - 1, first, nil
	}
	var headings []string
	wanted := input.Fold(s.Column)
	for k, r := range s.rows[:min(len(s.rows), longestPreamble)] {
		matches := func(cell string) bool { return input.Fold(cell) == wanted || input.Fold(withoutUnit(cell)) == wanted }
		column = slices.IndexFunc(r.cells, matches)
		if column < 0 {
			if !slices.ContainsFunc(r.cells, isNumberLike) {
				headings = r.cells
			}
			continue
		}
		if slices.ContainsFunc(r.cells[column+1:], matches) {
			return 0, 0, s.errorf(r.line, "has two columns headed %s; pick one by its number", input.Label(s.Column))
		}
		return column, k + 1, s.checkWidths(r, s.rows[k+1:])
	}
	return 0, 0, s.errorf(0, "has no column headed %s%s", input.Label(s.Column), input.Suggest(s.Column, headings))
}

// checkWidths refuses a row with more cells than the header, whose cells may have shifted.
func (s *sheet) checkWidths(header row, rows []row) error {
	for _, r := range rows {
		if len(r.cells) > len(header.cells) {
			return s.errorf(r.line, "has %d cells, and the header on line %d has %d; a cell that holds the delimiter needs quotes",
				len(r.cells), header.line, len(header.cells))
		}
	}
	return nil
}
