package figure

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/chart"
)

// course is one run's y against its x, which never falls.
type course struct {
	x, y     []float64
	diverged bool
}

func (c *course) end() float64 { return c.x[len(c.x)-1] }

// at interpolates on a log scale where it can. After its end, a run that
// diverged is infinite and any other keeps its last value.
func (c *course) at(x float64) float64 {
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

func newCourse(run *Outcome, x, y *measure.Field) (course, bool) {
	c := course{x: run.Trace(x), y: run.Trace(y), diverged: run.Status == measure.Diverged}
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
	var courses []course
	for r := range runs {
		if c, ok := newCourse(&runs[r], x, y); ok {
			courses = append(courses, c)
		}
	}
	switch len(courses) {
	case 0:
		return chart.Series{}, false
	case 1:
		return chart.Series{X: courses[0].x, Y: courses[0].y, Diverged: courses[0].diverged}, true
	}
	slices.SortStableFunc(courses, func(a, b course) int {
		switch {
		case a.diverged == b.diverged:
			return cmp.Compare(a.end(), b.end())
		case a.diverged:
			return 1
		}
		return -1
	})
	middle := &courses[len(courses)/2]
	series := chart.Series{X: middle.x, Diverged: middle.diverged}
	values := make([]float64, len(courses))
	for _, at := range series.X {
		for k := range courses {
			values[k] = courses[k].at(at)
		}
		low, median, high := measure.Quartiles(values)
		series.Low, series.Y, series.High = append(series.Low, low), append(series.Y, median), append(series.High, high)
	}
	return series, true
}
