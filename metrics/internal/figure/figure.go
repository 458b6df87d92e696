// Package figure decides which charts show a run or a sweep, and what goes in them.
package figure

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/chart"
)

// Figure is a chart with its words. One without a Chart says in its Caption why.
type Figure struct {
	// ID is unique in a report, and safe as a file name.
	ID             string
	Title, Caption string
	Chart          chart.Chart
}

// quantity is a measure as a reader knows it.
type quantity struct {
	field *measure.Field
	id    string
	// name goes in a sentence, and label on an axis.
	name, label string
}

var (
	activations = quantity{measure.Activations, "steps", "activations", "activations"}
	rounds      = quantity{measure.Steps, "steps", "rounds", "rounds"}
	messages    = quantity{measure.Messages, "messages", "messages", "messages"}
	numbers     = quantity{measure.Numbers, "numbers", "numbers sent", "numbers sent"}
	samples     = quantity{measure.Samples, "samples", "gradient samples", "gradient samples"}
	simulated   = quantity{measure.SimulatedSeconds, "simulated-time", "simulated time", "simulated time (s)"}
	wall        = quantity{measure.Seconds, "wall-time", "wall time", "wall time (s)"}

	distance         = quantity{measure.Distance, "distance", "distance", "distance to equilibrium"}
	residual         = quantity{measure.Residual, "residual", "residual", "KKT residual"}
	disagreement     = quantity{measure.Disagreement, "disagreement", "disagreement", "disagreement of multipliers"}
	violation        = quantity{measure.Violation, "violation", "violation", "constraint violation"}
	estimateDistance = quantity{measure.EstimateDistance, "estimate-distance", "estimate distance", "distance of estimates"}
	estimateSpread   = quantity{measure.EstimateSpread, "estimate-spread", "estimate spread", "spread of estimates"}
	stepLength       = quantity{measure.StepLength, "step-length", "step length", "relative step length"}
)

// ownQuantity is one of a solver's own measures.
func ownQuantity(name string) quantity {
	words := strings.ReplaceAll(name, "_", " ")
	// The name comes from a file, and the id names one.
	id := strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' {
			return '-'
		}
		return r
	}, name)
	return quantity{measure.OwnField(name), "rule-" + id, words, words}
}

const ownCaption = "The solver's own measure, summed over the players."

func (q quantity) axis() chart.Axis {
	return chart.Axis{Label: q.label, FromZero: true, Whole: q.field.Whole()}
}

func (q quantity) logAxis() chart.Axis { return chart.Axis{Label: q.label, Log: true} }

// measured tells whether the quantity applies to a run.
func (q quantity) measured(trace measure.Trace) bool {
	return slices.ContainsFunc(trace(q.field), func(v float64) bool { return !math.IsNaN(v) })
}

// positive tells whether the quantity ever rises above 0.
func (q quantity) positive(trace measure.Trace) bool {
	return slices.ContainsFunc(trace(q.field), func(v float64) bool { return v > 0 })
}

// logX puts curves on a log x axis, without their points at 0. It always suits
// samples, since batches grow.
func logX(lines *chart.Lines) {
	lines.X.Log = true
	for k := range lines.Series {
		for s := &lines.Series[k]; len(s.X) > 1 && s.X[0] == 0; {
			s.X, s.Y = s.X[1:], s.Y[1:]
			if s.Low != nil {
				s.Low, s.High = s.Low[1:], s.High[1:]
			}
		}
	}
}

// fitScale puts curves on a log y axis if they are never negative and span several decades.
func fitScale(lines *chart.Lines) {
	const decades = 1e4
	least, most := math.Inf(1), 0.0
	for _, series := range lines.Series {
		for _, y := range series.Y {
			if y < 0 {
				lines.Y.Log = false
				return
			} else if y > 0 {
				least, most = min(least, y), max(most, y)
			}
		}
	}
	lines.Y.Log = most > decades*least
}

func capital(text string) string {
	if text == "" || text[0] < 'a' || text[0] > 'z' {
		return text
	}
	return string(text[0]-'a'+'A') + text[1:]
}

func count(n int) string { return chart.Number(float64(n), 15) }
