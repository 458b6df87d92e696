package tracefile

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/measure"
)

// maxBytes is about a hundred times the largest trace.
const maxBytes = 16 << 20

// Read reads what Write wrote, also once a spreadsheet has saved it: with a
// byte-order mark, in UTF-16, with CRLF or empty rows, with tabs, or with
// semicolons and decimal commas. It ignores other columns.
func Read(r io.Reader) ([]measure.Sample, error) {
	table, err := open(r)
	if err != nil {
		return nil, err
	}
	header, line, err := table.next()
	if errors.Is(err, io.EOF) {
		return nil, &input.Error{Cause: errors.New("the file is empty")}
	} else if err != nil {
		return nil, err
	}
	fields := slices.Clip(measure.Fields)
	for _, heading := range header {
		if name, own := strings.CutPrefix(heading, measure.OwnPrefix); own {
			fields = append(fields, measure.OwnField(name))
		}
	}
	places, err := locate(header, fields)
	if err != nil {
		return nil, &input.Error{Line: line, Cause: err}
	}
	var samples []measure.Sample
	for {
		cells, line, err := table.next()
		if errors.Is(err, io.EOF) {
			return samples, nil
		} else if err != nil {
			return nil, err
		}
		if len(cells) != len(header) {
			return nil, blame(line, fmt.Errorf("%d cells under a header of %d; the file may be cut short", len(cells), len(header)))
		}
		var sample measure.Sample
		for c, field := range fields {
			if err := field.Parse(&sample, cells[places[c]]); err != nil {
				return nil, blame(line, fmt.Errorf("column %s: %w", field.Name, err))
			}
		}
		if last := len(samples) - 1; last >= 0 && sample.Steps <= samples[last].Steps {
			return nil, blame(line, fmt.Errorf("step %d follows step %d, but the steps must rise", sample.Steps, samples[last].Steps))
		}
		samples = append(samples, sample)
	}
}

// blame puts the line in the cause, since only the caller knows the file.
func blame(line int, cause error) error {
	return &input.Error{Cause: fmt.Errorf("line %d: %w", line, cause)}
}

func locate(header []string, columns []*measure.Field) ([]int, error) {
	places := make([]int, len(columns))
	for c, column := range columns {
		named := func(cell string) bool { return strings.EqualFold(cell, column.Name) }
		places[c] = slices.IndexFunc(header, named)
		if places[c] < 0 {
			return nil, fmt.Errorf("the header has no column %s", column.Name)
		}
		if slices.ContainsFunc(header[places[c]+1:], named) {
			return nil, fmt.Errorf("the header has the column %s twice", column.Name)
		}
	}
	return places, nil
}

type table struct{ *csv.Reader }

func open(r io.Reader) (table, error) {
	decoded := transform.NewReader(r, unicode.BOMOverride(transform.Nop))
	text, err := io.ReadAll(io.LimitReader(decoded, maxBytes+1))
	if err != nil {
		return table{}, err
	}
	if len(text) > maxBytes {
		return table{}, &input.Error{Cause: fmt.Errorf("the file is larger than %d MiB", maxBytes>>20)}
	}
	reader := csv.NewReader(bytes.NewReader(text))
	reader.FieldsPerRecord = -1
	if k := bytes.IndexAny(text, ",;\t"); k >= 0 {
		reader.Comma = rune(text[k])
	}
	return table{reader}, nil
}

// next returns the next row that is not empty, and its line.
func (t table) next() (cells []string, line int, err error) {
	for strings.Join(cells, "") == "" {
		cells, err = t.Read()
		var malformed *csv.ParseError
		if errors.As(err, &malformed) {
			return nil, 0, blame(malformed.StartLine, malformed.Err)
		} else if err != nil {
			return nil, 0, err
		}
		for c := range cells {
			cells[c] = strings.TrimSpace(cells[c])
			if t.Comma == ';' {
				cells[c] = strings.Replace(cells[c], ",", ".", 1)
			}
		}
	}
	line, _ = t.FieldPos(0)
	return cells, line, nil
}
