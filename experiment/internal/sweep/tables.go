package sweep

import (
	"encoding/csv"
	"fmt"
	"io"
	"iter"
	"maps"
	"slices"
	"strconv"

	"github.com/gnesim/gnesim/internal/cell"
	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics"
)

// writeTable writes a header, and then the rows of so many items that have one.
func writeTable(w io.Writer, header []string, items int, row func(int) []string) error {
	return writeCSV(w, func(yield func([]string) bool) {
		more := yield(header)
		for k := 0; more && k < items; k++ {
			cells := row(k)
			more = cells == nil || yield(cells)
		}
	})
}

func writeCSV(w io.Writer, rows iter.Seq[[]string]) error {
	out := csv.NewWriter(w)
	for row := range rows {
		if err := out.Write(row); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// writeByRun writes a row for each run that has ended, which begins with its number.
func (r *Results) writeByRun(w io.Writer, header []string, cells func(run int, record *Record) []string) error {
	return writeTable(w, append([]string{"run"}, header...), len(r.records), func(run int) []string {
		if r.records[run] == nil {
			return nil
		}
		return append([]string{strconv.Itoa(run + 1)}, cells(run, r.records[run])...)
	})
}

// textCells returns a case and the values of the keys as cells.
func textCells(name string, values []string) []string {
	cells := []string{cell.Text(name)}
	for _, value := range values {
		cells = append(cells, cell.Text(value))
	}
	return cells
}

func each(columns []column, cells func(column) []string) []string {
	var row []string
	for _, c := range columns {
		row = append(row, cells(c)...)
	}
	return row
}

func (r *Results) writeRuns(w io.Writer) error {
	name := func(c column) []string { return []string{c.name} }
	return r.writeByRun(w, slices.Concat(
		textCells("case", r.keys()), []string{"seed", "status", "step_unit"}, each(firstColumns, name),
		[]string{"trace", "reason", "within_bounds", "unproven"}, each(laterColumns(r.Own), name),
	), r.runCells)
}

func (r *Results) runCells(run int, record *Record) []string {
	at, seed := r.Locate(run)
	value, within := func(c column) []string { return []string{c.format(record)} }, ""
	if record.Judged {
		within = strconv.FormatBool(record.proven())
	}
	return slices.Concat(
		textCells(r.describe(at)), []string{strconv.FormatUint(seed, 10), string(record.Status), record.stepUnit()}, each(firstColumns, value),
		[]string{r.traceName(run), cell.Text(record.Reason), within, cell.Text(record.Unproven)}, each(laterColumns(r.Own), value),
	)
}

func (r *Results) writeSummary(w io.Writer) error {
	summarised := func(columns []column) []column {
		return slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return c.role == unsummarised })
	}
	first, later := summarised(firstColumns), summarised(laterColumns(r.Own))
	header := append(textCells("case", r.keys()), "runs")
	for _, status := range endings {
		header = append(header, string(status))
	}
	names := func(c column) []string { return []string{c.name + "_median", c.name + "_q1", c.name + "_q3"} }
	header = slices.Concat(header, []string{"share_converged", "step_unit"}, each(first, names), []string{"within_bounds"}, each(later, names))

	return writeTable(w, header, r.Cells(), func(at int) []string {
		records := r.ended(at)
		if len(records) == 0 {
			return nil
		}
		row, statuses := append(textCells(r.describe(at)), strconv.Itoa(len(records))), statusesOf(records)
		for _, status := range endings {
			row = append(row, strconv.Itoa(countOf(statuses, status)))
		}
		share, within := float64(countOf(statuses, metrics.Converged))/float64(len(records)), ""
		if proven, judged := countProven(records); judged > 0 {
			within = strconv.Itoa(proven)
		}
		values := func(c column) []string {
			q := c.quartiles(records)
			return cell.Numbers(q.median, q.low, q.high)
		}
		return slices.Concat(row, []string{cell.Number(share), records[0].stepUnit()}, each(first, values), []string{within}, each(later, values))
	})
}

// padded returns so many cells, which are empty past the end of the values.
func padded(values []float64, cells int) []string {
	return append(cell.Numbers(values...), make([]string, cells-len(values))...)
}

// writeDecisions has as many columns as the largest game needs.
func (r *Results) writeDecisions(w io.Writer) error {
	var decisions, prices int
	for record := range r.all {
		decisions, prices = max(decisions, len(record.Decisions)), max(prices, len(record.Prices))
	}
	var header []string
	for k := range decisions {
		header = append(header, measure.DecisionColumn(k))
	}
	for k := range prices {
		header = append(header, measure.PriceColumn(k))
	}
	return r.writeByRun(w, header, func(_ int, record *Record) []string {
		return append(padded(record.Decisions, decisions), padded(record.Prices, prices)...)
	})
}

// writeStepSizes gives a key one column, or a column for each entry if it is a list
// in some run. One number then stands in all of those columns.
func (r *Results) writeStepSizes(w io.Writer) error {
	lengths := map[string]int{}
	for record := range r.all {
		for key, values := range record.Sizes {
			lengths[key] = max(lengths[key], len(values))
		}
	}
	keys := slices.Sorted(maps.Keys(lengths))
	var header []string
	for _, key := range keys {
		if lengths[key] == 1 {
			header = append(header, cell.Text(key))
			continue
		}
		for k := range lengths[key] {
			header = append(header, cell.Text(fmt.Sprint(key, "_", k+1)))
		}
	}
	return r.writeByRun(w, header, func(_ int, record *Record) (row []string) {
		for _, key := range keys {
			values := record.Sizes[key]
			if len(values) == 1 {
				values = slices.Repeat(values, lengths[key])
			}
			row = append(row, padded(values, lengths[key])...)
		}
		return row
	})
}
