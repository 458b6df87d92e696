package scenario

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/input"
)

// Each method here returns the zero value for a field that is absent or wrong.

var commaNumber = regexp.MustCompile(`^[-+]?[\d.]+(,\d+)+`)

// extended reads a number that may be infinite.
func (f field) extended() float64 {
	if !f.expect(tree.Scalar, "a number") {
		return 0
	}
	x, err := text.Number(f.node.Text)
	switch {
	case err == nil:
	case commaNumber.MatchString(f.node.Text):
		f.fail("%w; write it with a decimal point and without thousands marks, or put a list in brackets", err)
	default:
		f.fail("%w", err)
	}
	return x
}

// extendedOr is extended with a default.
func (f field) extendedOr(fallback float64) float64 {
	if !f.given() {
		return fallback
	}
	return f.extended()
}

func (f field) number() float64 {
	x := f.extended()
	if math.IsInf(x, 0) {
		f.fail("must be finite")
		return 0
	}
	return x
}

func (f field) positive() float64 {
	x := f.number()
	if f.given() && x <= 0 {
		f.fail("must be above 0, not %s", text.Format(x))
	}
	return x
}

func (f field) nonNegative() float64 {
	x := f.number()
	if x < 0 {
		f.fail("must not be negative, and is %s", text.Format(x))
	}
	return x
}

// whole reads an integer from least to most.
func (f field) whole(least, most int64) int64 {
	if !f.expect(tree.Scalar, "a whole number") {
		return 0
	}
	n, err := strconv.ParseInt(strings.ReplaceAll(f.node.Text, "_", ""), f.base(), 64)
	if err != nil {
		x := f.extended()
		if x != math.Trunc(x) {
			f.fail("must be a whole number, not %s", text.Format(x))
		}
		if n = int64(min(max(x, -1<<62), 1<<62)); x > 1<<62 {
			f.fail("is %s, and the limit is %d", text.Format(x), most)
		}
	}
	switch {
	case n < least:
		f.fail("must be at least %d, not %s", least, input.Label(f.node.Text))
	case n > most:
		f.fail("is %d, and the limit is %d", n, most)
	case f.err == nil:
		return n
	}
	return 0
}

// base is the one in which strconv is to read a whole number. In base 0 it would take 010 for octal.
func (f field) base() int {
	if _, prefixed := text.Radix(f.node.Text); prefixed {
		return 0
	}
	return 10
}

func (f field) count(least, most int) int { return int(f.whole(int64(least), int64(most))) }

func (f field) seed() uint64 {
	if !f.expect(tree.Scalar, "a whole number") {
		return 0
	}
	if seed, err := strconv.ParseUint(strings.ReplaceAll(f.node.Text, "_", ""), f.base(), 64); err == nil {
		return seed
	}
	// Beyond 2⁵³, a float would round the seed to another one.
	x := f.number()
	if x < 0 || x > 1<<53 || x != math.Trunc(x) {
		f.fail("must be a whole number from 0 to %d, not %s", uint64(math.MaxUint64), input.Label(f.node.Text))
		return 0
	}
	return uint64(x)
}

// seconds reads a number of seconds, or a duration such as 5ms or 1m30s.
func (f field) seconds() float64 {
	if d, ok := f.durationText(); ok {
		if d < 0 {
			f.fail("must not be negative, and is %s", d)
		}
		return d.Seconds()
	}
	if f.is(tree.Scalar) && !f.isNumber() && !strings.Contains(strings.ToLower(f.node.Text), "nan") {
		f.fail("must be a number of seconds or a duration such as 30s, not %s", input.Quote(f.node.Text))
	}
	return f.nonNegative()
}

func (f field) durationText() (time.Duration, bool) {
	if !f.is(tree.Scalar) {
		return 0, false
	}
	spelt := strings.Replace(strings.ToLower(strings.ReplaceAll(f.node.Text, " ", "")), "min", "m", 1)
	d, err := time.ParseDuration(spelt)
	return d, err == nil
}

func (f field) isNumber() bool {
	return f.is(tree.Scalar) && text.IsNumber(f.node.Text)
}

func (f field) boolean() bool {
	if !f.expect(tree.Scalar, "true or false") {
		return false
	}
	switch input.Fold(f.node.Text) {
	case "true", "yes", "on", "1":
		return true
	case "false", "no", "off", "0":
	default:
		f.fail("must be true or false, not %s", input.Quote(f.node.Text))
	}
	return false
}

func (f field) text() string {
	if !f.expect(tree.Scalar, "text") {
		return ""
	}
	return f.node.Text
}

// label reads a name that is to be shown.
func (f field) label() string { return cleanLabel(f.text()) }

// cleanLabel blanks what could move a terminal's cursor, and gives equal names equal bytes.
func cleanLabel(name string) string {
	name = strings.Map(func(r rune) rune {
		if isControl(r) {
			return ' '
		}
		return r
	}, name)
	return norm.NFC.String(strings.TrimSpace(name))
}

func isControl(r rune) bool { return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) }

// says tells whether the field is the given keyword.
func (f field) says(word string) bool {
	return f.is(tree.Scalar) && input.Fold(f.node.Text) == word
}

// choice reads a keyword.
func (f field) choice(choices []string) string {
	if !f.expect(tree.Scalar, "one of "+strings.Join(choices, ", ")) {
		return ""
	}
	word, ok := input.Match(f.node.Text, choices)
	if !ok {
		f.fail("unknown value %s%s", input.Quote(f.node.Text), input.Suggest(f.node.Text, choices))
	}
	return word
}
