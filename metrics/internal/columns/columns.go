// Package columns writes records of numbers as CSV and reads them back exactly.
package columns

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// Column binds a name to a field of T. Exactly one of Count and Real is set.
type Column[T any] struct {
	Name  string
	Count func(*T) *int64
	Real  func(*T) *float64
}

// Write writes a header and one line per record. NaN is an empty cell.
func Write[T any](w io.Writer, columns []Column[T], records []T) error {
	out := bufio.NewWriter(w)
	cells := make([]string, len(columns))
	for c, column := range columns {
		cells[c] = column.Name
	}
	fmt.Fprintln(out, strings.Join(cells, ","))
	for r := range records {
		for c, column := range columns {
			cells[c] = column.format(&records[r])
		}
		fmt.Fprintln(out, strings.Join(cells, ","))
	}
	return out.Flush()
}

func (c Column[T]) format(record *T) string {
	if c.Count != nil {
		return strconv.FormatInt(*c.Count(record), 10)
	}
	switch value := *c.Real(record); {
	case math.IsNaN(value):
		return ""
	case math.IsInf(value, 1):
		return "inf" // A spreadsheet would take Go's +Inf for a formula.
	case math.IsInf(value, -1):
		return "-inf"
	default:
		return strconv.FormatFloat(value, 'g', -1, 64)
	}
}

func (c Column[T]) parse(record *T, cell string) error {
	if c.Count != nil {
		count, err := strconv.ParseInt(cell, 10, 64)
		if err != nil || count < 0 {
			return fmt.Errorf("%.40q is not a count", cell)
		}
		*c.Count(record) = count
		return nil
	}
	if cell == "" {
		cell = "NaN"
	}
	value, err := strconv.ParseFloat(cell, 64)
	if errors.Is(err, strconv.ErrRange) {
		return fmt.Errorf("%.40q is too large", cell)
	} else if err != nil {
		return fmt.Errorf("%.40q is not a number", cell)
	}
	*c.Real(record) = value
	return nil
}
