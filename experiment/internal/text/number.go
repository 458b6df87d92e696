package text

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

var (
	decimal = regexp.MustCompile(`^[-+]?(\d+(_\d+)*(\.(\d+(_\d+)*)?)?|\.\d+(_\d+)*)([eEdD][-+]?\d+)?$`)
	// Word processors write a minus as U+2212 or a dash, and Fortran an exponent as D.
	minusSigns = strings.NewReplacer("\u2212", "-", "\u2013", "-")
	exponents  = strings.NewReplacer("_", "", "d", "e", "D", "e")
)

// Number reads a decimal number, such as 1e-6 or 1_000. Infinity is a number,
// and NaN is not.
func Number(s string) (float64, error) {
	// ParseFloat alone would also take hexadecimal and NaN.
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
	if !decimal.MatchString(clean) {
		return 0, fmt.Errorf("%s is not a number", Quote(s))
	}
	x, err := strconv.ParseFloat(exponents.Replace(clean), 64)
	if err != nil {
		return 0, fmt.Errorf("%s is too large a number", Quote(s))
	}
	return x, nil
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
