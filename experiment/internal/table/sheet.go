// Package table reads data files: delimited text as spreadsheets and scripts
// write it, Matrix Market, and edge lists.
package table

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// Options settle what a file leaves open. The zero value detects everything.
type Options struct {
	// Delimiter parts the cells; a space stands for any run of blanks.
	Delimiter rune
	// Decimal is '.' or ','.
	Decimal byte
	// Column picks one column, by its heading or its number from 1.
	Column string
	// Header tells that the first row is a header although it holds numbers.
	Header bool
}

// oneColumn is a delimiter that no text holds.
const oneColumn = '\x1f'

// row is a line of trimmed cells. It is not empty, nor is its last cell.
type row struct {
	line  int
	cells []string
}

func (r row) cell(i int) string {
	if i < len(r.cells) {
		return r.cells[i]
	}
	return ""
}

type sheet struct {
	name      string
	delimiter rune
	rows      []row
}

var (
	delimiterLine = regexp.MustCompile(`^"?(?i:sep)=([,;|\t])"?[,;]*\n`)
	spacedNumbers = regexp.MustCompile(`^[-+\d.eE]*\d( +[-+\d.eE]*\d)+$`)
	quotedCell    = regexp.MustCompile(`"[^"]*"`)
	// A spreadsheet's error value, a name such as #1 and a column headed # are no comments.
	notComment = regexp.MustCompile(`^#([\d,;|\t]|N/[AV]|NV\b|[A-Z/0]+[!?]|###+\s*($|[,;]))`)
)

func isComment(line string) bool {
	line = strings.TrimLeft(line, " ")
	return strings.HasPrefix(line, "#") && !notComment.MatchString(line) || strings.HasPrefix(line, "% ")
}

// withoutComments blanks comment lines, which keeps the others' numbers.
func withoutComments(source string) string {
	if !strings.ContainsAny(source, "#%") {
		return source
	}
	var kept strings.Builder
	for line := range strings.Lines(source) {
		if isComment(line) {
			line = "\n"
		}
		kept.WriteString(line)
	}
	return kept.String()
}

func readSheet(file text.File, options Options) (*sheet, error) {
	source := file.Text
	if declared := delimiterLine.FindStringSubmatch(source); declared != nil {
		source = source[len(declared[0])-1:]
		if options.Delimiter == 0 {
			options.Delimiter = rune(declared[1][0])
		}
	}
	source = withoutComments(source)
	s := &sheet{name: file.Name, delimiter: options.Delimiter}
	if s.delimiter == 0 {
		s.delimiter = detectDelimiter(source, options.Decimal)
	}
	if s.delimiter == ' ' {
		source = strings.ReplaceAll(source, "\t", " ")
	}
	if strings.Count(source, string(s.delimiter))+strings.Count(source, "\n") > 2*limits.Values {
		return nil, s.errorf(0, "holds more than %d values, which is the limit", limits.Values)
	}
	err := s.split(source, false)
	if err != nil {
		err = s.split(source, true)
	}
	if err != nil {
		return nil, err
	}
	if len(s.rows) == 0 {
		return nil, s.errorf(0, "holds no data")
	}
	s.dropMargin()
	return s, nil
}

// detectDelimiter picks the delimiter that cuts the most lines alike. A comma
// loses a tie, since it may be a decimal mark.
func detectDelimiter(source string, decimal byte) rune {
	lines := firstLines(source, 200)
	candidates := []rune{'\t', ';', '|', ','}
	if decimal == ',' && !strings.Contains(source, `"`) {
		candidates = candidates[:3]
	}
	best, most := oneColumn, 0
	for _, delimiter := range candidates {
		alike := make(map[int]int)
		for k, line := range lines {
			// One line near the top with a delimiter is a title, unless it is the last.
			if count := strings.Count(line, string(delimiter)); count > 0 {
				if alike[count]++; alike[count] > most && (alike[count] > 1 || k == len(lines)-1) {
					best, most = delimiter, alike[count]
				}
			}
		}
	}
	if best == oneColumn && len(lines) > 0 && strings.ContainsAny(lines[len(lines)-1], " \t") {
		return ' '
	}
	if best == '\t' && slices.ContainsFunc(lines, spacedNumbers.MatchString) {
		return ' '
	}
	return best
}

// firstLines returns lines that are not blank, without their quoted text.
func firstLines(source string, count int) []string {
	var lines []string
	for line := range strings.Lines(source) {
		if strings.TrimSpace(line) == "" {
			continue
		}
		if strings.Contains(line, `"`) {
			line = quotedCell.ReplaceAllString(line, "x")
		}
		if lines = append(lines, strings.Trim(line, " \n")); len(lines) == count {
			break
		}
	}
	return lines
}

// split cuts the text into rows. A lenient pass takes stray quotes, but not one
// that swallows the lines after it.
func (s *sheet) split(source string, lenient bool) error {
	reader := csv.NewReader(strings.NewReader(source))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = s.delimiter, -1, lenient
	reader.TrimLeadingSpace = s.delimiter != '\t'
	s.rows = nil
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return s.errorf(0, "%w", err)
		}
		line, _ := reader.FieldPos(0)
		for i, cell := range cells {
			if lenient && strings.Contains(cell, "\n") {
				return s.errorf(line, "a quote is not closed")
			}
			cells[i] = strings.Trim(strings.TrimSpace(cell), "\u200b\ufeff")
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if len(cells) > 0 {
			s.rows = append(s.rows, row{line, cells})
		}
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

func (s *sheet) errorf(line int, format string, args ...any) error {
	return text.Errorf(s.name, line, format, args...)
}
