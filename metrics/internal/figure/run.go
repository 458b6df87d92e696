package figure

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/chart"
)

// Run is the course of one run.
type Run struct {
	Trace    measure.Trace
	Diverged bool
	// Synchronous need be set only if the trace is too short to show it.
	Synchronous bool
	// The targets are 0 where not set. The chart marks the first that is.
	TargetDistance, TargetResidual float64
	// Own names the solver's own measures.
	Own []string
	// Any of the rest may be nil.
	Trajectory *measure.Trajectory
	Events     []measure.Event
	Choice     *Choice
}

func (r *Run) choice() *Choice {
	if r.Choice == nil {
		r.Choice = new(Choice)
	}
	return r.Choice
}

func (r *Run) steps() quantity {
	if !r.Synchronous && slices.Equal(r.Trace(measure.Steps), r.Trace(measure.Activations)) {
		return activations
	}
	return rounds
}

// Figures returns every chart of the trace that applies.
func (r *Run) Figures() []Figure {
	if len(r.Trace(measure.Steps)) == 0 {
		return []Figure{{ID: "convergence-steps", Title: "Convergence", Caption: "The run recorded no sample."}}
	}
	figures := []Figure{r.Convergence()}
	if r.Trajectory != nil {
		figures = append(figures, r.trajectoryFigures()...)
	}
	if disagreement.positive(r.Trace) || violation.positive(r.Trace) {
		figures = append(figures, r.Agreement())
	}
	for _, x := range []quantity{messages, samples, simulated, wall} {
		if x.positive(r.Trace) {
			figures = append(figures, r.convergenceAgainst(x))
		}
	}
	figures = append(figures, r.Estimates()...)
	if stepLength.measured(r.Trace) {
		figures = append(figures, Figure{
			ID: stepLength.id, Title: "Step length", Caption: "How far the decisions move per step, relative to their norm.",
			Chart: r.curves(r.steps(), stepLength.label, stepLength),
		})
	}
	return append(figures, r.OwnMeasures()...)
}

// OwnMeasures shows each of the solver's own measures.
func (r *Run) OwnMeasures() []Figure {
	var figures []Figure
	for _, name := range r.Own {
		q := ownQuantity(name)
		lines := r.curves(r.steps(), q.label, q)
		fitScale(lines)
		figures = append(figures, Figure{ID: q.id, Title: capital(q.name), Caption: ownCaption, Chart: lines})
	}
	return figures
}

// Convergence shows the distance and residual against steps.
func (r *Run) Convergence() Figure {
	figure := r.convergenceAgainst(r.steps())
	figure.Caption = strings.TrimSpace(eventsInWords(r.Events))
	return figure
}

func (r *Run) convergenceAgainst(x quantity) Figure {
	lines := r.curves(x, "error", distance, residual)
	target := r.TargetDistance
	if lines.GuideLabel = "distance target"; target == 0 {
		target, lines.GuideLabel = r.TargetResidual, "residual target"
	}
	if xs := r.Trace(x.field); target != 0 {
		lines.Guides = []chart.Series{{Name: lines.GuideLabel, X: []float64{xs[0], xs[len(xs)-1]}, Y: []float64{target, target}}}
	}
	return Figure{ID: "convergence-" + x.id, Title: "Convergence against " + x.name, Chart: lines}
}

// Agreement shows the disagreement and violation.
func (r *Run) Agreement() Figure {
	return Figure{
		ID: "disagreement-violation", Title: "Disagreement and violation",
		Caption: "Both are 0 at the variational equilibrium.",
		Chart:   r.curves(r.steps(), "norm", disagreement, violation),
	}
}

// Estimates shows the players' estimates, if they keep any.
func (r *Run) Estimates() []Figure {
	if !estimateDistance.measured(r.Trace) && !estimateSpread.measured(r.Trace) {
		return nil
	}
	return []Figure{{
		ID: "estimates", Title: "Estimates",
		Caption: "How far the players' estimates are from the equilibrium, and from each other.",
		Chart:   r.curves(r.steps(), "error of estimates", estimateDistance, estimateSpread),
	}}
}

// curves draws those of ys that apply. A lone one names the axis, in place of label.
func (r *Run) curves(x quantity, label string, ys ...quantity) *chart.Lines {
	lines := &chart.Lines{X: x.axis(), Y: chart.Axis{Label: label, Log: true}, Marks: marks(r.Events, r.Trace, x)}
	ys, _ = choose(r.choice(), ys, func(y *quantity) []attribute { return []attribute{{"measure", []string{y.name, y.label}}} })
	for k, y := range ys {
		if y.measured(r.Trace) {
			lines.Series = append(lines.Series, chart.Series{
				Label: y.label, Name: y.field.Name, Style: chart.Style{Hue: k, Dash: k}, X: r.Trace(x.field), Y: r.Trace(y.field), Diverged: r.Diverged,
			})
		}
	}
	if x == samples {
		logX(lines)
	}
	if len(lines.Series) == 1 {
		lines.Y.Label, lines.Series[0].Label = lines.Series[0].Label, ""
	}
	return lines
}

// Staleness shows how stale the reads were; reads[s] counts those of staleness s.
func Staleness(reads []int64) Figure {
	figure := Figure{ID: "staleness", Title: "Staleness", Caption: "No read of a link has been counted."}
	var total, sum float64
	most := 0
	for staleness, n := range reads {
		if n > 0 {
			total, sum, most = total+float64(n), sum+float64(n)*float64(staleness), staleness
		}
	}
	if total > 0 {
		figure.Caption = fmt.Sprintf("%s reads of a link, with a mean staleness of %s and a largest of %s.",
			chart.Number(total, 15), chart.Number(sum/total, 3), count(most))
		figure.Chart = &chart.Histogram{XLabel: "staleness (steps)", YLabel: "reads", Counts: reads}
	}
	return figure
}
