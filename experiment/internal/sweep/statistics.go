package sweep

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/metrics"
)

type quartiles struct{ low, median, high float64 }

// quartiles ranks a run that went wrong behind all others. Leaving it out, or
// taking the step at which it blew up, would reward a cell for its failures.
func (m *measure) quartiles(records []*Record) quartiles {
	applies := slices.ContainsFunc(records, func(r *Record) bool { return !math.IsNaN(m.value(r)) })
	var values []float64
	for _, r := range records {
		broke := r.Status == metrics.Diverged || r.Status == metrics.Failed
		switch value := m.value(r); {
		case applies && (m.role == gap && broke || m.role == cost && (broke || r.Status == metrics.Limit)):
			values = append(values, math.Inf(1))
		case !math.IsNaN(value):
			values = append(values, value)
		}
	}
	slices.Sort(values)
	return quartiles{quantile(values, 0.25), quantile(values, 0.5), quantile(values, 0.75)}
}

// quantile interpolates between ranks as spreadsheets and NumPy do.
func quantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	position := p * float64(len(sorted)-1)
	below, above := sorted[int(position)], sorted[int(math.Ceil(position))]
	if below == above {
		return below
	}
	return below + float64((position-math.Floor(position))*(above-below))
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
