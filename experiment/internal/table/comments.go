package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/internal/input"
)

// A spreadsheet's error value, a name such as #1 and a column headed # are no comments.
var notComment = regexp.MustCompile(`^#([\d,;|\t]|N/[AV]|NV\b|[A-Z/0]+[!?]|###+\s*($|[,;]))`)

// startsComment also takes the Markdown fence that comes with a pasted table.
func startsComment(line string) bool {
	line = strings.TrimLeft(line, " ")
	return strings.HasPrefix(line, "#") || strings.HasPrefix(line, "% ") || strings.HasPrefix(line, "```")
}

func mayBeComment(line string) bool {
	return startsComment(line) && !notComment.MatchString(strings.TrimLeft(line, " "))
}

// dropComments removes the rows that start with #, but for those that are data. A
// row that is as full as the others has two readings, and gets a warning. It counts
// as data if it starts with a word such as #A2 in a column of names.
func (s *sheet) dropComments(isName func(string) bool) {
	if !slices.ContainsFunc(s.rows, func(r row) bool { return r.hashed }) {
		return
	}
	width, numeric, named := 0, false, false
	for _, r := range s.rows {
		if !r.hashed {
			width = max(width, len(r.cells))
			startsWithNumber := isNumberLike(r.cells[0])
			numeric, named = numeric || startsWithNumber, named || !startsWithNumber && r.hasNumber()
		}
	}
	begun, told := false, false
	s.rows = slices.DeleteFunc(s.rows, func(r row) bool {
		first := r.cells[0]
		switch {
		case !r.hashed:
			begun = true
			return false
		case s.Comments != Open:
			return s.Comments == Yes
		case !mayBeComment(strings.Join(r.cells, string(s.Delimiter))), isName != nil && isName(first):
			return false
		}
		word := len(first) > 1 && first[1] != ' ' && first[1] != '#'
		fits := len(r.cells) == width || len(r.cells) < width && word && s.Delimiter != ' '
		full := fits && len(r.cells) > 1 && (word || begun && s.Delimiter != ' ') && (r.hasNumber() || word && begun && !numeric)
		isData := full && word && isName == nil && (named || !numeric)
		switch {
		case !full || told:
		case isData:
			s.warn(r.line, "%s starts with #, but its row is full and was read as data; add comments: true beside the file to skip it, or comments: false to keep it", input.Quote(first))
		default:
			s.warn(r.line, "this full row starts with %c, and was skipped as a comment; add comments: false beside the file to read it, or comments: true to skip it", first[0])
		}
		told = told || full
		return !isData
	})
}
