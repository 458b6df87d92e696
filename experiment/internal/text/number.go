package text

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/gnesim/gnesim/internal/input"
)

var (
	decimal = regexp.MustCompile(`^[-+]?(\d+(_\d+)*(\.(\d+(_\d+)*)?)?|\.\d+(_\d+)*)([eEdD][-+]?\d+)?$`)
	radix   = regexp.MustCompile(`^[-+]?0([xX][\da-fA-F_]{1,256}|[oO][0-7_]{1,256})$`)
	// Word processors write a minus as U+2212 or a dash, and Fortran an exponent as D.
	minusSigns = strings.NewReplacer("\u2212", "-", "\u2013", "-")
	exponents  = strings.NewReplacer("_", "", "d", "e", "D", "e")
)

// Number reads a number such as 1e-6, 1_000 or 0x10. Infinity is a number,
// and NaN is not.
func Number(s string) (float64, error) {
	// ParseFloat alone would also take hexadecimal fractions and NaN.
	if !strings.ContainsAny(s, "xXnN") {
		if x, err := strconv.ParseFloat(s, 64); err == nil {
			return x, nil
		}
	}
	clean := minusSigns.Replace(width.Fold.String(strings.TrimSpace(s)))
	switch strings.ToLower(clean) {
	case "inf", "+inf", ".inf", "+.inf", "infinity", "+infinity", "∞", "+∞":
		return math.Inf(1), nil
	case "-inf", "-.inf", "-infinity", "-∞":
		return math.Inf(-1), nil
	case "nan", ".nan", "-nan":
		return 0, errors.New("is NaN, and must be a number")
	}
	if x, ok := Radix(clean); ok {
		return x, nil
	}
	if !decimal.MatchString(clean) {
		return 0, fmt.Errorf("%s is not a number", input.Quote(s))
	}
	x, err := strconv.ParseFloat(exponents.Replace(clean), 64)
	if err != nil {
		return 0, fmt.Errorf("%s is too large a number", input.Quote(s))
	}
	return x, nil
}

// Radix reads a whole number as YAML writes it in hexadecimal or octal: 0x10 or 0o17.
func Radix(s string) (float64, bool) {
	if !radix.MatchString(s) {
		return 0, false
	}
	n, ok := new(big.Int).SetString(s, 0)
	if !ok {
		return 0, false
	}
	x, _ := n.Float64()
	return x, !math.IsInf(x, 0)
}

// IsNumber tells that Number reads s.
func IsNumber(s string) bool {
	_, err := Number(s)
	return err == nil
}

// Format writes a number in few digits that read back as exactly that number.
func Format(x float64) string {
	switch {
	case math.IsInf(x, 1):
		return "inf"
	case math.IsInf(x, -1):
		return "-inf"
	case x == math.Trunc(x) && math.Abs(x) < 1e15:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
