package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// longestPreamble is how many rows are searched for a header.
const longestPreamble = 50

// Column is what a heading means.
type Column struct {
	// Key is empty for a column that is passed over.
	Key string
	// Entry is the position, from 1, that the column fills in the list at Key, or 0 for all.
	Entry  int
	Number bool
}

// Schema says which headings a table may have.
type Schema struct {
	// Lookup gets a heading without its unit.
	Lookup func(heading string) (Column, bool)
	// Headings are suggested for a misspelt one.
	Headings []string
	// Ignore lists further headings to pass over.
	Ignore []string
	// MostRows is the limit on rows. Those with equal cells under the key GroupedBy count as one.
	MostRows  int
	GroupedBy string
}

// Records is a table with a header.
type Records struct {
	Columns []Column
	Rows    []Record
}

// Record has a cell per column, which may be empty. Numbers are in plain notation.
type Record struct {
	Line  int32
	Cells []string
}

var (
	unit        = regexp.MustCompile(`\s*(\([^()]*\)|\[[^\[\]]*\])$`)
	asideColumn = regexp.MustCompile(`^(?i:#|notes?|comments?|remarks?|description|index|unnamed: \d+)$`)
)

func withoutUnit(heading string) string { return unit.ReplaceAllString(heading, "") }

// ReadRecords reads a table whose header may follow a title.
func ReadRecords(file File, options Options, schema Schema) (Records, error) {
	if file.array != nil {
		return Records{}, text.Errorf(file.Name, 0, "is an array without column names; save a structured array with fields from %s", strings.Join(schema.Headings, ", "))
	}
	s, err := readSheet(file, options, limits.Values, nil)
	if err != nil {
		return Records{}, err
	}
	at := s.findHeader(schema)
	if at < 0 {
		return Records{}, s.errorf(s.rows[0].line, "needs a header row that names its columns, from %s", strings.Join(schema.Headings, ", "))
	}
	header := s.rows[at]
	// Joined exports repeat their header.
	s.rows = slices.DeleteFunc(s.rows[at+1:], func(r row) bool { return slices.Equal(r.cells, header.cells) })
	if len(s.rows) == 0 {
		return Records{}, s.errorf(header.line, "has no rows below its header")
	}
	columns, err := s.columns(header, schema)
	if err != nil {
		return Records{}, err
	}
	if err := cmp.Or(s.checkLength(columns, schema), s.checkWidths(header, s.rows), s.checkTotals()); err != nil {
		return Records{}, err
	}
	return s.records(header, columns)
}

func (s *sheet) checkLength(columns []Column, schema Schema) error {
	if len(s.rows) <= schema.MostRows {
		return nil
	}
	column := slices.Index(columns, Column{Key: schema.GroupedBy})
	if schema.GroupedBy == "" || column < 0 || s.rows[0].cell(column) == "" {
		return s.errorf(0, "has %d rows, and the limit is %d", len(s.rows), schema.MostRows)
	}
	groups := make(map[string]bool)
	for _, r := range s.rows {
		if groups[r.cell(column)] = true; len(groups) > schema.MostRows {
			return s.errorf(r.line, "has more than %d names, which is the limit", schema.MostRows)
		}
	}
	return nil
}

// findHeader returns the row near the top with the most known headings.
func (s *sheet) findHeader(schema Schema) int {
	best, most := -1, 0
	for k, r := range s.rows[:min(len(s.rows), longestPreamble)] {
		known := 0
		for _, cell := range r.cells {
			if _, ok := schema.Lookup(withoutUnit(cell)); ok {
				known++
			}
		}
		if known > most {
			best, most = k, known
		}
	}
	return best
}

func (s *sheet) columns(header row, schema Schema) ([]Column, error) {
	columns, seen := make([]Column, len(header.cells)), make(map[Column]string)
	for i, heading := range header.cells {
		if _, ignored := input.Match(heading, schema.Ignore); ignored || asideColumn.MatchString(heading) {
			continue
		}
		if heading == "" {
			// Only the index that pandas and R write may lack a heading.
			if k := slices.IndexFunc(s.rows, func(r row) bool { return r.cell(i) != "" }); i > 0 && k >= 0 {
				return nil, s.errorf(s.rows[k].line, "has a value in column %d, which has no heading", i+1)
			}
			continue
		}
		column, ok := schema.Lookup(heading)
		if !ok {
			column, ok = schema.Lookup(withoutUnit(heading))
		}
		if !ok {
			return nil, s.errorf(header.line, "unknown column %s%s (to pass over a column, list it under ignore beside the file)",
				input.Label(heading), input.Suggest(withoutUnit(heading), schema.Headings))
		}
		if earlier, repeated := seen[column]; repeated {
			return nil, s.errorf(header.line, "the columns %s and %s mean the same; list one under ignore beside the file", input.Label(earlier), input.Label(heading))
		}
		columns[i], seen[column] = column, heading
	}
	return columns, nil
}

func (s *sheet) records(header row, columns []Column) (Records, error) {
	notation := s.notation()
	for _, r := range s.rows {
		for i, cell := range r.cells {
			if columns[i].Number {
				notation.observe(cell)
			}
		}
	}
	records := Records{Columns: columns, Rows: make([]Record, len(s.rows))}
	for k, r := range s.rows {
		if err := s.checkRecord(header, r); err != nil {
			return Records{}, err
		}
		if s.cells != nil {
			// The file's own cells are shared with other readings.
			r.cells = slices.Clone(r.cells)
		}
		for i, cell := range r.cells {
			if !columns[i].Number || cell == "" {
				continue
			}
			x, err := notation.number(cell)
			if err != nil {
				return Records{}, s.errorf(r.line, "column %s: %w", input.Label(header.cells[i]), err)
			}
			if plain, ok := plainNumber(cell); !ok || plain != x {
				r.cells[i] = text.Format(x)
			}
		}
		records.Rows[k] = Record{Line: r.line, Cells: r.cells}
	}
	return records, nil
}

// checkRecord refuses the rows that would otherwise pass for one more player or market.
func (s *sheet) checkRecord(header, r row) error {
	switch {
	case len(r.cells) == 1 && len(header.cells) > 1:
		return s.errorf(r.line, "holds only %s; fill in the row, or start it with # if it is a note", input.Quote(r.cells[0]))
	case s.Delimiter == ' ' && len(r.cells) != len(header.cells):
		return s.errorf(r.line, "has %d cells, and the header on line %d has %d", len(r.cells), header.line, len(header.cells))
	}
	return nil
}
