package sweep

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/metrics"
)

// comparison is the table that people read: a row per cell, and only the columns that say something.
func (r *Results) comparison() metrics.Table {
	table := metrics.Table{Title: "Medians over seeds [quartiles]", Header: r.keys()}
	if len(r.Cases) > 0 {
		table.Header = slices.Insert(table.Header, 0, "case")
	}
	columns := r.comparedColumns()
	table.Header = append(table.Header, "outcome")
	for _, c := range columns {
		table.Header = append(table.Header, c.heading)
	}
	for cell := range r.Cells() {
		records := r.ended(cell)
		if len(records) == 0 {
			continue
		}
		name, row := r.describe(cell)
		for k := range row {
			row[k] = abridged(row[k])
		}
		if len(r.Cases) > 0 {
			row = slices.Insert(row, 0, name)
		}
		row = append(row, outcomes(statusesOf(records)))
		for _, c := range columns {
			row = append(row, c.text(records))
		}
		table.Rows = append(table.Rows, row)
	}
	if r.some(func(record *Record) bool {
		return record.Status != metrics.Converged && record.Status != metrics.Completed
	}) {
		table.Title += "; a run that missed its target costs inf"
	}
	return table
}

// comparedColumn is a column of that table.
type comparedColumn struct {
	heading string
	text    func([]*Record) string
}

func (r *Results) some(holds func(*Record) bool) bool {
	return slices.ContainsFunc(r.records, func(record *Record) bool { return record != nil && holds(record) })
}

// comparedColumns never puts rounds and activations in one column. Where both
// kinds of solver ran, all are compared in activations, N to a round.
func (r *Results) comparedColumns() []comparedColumn {
	var columns []comparedColumn
	add := func(heading, name string, spread bool, only func(*Record) bool) {
		c := named(name)
		columns = append(columns, comparedColumn{heading, func(records []*Record) string {
			q := c.quartiles(records)
			if math.IsNaN(q.median) || only != nil && !only(records[0]) {
				return "-"
			}
			if spread && q.low != q.high {
				return fmt.Sprintf("%s [%s, %s]", brief(q.median), brief(q.low), brief(q.high))
			}
			return brief(q.median)
		}})
	}
	inRounds := func(record *Record) bool { return record.Synchronous }
	asynchronous := r.some(func(record *Record) bool { return !record.Synchronous })
	if asynchronous {
		add("activations", "activations", true, nil)
	}
	if r.some(inRounds) {
		add("rounds", "steps", !asynchronous, inRounds)
	}
	if r.some(func(record *Record) bool { return !math.IsNaN(record.SimulatedSeconds) }) {
		add("simulated s", "simulated_seconds", true, nil)
	}
	add("messages", "messages", false, nil)
	if r.some(func(record *Record) bool { return record.Samples > 0 }) {
		add("samples", "samples", false, nil)
	}
	untargeted := r.some(func(record *Record) bool { return record.Status == metrics.Completed })
	if r.some(func(record *Record) bool { return math.IsNaN(record.Distance) && !math.IsNaN(record.Residual) }) {
		add("residual", "residual", untargeted, nil)
	} else {
		add("distance", "distance", untargeted, nil)
	}
	if r.some(func(record *Record) bool { return !math.IsNaN(record.Recovery) }) {
		add("steps to recover", "recovery_steps", true, nil)
	}
	if r.some(func(record *Record) bool { return !math.IsNaN(record.TrackingError) }) {
		add("tracking error", "tracking_error", true, nil)
	}
	add("wall s", "seconds", false, nil)
	if r.some(func(record *Record) bool { return record.Judged }) {
		columns = append(columns, comparedColumn{"proven", provenInWords})
	}
	return columns
}

// provenInWords tells whether the runs of a cell are within the proven bounds.
func provenInWords(records []*Record) string {
	switch proven, judged := countProven(records); {
	case judged == 0:
		return "-"
	case proven == 0:
		return "no"
	case proven == judged:
		return "yes"
	default:
		return fmt.Sprintf("%d of %d", proven, judged)
	}
}

// brief has three digits, or all those before the point.
func brief(value float64) string {
	switch {
	case math.IsInf(value, 1):
		return "inf"
	case value >= 100 && value < 1e9:
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', 3, 64)
}

// outcomes counts runs by how they ended, as in "8 converged, 2 diverged".
func outcomes(statuses []metrics.Status) string {
	var parts []string
	for _, status := range endings {
		if count := countOf(statuses, status); count > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", count, status))
		}
	}
	return strings.Join(parts, ", ")
}
