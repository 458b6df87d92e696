// Package cell writes numbers and users' text as cells of a CSV file, so that
// numbers read back exactly and no spreadsheet takes text for a formula.
package cell

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// Number keeps every digit. NaN, a measure that does not apply, is empty.
func Number(value float64) string { return string(AppendNumber(nil, value)) }

// AppendNumber appends what Number returns.
func AppendNumber(dst []byte, value float64) []byte {
	switch {
	case math.IsNaN(value):
		return dst
	case math.IsInf(value, 1):
		return append(dst, "inf"...) // A spreadsheet would take +Inf for a formula.
	case math.IsInf(value, -1):
		return append(dst, "-inf"...)
	case value == math.Trunc(value) && math.Abs(value) < 1e15:
		return strconv.AppendFloat(dst, value, 'f', -1, 64)
	}
	return strconv.AppendFloat(dst, value, 'g', -1, 64)
}

// Numbers returns the cell of each value.
func Numbers(values ...float64) []string {
	cells := make([]string, len(values))
	for k, value := range values {
		cells[k] = Number(value)
	}
	return cells
}

// ParseNumber undoes Number.
func ParseNumber(text string) (float64, error) {
	if text == "" {
		return math.NaN(), nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if errors.Is(err, strconv.ErrRange) {
		return 0, fmt.Errorf("%.40q is too large", text)
	} else if err != nil {
		return 0, fmt.Errorf("%.40q is not a number", text)
	}
	return value, nil
}

var decimal = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// Text puts an apostrophe before text that a spreadsheet would take for a formula.
func Text(text string) string {
	text = Printable(text)
	if start := strings.TrimSpace(text); strings.IndexAny(start, "=+-@＝＋－＠") == 0 && !decimal.MatchString(text) {
		return "'" + text
	}
	return text
}

// Printable keeps text on one line, and from steering a terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return ' '
		}
		return r
	}, text)
}
