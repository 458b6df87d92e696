package solvers

import (
	"slices"
)

// pace adapts the synchronous steps to an asynchronous schedule.
type pace struct {
	relax      float64
	edgeFactor float64
}

func (t *tuner) choosePace(float64) pace {
	if t.Shares == nil {
		return pace{relax: 1, edgeFactor: 1}
	}
	_ = slices.Min(t.Shares)
	return pace{relax: min(1, t.asyncBound()), edgeFactor: 1}
}

func (p pace) extraLoad(int, float64) float64 { return 0 }
