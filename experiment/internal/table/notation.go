package table

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/input"
)

var (
	// eitherMark is a number such as 1,234, whose mark may part decimals or thousands.
	eitherMark = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}[.,]\d{3}$`)
	grouped    = map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}([,'’ \x{a0}\x{202f}\x{2009}]\d{3})+(\.\d*)?$`),
		',': regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}([.'’ \x{a0}\x{202f}\x{2009}]\d{3})+(,\d*)?$`),
	}
	fortranNumber = regexp.MustCompile(`^([-+]?(?:\d+\.\d*|\.\d+))([-+]\d{3})$`)
	// wordAndNumber may be a heading, or a value with a remark.
	wordAndNumber = regexp.MustCompile(`^\pL+\.? [-+]?\d+[.,]\d+$|^[-+]?\d+[.,]\d+ \S+$`)
	// numberLike also takes a damaged number, which must not pass for a heading.
	numberLike = regexp.MustCompile(`^([-+－]?[０-９].*|[-+−–($€£'~≈<>=]*\s?[.,]?\d[\d.,_'’\s\x{a0}\x{202f}]*([eEdD][-+]?\d+)?[^\s\d]{0,2}|` +
		`(?i:[-+]?\.?(inf|infinity|nan)|n/?a|null|none)|#[A-Z/0#]+[!?]?)$`)
)

// notation is how one file writes its numbers.
type notation struct {
	// decimal is 0 while nothing tells the decimal mark.
	decimal byte
	// sure is set if the user named the mark or some cell shows both marks.
	sure      bool
	delimiter rune
	// binary tells that the file keeps numbers as such, so the marks apply only to its text.
	binary bool
}

// isNumberLike tells a number, or what was meant as one.
func isNumberLike(cell string) bool {
	_, plain := plainNumber(cell)
	return plain || numberLike.MatchString(cell) || fortranNumber.MatchString(cell)
}

// plainNumber is the fast way to read what most cells hold: digits with a sign, a point and an exponent.
func plainNumber(cell string) (float64, bool) {
	for i := range len(cell) {
		if c := cell[i]; (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(cell, 64)
	return x, err == nil
}

// parseNumber also reads Fortran's 0.1-100, which has no room for the E. In a scenario that could be a formula.
func parseNumber(cell string) (float64, error) {
	x, err := text.Number(cell)
	if err != nil && fortranNumber.MatchString(cell) {
		return text.Number(fortranNumber.ReplaceAllString(cell, "${1}e$2"))
	}
	return x, err
}

// observe learns the decimal mark from a cell that must hold a number.
func (n *notation) observe(cell string) {
	at := max(strings.LastIndexByte(cell, '.'), strings.LastIndexByte(cell, ','))
	if n.sure || at < 0 || n.decimal == cell[at] && !strings.ContainsAny(cell[:at], ".,") || n.binary && text.IsNumber(cell) {
		return
	}
	if len(cell)-at == len(",234") && eitherMark.MatchString(cell) {
		return
	}
	mark := cell[at]
	if strings.IndexByte(cell[:at], mark) >= 0 {
		mark = '.' + ',' - mark
	}
	if _, err := (notation{decimal: mark, sure: true}).number(cell); err == nil && (n.decimal == 0 || n.decimal == mark) {
		n.decimal, n.sure = mark, strings.ContainsAny(cell[:at], ".,")
	}
}

func (s *sheet) notation() notation {
	return notation{decimal: s.Decimal, sure: s.Decimal != 0, delimiter: s.Delimiter, binary: s.cells != nil}
}

func (n notation) number(cell string) (float64, error) {
	if cell == "" {
		return 0, errors.New("the cell is empty")
	}
	if x, ok := plainNumber(cell); ok && (n.binary || n.decimal != ',' && n.delimiter != ';' || !strings.Contains(cell, ".")) {
		return x, nil
	}
	decimal, err := n.markOf(cell)
	if err != nil {
		return 0, err
	}
	plain := cell
	if strings.ContainsAny(cell, string('.'+','-rune(decimal))+"'’ \u00a0\u202f\u2009") {
		switch {
		case grouped[decimal].MatchString(cell) && (n.delimiter != ',' || !strings.Contains(cell, " ")):
			plain = strings.Map(func(r rune) rune {
				if r == rune(decimal) || r >= '0' && r <= '9' || r == '-' || r == '−' {
					return r
				}
				return -1
			}, cell)
		case text.IsNumber(strings.Replace(cell, ",", ".", 1)) && !strings.HasSuffix(strings.ToLower(cell), "inf"):
			return 0, fmt.Errorf("%s does not have the file's decimal mark, %q; use one mark throughout", input.Quote(cell), string(decimal))
		}
	}
	x, err := parseNumber(strings.Replace(plain, ",", ".", 1))
	if err != nil && strings.Contains(plain, ",") {
		err = fmt.Errorf("%s is not a number", input.Quote(cell))
	}
	return x, err
}

// markOf returns the decimal mark to read a cell with, or refuses a cell that
// has two likely readings.
func (n notation) markOf(cell string) (byte, error) {
	usual := byte('.')
	if n.delimiter == ';' {
		usual = ','
	}
	mark := n.decimal
	if mark == 0 {
		mark = usual
	}
	other := '.' + ',' - mark
	if n.sure || strings.IndexByte(cell, other) < 0 || !eitherMark.MatchString(cell) || n.decimal == usual && usual == '.' && n.delimiter == ',' {
		return mark, nil
	}
	return 0, fmt.Errorf(`%s is ambiguous: its mark may part decimals or thousands; name the decimal mark beside the file, as decimal: "," or decimal: "."`, input.Quote(cell))
}
