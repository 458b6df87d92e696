package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/internal/thin"
	"github.com/gnesim/gnesim/metrics/internal/chart"
)

// maxMaps bounds the heat maps of a sweep over more than two keys.
const maxMaps = 6

// cost is a measure at the end of the runs that count.
type cost struct {
	quantity
	title string
	// counted lists the statuses of those runs, and failure says what the others did not do.
	counted []string
	failure string
	mapped  bool
}

// costs are what it took to converge. Where runs had no target, or none met it,
// there is also how close they came.
func (s *Sweep) costs() []cost {
	has := func(status string) bool { return s.some(func(run *Outcome) bool { return run.Status == status }) }
	converged, completed := has(measure.Converged), has(measure.Completed)
	var costs []cost
	if completed || !converged {
		q := s.mainError()
		q.id, q.label = "final-"+q.id, "final "+q.name
		counted := []string{measure.Converged, measure.Completed, measure.Limit}
		costs = append(costs, cost{q, capital(q.label), counted, "end with a result", true})
	}
	for _, q := range []quantity{s.steps(), simulated, messages, numbers, samples, wall} {
		c := cost{q, capital(q.name) + " to converge", []string{measure.Converged}, "converge", q.id == rounds.id || q == simulated}
		if converged {
			c.label = strings.Replace(q.label, q.name, q.name+" to converge", 1)
		} else {
			c.title, c.counted, c.failure, c.mapped = capital(q.name), []string{measure.Completed}, "complete", false
		}
		if s.some(func(run *Outcome) bool { return slices.Contains(c.counted, run.Status) && q.field.Of(&run.Final) > 0 }) {
			costs = append(costs, c)
		}
	}
	return costs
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
		switch {
		case slices.Contains(c.counted, run.Status):
			values = append(values, c.field.Of(&run.Final))
		case run.Status != measure.Completed:
			values, failed = append(values, math.Inf(1)), failed+1
			if run.Status == measure.Diverged {
				diverged++
			}
		}
	}
	var t tally
	t.low, t.median, t.high = quartiles(values)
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

func (s *Sweep) costFigures(factors []*factor) []Figure {
	if len(factors) == 0 {
		return nil
	}
	// The best factor for an axis is a number with many values.
	ranked := slices.Clone(factors)
	slices.SortStableFunc(ranked, func(a, b *factor) int {
		return cmp.Or(len(b.numbers)-len(a.numbers), len(b.levels)-len(a.levels))
	})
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
	groups, note := lines(without(factors, x), len(s.Cells))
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
	plot.Note = note
	return Figure{
		ID: "cost-" + c.id, Title: c.title + " against " + x.name, Chart: plot,
		Caption: "Median and quartiles over seeds." + c.rule(),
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
		if len(all) > 1 {
			figure.ID += fmt.Sprint("-", k+1)
			figure.Title += " (" + g.label + ")"
			heat.Note = g.label
		}
		if len(all) > maxMaps {
			figure.Caption += fmt.Sprintf(" Only %d of %s such maps are drawn.", maxMaps, count(len(all)))
		}
		figures = append(figures, figure)
	}
	return figures
}
