package chart

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/internal/finite"
)

const (
	// A series has run away if it ends this many times above its start, or above 1.
	runawayRatio = 1e6
	// shownRatio is how much of that growth is drawn beside series that have not.
	shownRatio = 1e3
)

// ceiling returns the size beyond which values are left off the chart, where they
// would flatten the rest. It is infinite unless some values run away and some do not.
func (l *Lines) ceiling() float64 {
	var settled, runaway float64
	for _, s := range l.Series {
		sizes := sizesOf(s.Y)
		if len(sizes) == 0 {
			continue
		}
		if l.Points {
			slices.Sort(sizes)
		}
		start := max(sizes[0], 1)
		ranAway := func(sizes []float64) bool { return len(sizes) > 0 && sizes[len(sizes)-1]/start > runawayRatio }
		for _, part := range [][]float64{sizes, sizesOf(s.High)} {
			if ranAway(part) {
				runaway = max(runaway, shownRatio*start)
			} else if len(part) > 0 {
				settled = max(settled, slices.Max(part))
			}
		}
	}
	if l.Whole || settled == 0 || runaway == 0 {
		return math.Inf(1)
	}
	return min(max(settled, runaway), hugest)
}

// sizesOf returns the sizes of the values that are finite and not 0.
func sizesOf(values []float64) []float64 {
	var sizes []float64
	for _, value := range values {
		if value != 0 && finite.Is(value) {
			sizes = append(sizes, math.Abs(value))
		}
	}
	return sizes
}

// within returns a copy of the chart whose curves end where they pass the ceiling,
// and the values that its axes must cover.
func (l *Lines) within(ceiling float64) (shown *Lines, xs, ys []float64) {
	copied := *l
	copied.Series = slices.Clone(l.Series)
	for k := range copied.Series {
		s := &copied.Series[k]
		// The axis may reach a little past the ceiling, and the curve must pass its end.
		if end := 1 + slices.IndexFunc(s.Y, func(y float64) bool { return math.Abs(y) > 10*ceiling }); end > 0 && !l.Points {
			s.X, s.Y, s.Low, s.High = s.X[:end], s.Y[:end], s.Low[:min(end, len(s.Low))], s.High[:min(end, len(s.High))]
		}
		xs = append(xs, s.X...)
		for _, y := range slices.Concat(s.Y, s.Low, s.High) {
			ys = append(ys, min(max(y, -ceiling), ceiling))
		}
	}
	for _, guide := range l.Guides {
		ys = append(ys, guide.Y...)
	}
	return &copied, xs, ys
}
