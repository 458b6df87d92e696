package sweep

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics"
)

type quartiles struct{ low, median, high float64 }

// quartiles ranks a run that went wrong behind all others. Leaving it out, or
// taking the step at which it blew up, would reward a cell for its failures.
func (c column) quartiles(records []*Record) (q quartiles) {
	applies := slices.ContainsFunc(records, func(r *Record) bool { return !math.IsNaN(c.value(r)) })
	values := make([]float64, len(records))
	for k, r := range records {
		broke := r.Status == metrics.Diverged || r.Status == metrics.Failed
		if values[k] = c.value(r); applies && (c.role == gap && broke || c.role == cost && (broke || r.Status == metrics.Limit)) {
			values[k] = math.Inf(1)
		}
	}
	q.low, q.median, q.high = measure.Quartiles(values)
	return q
}

func countOf(statuses []metrics.Status, status metrics.Status) int {
	count := 0
	for _, s := range statuses {
		if s == status {
			count++
		}
	}
	return count
}

// countProven counts the runs that are within the proven bounds, and those of which that is known.
func countProven(records []*Record) (proven, judged int) {
	for _, r := range records {
		if r.Judged {
			judged++
		}
		if r.proven() {
			proven++
		}
	}
	return proven, judged
}
