// Package tracefile writes the samples of a run as CSV, and reads them back exactly.
package tracefile

import (
	"encoding/csv"
	"io"
	"slices"

	"github.com/gnesim/gnesim/internal/measure"
)

// Write writes a header and one line for each of so many samples.
func Write(w io.Writer, samples int, at func(int) *measure.Sample) error {
	fields := slices.Clip(measure.Fields)
	if samples > 0 {
		for _, name := range at(samples - 1).OwnNames() {
			fields = append(fields, measure.OwnField(name))
		}
	}
	rows := make([][]string, 1+samples)
	for _, field := range fields {
		rows[0] = append(rows[0], field.Name)
		for k := range samples {
			rows[k+1] = append(rows[k+1], field.Format(at(k)))
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}
