package sweep

import (
	"encoding/csv"
	"io"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/metrics"
)

var decimal = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// inert keeps a spreadsheet from taking a user's text for a formula.
func inert(text string) string {
	text = printable(text)
	if start := strings.TrimSpace(text); strings.IndexAny(start, "=+-@＝＋－＠") == 0 && !decimal.MatchString(text) {
		return "'" + text
	}
	return text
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

// naming returns the cells of a row that say which cell of the grid it is about.
func naming(name string, values []string) []string {
	cells := []string{inert(name)}
	for _, value := range values {
		cells = append(cells, inert(value))
	}
	return cells
}

func (r *Results) writeRuns(w io.Writer) error {
	header := slices.Concat([]string{"run"}, naming("case", r.keys()), []string{"seed", "status", "step_unit"})
	for _, m := range measures {
		header = append(header, m.name)
	}
	return writeCSV(w, func(yield func([]string) bool) {
		more := yield(append(header, "trace", "reason"))
		for run := 0; more && run < len(r.records); run++ {
			more = r.records[run] == nil || yield(r.runRow(run, r.records[run]))
		}
	})
}

func (r *Results) runRow(run int, record *Record) []string {
	cell, seed := r.Locate(run)
	row := slices.Concat([]string{strconv.Itoa(run + 1)}, naming(r.describe(cell)),
		[]string{strconv.FormatUint(seed, 10), string(record.Status), record.stepUnit()})
	for _, m := range measures {
		row = append(row, m.format(record))
	}
	return append(row, r.traceName(run), inert(record.Reason))
}

func (r *Results) writeSummary(w io.Writer) error {
	header := append(naming("case", r.keys()), "runs")
	for _, status := range endings {
		header = append(header, string(status))
	}
	header = append(header, "share_converged", "step_unit")
	for _, m := range measures {
		if m.role != unsummed {
			header = append(header, m.name+"_median", m.name+"_q1", m.name+"_q3")
		}
	}
	return writeCSV(w, func(yield func([]string) bool) {
		more := yield(header)
		for cell := 0; more && cell < r.Cells(); cell++ {
			records := r.ended(cell)
			more = len(records) == 0 || yield(r.summaryRow(cell, records))
		}
	})
}

func (r *Results) summaryRow(cell int, records []*Record) []string {
	row, statuses := append(naming(r.describe(cell)), strconv.Itoa(len(records))), statusesOf(records)
	for _, status := range endings {
		row = append(row, strconv.Itoa(countOf(statuses, status)))
	}
	row = append(row, formatNumber(float64(countOf(statuses, metrics.Converged))/float64(len(records))), records[0].stepUnit())
	for _, m := range measures {
		if m.role != unsummed {
			q := m.quartiles(records)
			row = append(row, formatNumber(q.median), formatNumber(q.low), formatNumber(q.high))
		}
	}
	return row
}
