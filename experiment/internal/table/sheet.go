package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/input"
)

// row is a line of trimmed cells. It is not empty, nor is its last cell.
type row struct {
	line int32
	// hashed tells that the line starts like a comment.
	hashed bool
	// named tells that it starts as R writes a row's name: a whole number in quotes, and no quote after it.
	named bool
	// quoted tells that its first cell is in quotes.
	quoted bool
	cells  []string
}

func (r row) cell(i int) string {
	if i < len(r.cells) {
		return r.cells[i]
	}
	return ""
}

func (r row) hasNumber() bool { return slices.ContainsFunc(r.cells, isNumberLike) }

// sheet is the cells of a text file, a workbook's sheet or an array.
type sheet struct {
	File
	Options
	rows []row
	// rowNames tells that the first column holds the names that R gives rows.
	rowNames bool
}

// readSheet refuses a file with more than mostCells before it takes the file apart.
// isName, if set, tells first cells that are data although they start with #.
func readSheet(file File, options Options, mostCells int, isName func(string) bool) (*sheet, error) {
	s := &sheet{File: file, Options: options}
	if file.cells != nil {
		s.Delimiter, s.rows = '\t', slices.Clone(file.cells)
	} else if err := s.split(mostCells); err != nil {
		return nil, err
	}
	if s.dropComments(isName); len(s.rows) == 0 {
		return nil, s.errorf(0, "holds no data")
	}
	s.dropMargin()
	s.findRowNames()
	return s, nil
}

// trimmed returns cells without their outer spaces, and without the empty ones at the end.
func trimmed(cells []string) []string {
	for i, cell := range cells {
		if cell != "" && (cell[0] <= ' ' || cell[0] > '~' || cell[len(cell)-1] <= ' ' || cell[len(cell)-1] > '~') {
			cells[i] = strings.Trim(strings.TrimSpace(cell), "\u200b\ufeff")
		}
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

var defaultHeading = regexp.MustCompile(`^[VX]\d+$`)

// findRowNames recognises the files of R's write.table, whose header, if there is
// one, has no cell above the row names. It adds an empty one, as write.csv does.
func (s *sheet) findRowNames() {
	top, body := s.rows[0], s.rows[1:]
	all := func(rows []row, test func(row) bool) bool {
		return !slices.ContainsFunc(rows, func(r row) bool { return !test(r) })
	}
	if all(s.rows, func(r row) bool { return r.named }) {
		s.rowNames = true
		return
	}
	byR := !slices.ContainsFunc(top.cells, func(cell string) bool { return !defaultHeading.MatchString(cell) })
	if len(body) > 0 && (top.quoted || byR) && all(body, func(r row) bool { return len(r.cells) == len(top.cells)+1 && (r.quoted || byR) }) {
		s.rows[0].cells = append([]string{""}, top.cells...)
	}
}

// dropMargin removes the empty columns left of a table that starts beyond A1.
func (s *sheet) dropMargin() {
	margin := len(s.rows[0].cells)
	for _, r := range s.rows {
		margin = min(margin, slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" }))
	}
	for i := range s.rows {
		s.rows[i].cells = s.rows[i].cells[margin:]
	}
}

var totalsLabel = regexp.MustCompile(`^(?i:(grand |sub)?totals?|sum|summe|gesamt|average|mean):?$`)

// checkTotals refuses a last row that would pass for one more player or sample.
func (s *sheet) checkTotals() error {
	last := s.rows[len(s.rows)-1]
	if at := slices.IndexFunc(last.cells, func(cell string) bool { return cell != "" }); totalsLabel.MatchString(last.cells[at]) {
		return s.errorf(last.line, "the last row, %s, looks like a row of totals; delete it, or give it another name", input.Quote(last.cells[at]))
	}
	return nil
}

func (s *sheet) errorf(line int32, format string, args ...any) error {
	return text.Errorf(s.Name, int(line), format, args...)
}
