package table

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"regexp"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/internal/limits"
)

// oneColumn is a delimiter that no text holds.
const oneColumn = '\x1f'

var (
	delimiterLine = regexp.MustCompile(`^"?(?i:sep)=([,;|\t])"?[,;]*\n`)
	spacedNumbers = regexp.MustCompile(`^[-+\d.eE]*\d( +[-+\d.eE]*\d)+$`)
	quotedCell    = regexp.MustCompile(`"[^"]*"`)
	rowName       = regexp.MustCompile(`^"\d+"[ \t,;|]+[^" \t,;|]`)
)

// split cuts delimited text into rows.
func (s *sheet) split(mostCells int) error {
	source := s.Text
	if declared := delimiterLine.FindStringSubmatch(source); declared != nil {
		source, s.Delimiter = source[len(declared[0])-1:], cmp.Or(s.Delimiter, rune(declared[1][0]))
	}
	if s.Delimiter == 0 {
		s.Delimiter = s.detectDelimiter(source)
	}
	if s.Delimiter == ' ' {
		source = strings.ReplaceAll(source, "\t", " ")
	}
	lines, filled, all := countCells(source, byte(s.Delimiter))
	if filled > mostCells || all > 2*limits.Values {
		return tooMany(s.Name, mostCells)
	}
	s.rows = make([]row, 0, lines)
	// All rows share one list of cells, which are parts of the text.
	cells, quotes := make([]string, 0, all), quotedReader{buffer: bufio.NewReader(nil), delimiter: s.Delimiter}
	for number := int32(1); source != ""; {
		line, _, _ := strings.Cut(source, "\n")
		r, length, first := row{line: number, hashed: s.Comments != No && startsComment(line)}, min(len(line)+1, len(source)), len(cells)
		if strings.Contains(line, `"`) {
			// A comment ends with its line, whatever quotes it holds.
			rest := source
			if r.hashed {
				rest = source[:length]
			}
			var record []string
			if record, length = quotes.read(rest); length == 0 && !r.hashed {
				return s.errorf(number, "a quote is not closed")
			}
			length = cmp.Or(length, len(rest))
			cells, r.quoted, r.named = append(cells, record...), line[0] == '"', rowName.MatchString(line)
		} else {
			for cell := range strings.SplitSeq(line, string(s.Delimiter)) {
				if s.Delimiter != ' ' || strings.TrimSpace(cell) != "" {
					cells = append(cells, cell)
				}
			}
		}
		r.cells = slices.Clip(trimmed(cells[first:]))
		if cells = cells[:first+len(r.cells)]; len(r.cells) > 0 {
			s.rows = append(s.rows, r)
		}
		number += int32(strings.Count(source[:length], "\n"))
		source = source[length:]
	}
	return nil
}

// countCells counts the lines and cells that hold something, and all cells, without allocating.
func countCells(source string, delimiter byte) (lines, filled, all int) {
	inQuotes, inCell, inLine := false, false, false
	for i := range len(source) {
		switch c := source[i]; {
		case c == '\n':
			inQuotes, inCell, inLine = false, false, false
		case c == delimiter && !inQuotes:
			if inCell || c != ' ' {
				all++
			}
			inCell = false
		case c != ' ':
			if inQuotes = inQuotes != (c == '"'); !inCell {
				filled++
			}
			if !inLine {
				lines++
			}
			inCell, inLine = true, true
		}
	}
	return lines, filled, all + lines
}

// quotedReader reads the records that hold quotes.
type quotedReader struct {
	buffer    *bufio.Reader
	delimiter rune
}

// read returns the first record of source and its length. It takes stray quotes,
// but returns the length 0 for one that would swallow the lines after it.
func (q quotedReader) read(source string) ([]string, int) {
	for _, lenient := range []bool{false, true} {
		q.buffer.Reset(strings.NewReader(source))
		reader := csv.NewReader(q.buffer)
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = q.delimiter, lenient, q.delimiter != '\t'
		cells, err := reader.Read()
		if err == nil && (!lenient || !slices.ContainsFunc(cells, func(cell string) bool { return strings.Contains(cell, "\n") })) {
			return cells, int(reader.InputOffset())
		}
	}
	return nil, 0
}

// detectDelimiter picks the delimiter that cuts the most lines alike. A comma
// loses a tie, since it may be a decimal mark.
func (s *sheet) detectDelimiter(source string) rune {
	lines := s.firstLines(source, 200)
	candidates := []rune{'\t', ';', '|', ','}
	if s.Decimal == ',' && !strings.Contains(source, `"`) {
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

// firstLines returns lines that are neither blank nor comments, without their quoted text.
func (s *sheet) firstLines(source string, count int) []string {
	var lines []string
	for line := range strings.Lines(source) {
		if strings.TrimSpace(line) == "" || s.Comments != No && mayBeComment(line) {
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
