package chart

import (
	"math"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/internal/finite"
)

const minus = "−"

func powerOfTen(exponent int) string {
	return "10" + raise + strings.Replace(strconv.Itoa(exponent), "-", minus, 1)
}

// tickLabel picks the notation by size, the largest value on the axis, so that
// all its labels share one.
func tickLabel(value, size float64) string {
	if value == 0 {
		return "0"
	}
	if size >= 1e-3 && size < 1e6 {
		return Number(value, 7)
	}
	return scientific(value, 7)
}

func scientific(value float64, digits int) string {
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(value, 'e', digits-1, 64), "e")
	exponent, _ := strconv.Atoi(power)
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimRight(strings.TrimRight(mantissa, "0"), ".")
	}
	return strings.Replace(mantissa, "-", minus, 1) + "×" + powerOfTen(exponent)
}

// Number writes a value to so many significant digits, with commas between thousands.
func Number(value float64, digits int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits-1, 64), 64)
	size := math.Abs(rounded)
	if size != 0 && !(size >= 1e-4 && size < 1e15) {
		return strconv.FormatFloat(rounded, 'g', -1, 64)
	}
	text := strconv.FormatFloat(size, 'f', -1, 64)
	whole, _, _ := strings.Cut(text, ".")
	for k := len(whole) - 3; k > 0; k -= 3 {
		text = text[:k] + "," + text[k:]
	}
	if rounded < 0 {
		return minus + text
	}
	return text
}

// brief writes a value in the little room of a heat map's cell.
func brief(value float64) string {
	if size := math.Abs(value); size != 0 && (size < 1e-3 || size >= 1e6) && finite.Is(size) {
		return scientific(value, 2)
	}
	return Number(value, 3)
}
