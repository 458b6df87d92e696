package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/internal/thin"
	"github.com/gnesim/gnesim/metrics/internal/chart"
)

// maxMaps bounds the charts of one kind that differ only in the values of further keys.
const maxMaps = 6

// cost is a number at the end of the runs that count.
type cost struct {
	id, title, label string
	value            func(*Outcome) float64
	// counted lists the statuses of those runs, and failure says what the others did not do.
	counted []string
	failure string
	// mapped asks for heat maps too.
	mapped bool
}

func (q quantity) final(run *Outcome) float64 { return q.field.Of(&run.Final) }

// costs are what it took to converge, and to follow changes. Where runs had no
// target, or none met it, there is also how close they came.
func (s *Sweep) costs() []cost {
	has := func(status string) bool { return s.some(func(run *Outcome) bool { return run.Status == status }) }
	converged, completed := has(measure.Converged), has(measure.Completed)
	withResult := []string{measure.Converged, measure.Completed, measure.Limit}
	var costs []cost
	if s.some(func(run *Outcome) bool { return len(run.Changes) > 0 && !math.IsNaN(run.TrackingError) }) {
		costs = append(costs, cost{
			"tracking-error", "Tracking error", "mean distance after the first change",
			afterChanges(func(run *Outcome) float64 { return run.TrackingError }), withResult, "end with a result", true,
		})
	}
	if steps := s.steps(); s.some(func(run *Outcome) bool { return len(run.Changes) > 0 && finite.Is(run.Recovery) }) {
		recovery := func(run *Outcome) float64 {
			return run.Recovery * (steps.final(run) / float64(max(run.Final.Steps, 1)))
		}
		label := steps.name + " to recover"
		costs = append(costs, cost{"recovery", capital(label), label, afterChanges(recovery), withResult, "recover from every change", true})
	}
	if q := s.mainError(); completed || !converged {
		costs = append(costs, cost{"final-" + q.id, "Final " + q.name, "final " + q.name, q.final, withResult, "end with a result", true})
	}
	for _, q := range []quantity{s.steps(), simulated, messages, numbers, samples, wall} {
		c := cost{q.id, capital(q.name), q.label, q.final, []string{measure.Completed}, "complete", false}
		if converged {
			c.title, c.label = c.title+" to converge", strings.Replace(q.label, q.name, q.name+" to converge", 1)
			c.counted, c.failure, c.mapped = []string{measure.Converged}, "converge", q.id == rounds.id || q == simulated
		}
		if s.some(func(run *Outcome) bool { return slices.Contains(c.counted, run.Status) && c.value(run) > 0 }) {
			costs = append(costs, c)
		}
	}
	return costs
}

// afterChanges makes a value NaN for a run without changes.
func afterChanges(value func(*Outcome) float64) func(*Outcome) float64 {
	return func(run *Outcome) float64 {
		if len(run.Changes) == 0 {
			return math.NaN()
		}
		return value(run)
	}
}

func (c *cost) rule() string { return " A run that did not " + c.failure + " counts as infinite." }

// tally sums up the runs of one cell.
type tally struct {
	low, median, high float64
	verdict           chart.Verdict
}

// tally takes a run that does not count as infinitely costly, so that failures
// never flatter a cell. It is false if no run had the goal.
func (c *cost) tally(runs []Outcome) (tally, bool) {
	var values []float64
	failed, diverged := 0, 0
	for _, run := range runs {
		switch counted := slices.Contains(c.counted, run.Status); {
		case counted && !math.IsInf(c.value(&run), 1):
			values = append(values, c.value(&run))
		case counted || run.Status != measure.Completed:
			values, failed = append(values, math.Inf(1)), failed+1
			if run.Status == measure.Diverged {
				diverged++
			}
		}
	}
	var t tally
	t.low, t.median, t.high = measure.Quartiles(values)
	switch {
	case failed == 0:
	case 2*failed < len(values):
		t.verdict = chart.MostConverged
	case 2*diverged > len(values):
		t.verdict = chart.Diverged
	default:
		t.verdict = chart.FewConverged
	}
	return t, len(values) > 0
}

// byFitForAxis puts first the factor that suits an axis best: a number with many values.
func byFitForAxis(factors []*factor) []*factor {
	return slices.SortedStableFunc(slices.Values(factors), func(a, b *factor) int {
		return cmp.Or(len(b.numbers)-len(a.numbers), len(b.levels)-len(a.levels))
	})
}

func (s *Sweep) costFigures(factors []*factor) []Figure {
	if len(factors) == 0 {
		return nil
	}
	ranked := byFitForAxis(factors)
	var figures []Figure
	for k, c := range s.costs() {
		figures = append(figures, s.costAgainst(&c, ranked[0], factors))
		if len(factors) == 1 {
			continue
		}
		if k == 0 && len(ranked[1].numbers) > 2 {
			second := s.costAgainst(&c, ranked[1], factors)
			second.ID += "-2"
			figures = append(figures, second)
		}
		if c.mapped {
			figures = append(figures, s.heatMaps(&c, ranked[0], ranked[1], factors)...)
		}
	}
	return figures
}

func (s *Sweep) costAgainst(c *cost, x *factor, factors []*factor) Figure {
	axis, places := x.axis()
	groups, note := lines(without(factors, x), len(s.Cells), s.lineLimit)
	plot := &chart.Lines{X: axis, Y: chart.Axis{Label: c.label, FromZero: true}, Points: true}
	least, most := math.Inf(1), 0.0
	var hollow, crossed bool
	for _, g := range groups {
		series := chart.Series{Label: g.label, Style: g.style}
		for level, place := range places {
			runs := s.runs(slices.DeleteFunc(slices.Clone(g.cells), func(cell int) bool { return x.of[cell] != level })...)
			t, ok := c.tally(runs)
			if !ok {
				continue
			}
			if t.verdict > chart.MostConverged {
				t.low, crossed = math.Inf(1), true
			} else if t.median > 0 {
				least, most = min(least, t.median), max(most, t.median)
			}
			hollow = hollow || t.verdict == chart.MostConverged
			series.X, series.Y = append(series.X, place), append(series.Y, t.median)
			series.Low, series.High = append(series.Low, t.low), append(series.High, t.high)
			series.Hollow = append(series.Hollow, t.verdict == chart.MostConverged)
		}
		plot.Series = append(plot.Series, series)
	}
	plot.Y.Log = most > 10*least
	if hollow {
		note += " Hollow: some runs did not " + c.failure + "."
	}
	if crossed {
		note += " × at the top: half or more did not " + c.failure + "."
	}
	return Figure{
		ID: "cost-" + c.id, Title: c.title + " against " + x.name, Chart: plot,
		Caption: "Median and quartiles over seeds." + c.rule() + note,
	}
}

// heatMaps returns one map for each combination of the other factors.
func (s *Sweep) heatMaps(c *cost, x, y *factor, factors []*factor) []Figure {
	all := groupBy(without(factors, x, y), len(s.Cells))
	var figures []Figure
	for k, g := range thin.Evenly(all, maxMaps) {
		heat := &chart.HeatMap{X: x.categories(), Y: y.categories(), Label: c.label}
		for _, cell := range g.cells {
			if t, ok := c.tally(s.runs(cell)); ok {
				heat.Tiles = append(heat.Tiles, chart.Tile{Column: x.of[cell], Row: y.of[cell], Value: t.median, Verdict: t.verdict})
			}
		}
		figure := Figure{
			ID: "heatmap-" + c.id, Title: c.title + " by " + x.name + " and " + y.name, Chart: heat,
			Caption: "Median over seeds." + c.rule(),
		}
		figures = append(figures, numbered(figure, k, g, len(all)))
	}
	return figures
}

// numbered tells apart figure k of a kind, which shows one of so many groups.
func numbered(figure Figure, k int, g group, groups int) Figure {
	if groups > 1 {
		figure.ID += fmt.Sprint("-", k+1)
		figure.Title += " (" + g.label + ")"
	}
	if groups > maxMaps {
		figure.Caption += fmt.Sprintf(" Only %d of %s such charts are drawn; gnesim report --lines picks others.", maxMaps, count(groups))
	}
	return figure
}
