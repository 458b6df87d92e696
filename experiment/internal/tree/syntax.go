package tree

import (
	"regexp"
	"sort"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/gnesim/gnesim/experiment/internal/text"
)

var (
	parserMessage   = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)
	structuralSpace = regexp.MustCompile(`(?m)(^|[:,-])[ \x{a0}]+|\x{a0}+(:|#|$)`)
	tabInIndent     = regexp.MustCompile(`(?m)^ *\t`)
	tabIndent       = regexp.MustCompile(`(?m)^\t+`)
	spaceIndent     = regexp.MustCompile(`(?m)^ +[^\s#]`)
)

// syntaxHints explain the parser's messages. The first that fits is used.
var syntaxHints = []struct{ message, hint string }{
	{"tab character", "indent with spaces only"},
	{"cannot start any token", "put a value that starts with @, % or ` in quotes"},
	{"mapping values are not allowed", "check the indentation, and that each key has a colon and a space after it"},
	{"expected key", "check the indentation here"},
	{"expected '-' indicator", "check the indentation here"},
	{"expected ':'", "each key needs a colon and a space after it"},
	{"expected ',' or", "check that each bracket is closed, that commas part the entries, and that a formula such as x[i] inside brackets is in quotes"},
	{"escape", "in double quotes, a backslash must be doubled"},
	{"hexdecimal", "in double quotes, a backslash must be doubled"},
	{"unexpected end of stream", "check that each quote is closed"},
}

func syntaxError(name, source string, err error) error {
	parts := parserMessage.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1])
	message := parts[2]
	switch {
	case strings.Contains(message, "exceeded max depth"):
		return text.Errorf(name, line, "%w", errNesting)
	case strings.Contains(message, "cannot start any token") && tabInIndent.MatchString(source):
		line, message = text.LineAt(source, tabInIndent.FindStringIndex(source)[0]), "found a tab character"
	case strings.Contains(message, "cannot start any token") && strings.Contains(source, "```"):
		line, message = text.LineAt(source, strings.Index(source, "```")), "found a Markdown fence; delete the lines that start with ```"
	case strings.Contains(message, "control characters"):
		line = text.LineAt(source, max(0, strings.IndexFunc(source, func(r rune) bool {
			return r < ' ' && r != '\n' && r != '\t' || r >= 0x7f && r < 0xa0
		})))
	case strings.Contains(message, "unknown anchor"):
		_, rest, _ := strings.Cut(message, "'")
		alias, _, _ := strings.Cut(rest, "'")
		line = text.LineAt(source, max(0, strings.Index(source, "*"+alias)))
	case strings.HasPrefix(message, "did not find expected"):
		line = firstBadLine(source, err, line)
	}
	for _, h := range syntaxHints {
		if strings.Contains(message, h.message) {
			message += "; " + h.hint
			break
		}
	}
	return text.Errorf(name, max(line, 1), "not valid YAML: %s", message)
}

// firstBadLine finds the line at which a block goes wrong. The parser names only
// the line where it starts, so this looks for the shortest text that fails alike.
func firstBadLine(source string, err error, start int) int {
	const longestSearch = 1 << 20
	if len(source) > longestSearch || strings.Contains(err.Error(), "',' or") {
		// An open bracket is counted from 0.
		return start + 1
	}
	lines := strings.SplitAfter(source, "\n")
	return 1 + sort.Search(len(lines)-1, func(last int) bool {
		again := yaml.Unmarshal([]byte(strings.Join(lines[:last+1], "")), new(yaml.Node))
		return again != nil && again.Error() == err.Error()
	})
}

// withPlainSpaces replaces the no-break spaces that pasting from a page leaves
// in indentation and around punctuation, where YAML would take them for letters.
func withPlainSpaces(source string) string {
	if !strings.Contains(source, "\u00a0") {
		return source
	}
	return structuralSpace.ReplaceAllStringFunc(source, func(s string) string { return strings.ReplaceAll(s, "\u00a0", " ") })
}

// indentWithSpaces rewrites a file whose lines are all indented with tabs, which
// YAML forbids. Where others start with spaces, a tab's width would be a guess.
func indentWithSpaces(source string) (string, bool) {
	if !tabIndent.MatchString(source) || spaceIndent.MatchString(source) {
		return source, false
	}
	return tabIndent.ReplaceAllStringFunc(source, func(tabs string) string { return strings.Repeat("  ", len(tabs)) }), true
}
