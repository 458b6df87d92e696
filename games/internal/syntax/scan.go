package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gnesim/gnesim/internal/input"
)

// signs maps each sign that a formula may hold to its plain spelling.
var signs = map[string]string{
	"+": "+", "-": "-", "−": "-", "–": "-", "*": "*", "×": "*", "·": "*", "⋅": "*", "∗": "*", "/": "/", "÷": "/", "%": "%",
	"^": "^", "**": "^", "(": "(", ")": ")", "[": "[", "]": "]", ",": ",", "..": "..",
	"<=": "<=", "≤": "<=", ">=": ">=", "≥": ">=", "==": "==", "!=": "!=", "≠": "!=", "<": "<", ">": ">",
}

// Token is a name, a number or a sign.
type Token struct {
	Text string
	// Sign is the plain spelling of a sign, and empty for a name or a number.
	Sign string
	// offset counts the bytes before it.
	offset int
}

func (t Token) isNumber() bool { return t.Sign == "" && numberLength(t.Text) > 0 }

func (t Token) isName() bool { return IsName(t.Text) }

func (t Token) startsValue() bool { return t.Sign == "(" || t.Sign == "" && t.Text != "" }

func (t Token) endsValue() bool { return t.Sign == ")" || t.Sign == "]" || t.Sign == "" }

// IsName reports whether text is one name.
func IsName(text string) bool { return text != "" && nameLength(text) == len(text) }

// nameLength returns the bytes of the name that text starts with.
func nameLength(text string) int {
	for k, r := range text {
		continues := k > 0 && (unicode.IsMark(r) || unicode.IsDigit(r) || '₀' <= r && r <= '₉')
		if !unicode.IsLetter(r) && r != '_' && !continues {
			return k
		}
	}
	return len(text)
}

// numberLength returns the bytes of the number that text starts with.
func numberLength(text string) int {
	afterDigits := func(text string) string { return strings.TrimLeft(text, "0123456789") }
	rest := afterDigits(text)
	// In 1..N the points belong to the range.
	if strings.HasPrefix(rest, ".") && !strings.HasPrefix(rest, "..") {
		rest = afterDigits(rest[1:])
	}
	if mantissa := text[:len(text)-len(rest)]; mantissa == "" || mantissa == "." {
		return 0
	}
	if rest != "" && (rest[0] == 'e' || rest[0] == 'E') {
		exponent := rest[1:]
		if r, size := utf8.DecodeRuneInString(exponent); r == '+' || r == '-' || r == '−' {
			exponent = exponent[size:]
		}
		if after := afterDigits(exponent); after != exponent {
			rest = after
		}
	}
	return len(text) - len(rest)
}

// scan returns the tokens of a text, and an empty one for its end.
func (t *Text) scan() ([]Token, error) {
	var tokens, open []Token
	for rest := t.Source; ; {
		if rest = strings.TrimLeftFunc(rest, unicode.IsSpace); rest == "" {
			break
		}
		token, known := firstToken(rest)
		token.offset = len(t.Source) - len(rest)
		switch {
		case token.Text == "=":
			return nil, t.Errorf(token, `"=" is not allowed; write == for an equality`)
		case !known:
			return nil, t.Errorf(token, "%s is not allowed; a formula has numbers, names, brackets, + - * / ^ and functions", input.Quote(token.Text))
		case token.Sign == "(", token.Sign == "[":
			open = append(open, token)
		case (token.Sign == ")" || token.Sign == "]") && len(open) > 0:
			open = open[:len(open)-1]
		}
		tokens, rest = append(tokens, token), rest[len(token.Text):]
	}
	switch {
	case len(tokens) == 0:
		return nil, input.Errorf(t.Key, "the formula is missing or empty")
	case len(open) == 0:
		return append(tokens, Token{offset: len(t.Source)}), nil
	case open[len(open)-1].Sign == "[":
		return nil, t.Errorf(open[len(open)-1], "this bracket is never closed; in YAML, quote a formula that stands inside {...} or [...]")
	}
	return nil, t.Errorf(open[len(open)-1], "this parenthesis is never closed")
}

func firstToken(text string) (token Token, known bool) {
	if length := max(nameLength(text), numberLength(text)); length > 0 {
		return Token{Text: text[:length]}, true
	}
	_, length := utf8.DecodeRuneInString(text)
	if pair := text[:min(2, len(text))]; length == 1 && (signs[pair] != "" || pair == "//") {
		length = len(pair)
	}
	sign, known := signs[text[:length]]
	return Token{Text: text[:length], Sign: sign}, known
}
