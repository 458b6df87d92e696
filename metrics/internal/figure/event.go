package figure

import (
	"fmt"
	"math"
	"sort"
	"strings"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/chart"
)

var eventMarks = map[string]chart.Mark{
	measure.Cut: {Label: "link cut", Hue: 1}, measure.Partition: {Label: "partition", Hue: 4},
	measure.Pause: {Label: "player paused", Hue: 9}, measure.Change: {Label: "change"},
}

// marks places events on an axis. Between units, it interpolates in the trace.
func marks(events []measure.Event, trace measure.Trace, x quantity) []chart.Mark {
	if len(events) == 0 {
		return nil
	}
	clock := simulated
	if !simulated.measured(trace) {
		clock = wall // The live engine's clock is the real one.
	}
	steps, seconds, xs := trace(measure.Steps), trace(clock.field), trace(x.field)
	var placed []chart.Mark
	for _, event := range events {
		unit := steps
		if event.Timed {
			unit = seconds
		}
		mark := eventMarks[event.Kind]
		mark.From, mark.Until = interpolate(unit, xs, event.From), interpolate(unit, xs, event.Until)
		if event.Until > event.From {
			// A fault stays a stretch where it takes none of this axis.
			mark.Until = max(mark.Until, math.Nextafter(mark.From, math.Inf(1)))
		}
		if !math.IsInf(mark.From, 1) {
			placed = append(placed, mark)
		}
	}
	return placed
}

// interpolate returns y at a value of x, which never falls. Past the end it is infinite.
func interpolate(xs, ys []float64, x float64) float64 {
	switch k := sort.SearchFloat64s(xs, x); {
	case k == len(xs):
		return math.Inf(1)
	case k == 0:
		return ys[0]
	default:
		return ys[k-1] + (x-xs[k-1])*((ys[k]-ys[k-1])/(xs[k]-xs[k-1]))
	}
}

// eventsInWords tells what the first few events are, for a caption.
func eventsInWords(events []measure.Event) string {
	const most = 6
	var text strings.Builder
	for _, event := range events[:min(len(events), most)] {
		when := func(value float64) string {
			if event.Timed {
				return chart.Number(value, 6) + "\u00a0s"
			}
			return "step " + chart.Number(value, 15)
		}
		switch {
		case event.From == event.Until:
			fmt.Fprintf(&text, " At %s: %s.", when(event.From), event.Text)
		case math.IsInf(event.Until, 1):
			fmt.Fprintf(&text, " From %s on, %s.", when(event.From), event.Text)
		default:
			fmt.Fprintf(&text, " From %s to %s, %s.", when(event.From), when(event.Until), event.Text)
		}
	}
	if len(events) > most {
		fmt.Fprintf(&text, " %s more events follow.", count(len(events)-most))
	}
	return text.String()
}
