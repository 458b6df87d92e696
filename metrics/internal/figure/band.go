package figure

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/chart"
)

// curve is one run's y against its x, which never falls.
type curve struct {
	x, y     []float64
	diverged bool
}

func (c *curve) end() float64 { return c.x[len(c.x)-1] }

// at interpolates on a log scale where it can. After its end, a run that
// diverged is infinite and any other keeps its last value.
func (c *curve) at(x float64) float64 {
	k := sort.SearchFloat64s(c.x, x)
	switch {
	case k == len(c.x) && c.diverged:
		return math.Inf(1)
	case k == len(c.x):
		return c.y[k-1]
	case k == 0 || c.x[k] == x:
		return c.y[k]
	}
	from, to, share := c.y[k-1], c.y[k], (x-c.x[k-1])/(c.x[k]-c.x[k-1])
	if from > 0 && to > 0 {
		return math.Pow(from, 1-share) * math.Pow(to, share)
	}
	return (1-share)*from + share*to
}

func newCurve(run *Outcome, x, y *measure.Field) (curve, bool) {
	c := curve{x: run.Trace(x), y: run.Trace(y), diverged: run.Status == measure.Diverged}
	if len(c.x) == 0 || !(c.end() >= 0) || !slices.ContainsFunc(c.y, func(v float64) bool { return !math.IsNaN(v) }) {
		return c, false
	}
	for k := len(c.y) - 1; c.diverged && math.IsNaN(c.y[k]); k-- {
		c.y[k] = math.Inf(1)
	}
	return c, true
}

// band returns the median of y over the runs, with its quartiles. It stops where
// half of the runs have ended, past which it would say more of where they stopped
// than of how they converge. A diverged run does not count as ended.
func band(runs []Outcome, x, y *measure.Field) (chart.Series, bool) {
	var curves []curve
	for r := range runs {
		if c, ok := newCurve(&runs[r], x, y); ok {
			curves = append(curves, c)
		}
	}
	switch len(curves) {
	case 0:
		return chart.Series{}, false
	case 1:
		return chart.Series{X: curves[0].x, Y: curves[0].y, Diverged: curves[0].diverged}, true
	}
	slices.SortStableFunc(curves, func(a, b curve) int {
		switch {
		case a.diverged == b.diverged:
			return cmp.Compare(a.end(), b.end())
		case a.diverged:
			return 1
		}
		return -1
	})
	middle := &curves[len(curves)/2]
	series := chart.Series{X: middle.x, Diverged: middle.diverged}
	values := make([]float64, len(curves))
	for _, at := range series.X {
		for k := range curves {
			values[k] = curves[k].at(at)
		}
		low, median, high := measure.Quartiles(values)
		series.Low, series.Y, series.High = append(series.Low, low), append(series.Y, median), append(series.High, high)
	}
	return series, true
}
