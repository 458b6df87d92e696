package expression

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
)

const (
	namePattern   = `[\pL_][\pL\pM\p{Nd}_₀-₉]*`
	numberPattern = `(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?`
	// stride is the room that each token gets in the text that the parser sees.
	stride = 3
)

var (
	wholeName = regexp.MustCompile(`^` + namePattern + `$`)
	nextToken = regexp.MustCompile(`^(?:(` + namePattern + `|` + numberPattern + `)|\*\*|//|[<>=!]=|(?s:.))`)

	// signs maps each sign that a formula may hold to the parser's spelling.
	signs = map[string]string{
		"+": "+", "-": "-", "−": "-", "–": "-", "*": "*", "×": "*", "·": "*", "⋅": "*", "∗": "*", "/": "/", "÷": "/",
		"^": "^", "**": "^", "(": "(", ")": ")", ",": ",", "<=": "<=", "≤": "<=", ">=": ">=", "≥": ">=", "==": "==",
	}
)

type token struct {
	text string
	// column counts characters from 1.
	column int
}

// syntax is a parsed formula. The parser's language is far larger than ours, so
// it sees only our signs, and one placeholder for every name and number. Its
// keywords, built-in functions, comments and integers then cannot interfere.
type syntax struct {
	root   ast.Node
	tokens []token
}

func parse(text string) (*syntax, error) {
	if len(text) > maxLength {
		return nil, fmt.Errorf("the formula has %d bytes, and the limit is %d; name its parts under let", len(text), maxLength)
	}
	s := &syntax{}
	outline, err := s.scan(text)
	if err != nil {
		return nil, err
	}
	// A zero Config lifts the parser's limit of 10,000 nodes.
	tree, err := parser.ParseWithConfig(outline, &conf.Config{})
	if err != nil {
		return nil, s.explain(err)
	}
	s.root = tree.Node
	return s, nil
}

// scan collects the tokens, and returns the text for the parser.
func (s *syntax) scan(text string) (string, error) {
	var outline strings.Builder
	var open []token
	for column := 1; text != ""; {
		if r, size := utf8.DecodeRuneInString(text); unicode.IsSpace(r) {
			text, column = text[size:], column+1
			continue
		}
		match := nextToken.FindStringSubmatch(text)
		t := token{text: match[0], column: column}
		spelling, isSign := signs[t.text]
		switch {
		case match[1] != "":
			spelling = "v"
		case !isSign:
			return "", t.refuse()
		case spelling == "(":
			open = append(open, t)
		case spelling == ")" && len(open) > 0:
			open = open[:len(open)-1]
		}
		outline.WriteString((spelling + "  ")[:stride])
		s.tokens = append(s.tokens, t)
		text, column = text[len(t.text):], column+utf8.RuneCountInString(t.text)
	}
	switch {
	case len(s.tokens) == 0:
		return "", errors.New("the formula is missing or empty")
	case len(open) > 0:
		return "", open[len(open)-1].errorf("this parenthesis is never closed")
	}
	// The parser reports the end of the text at its last character, which this puts past the last token.
	return outline.String() + " ", nil
}

// explain words the parser's error in terms of the user's text.
func (s *syntax) explain(err error) error {
	var located *file.Error
	if !errors.As(err, &located) {
		return err
	}
	k := located.From / stride
	t := s.tokens[min(k, len(s.tokens)-1)]
	startsValue := func(t token) bool { return t.text == "(" || signs[t.text] == "" }
	endsValue := func(t token) bool { return t.text == ")" || signs[t.text] == "" }
	switch {
	case strings.Contains(located.Message, "nesting"):
		return t.errorf("%w", errTooDeep)
	case k >= len(s.tokens):
		return t.errorf("the formula ends after %s, where a value must follow", Quote(t.text))
	case k > 0 && startsValue(t) && endsValue(s.tokens[k-1]):
		return t.errorf("a sign is missing between %s and %s; write * for a product", Quote(s.tokens[k-1].text), Quote(t.text))
	case t.text == ",":
		return t.errorf(`unexpected ","; commas separate the arguments of min and max, and decimals take a point`)
	}
	return t.errorf("unexpected %s", Quote(t.text))
}

func (s *syntax) token(n ast.Node) token { return s.tokens[n.Location().From/stride] }

func (t token) errorf(format string, args ...any) error {
	return fmt.Errorf("column %d: %w", t.column, fmt.Errorf(format, args...))
}

func (t token) refuse() error {
	switch t.text {
	case "<", ">", "=", "!=":
		return t.errorf("%s is not allowed; a constraint compares with <=, >= or ==, and no other formula does", Quote(t.text))
	}
	return t.errorf("%s is not allowed; a formula has numbers, names, parentheses, + - * / ^ and %s", Quote(t.text), functionList)
}

func (t token) isNumber() bool { return t.text[0] == '.' || '0' <= t.text[0] && t.text[0] <= '9' }

// Quote returns the user's text in a form that is safe and short enough for a message.
func Quote(text string) string {
	const longest = 80
	if utf8.RuneCountInString(text) > longest {
		text = string([]rune(text)[:longest]) + "…"
	}
	return strconv.Quote(text)
}
