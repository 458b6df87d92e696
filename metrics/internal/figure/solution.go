package figure

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/internal/thin"
	"github.com/gnesim/gnesim/metrics/internal/chart"
)

// ofGame tells whether a factor may move the equilibrium.
func (f *factor) ofGame() bool {
	return f.key == caseKey || f.key == "game" || strings.HasPrefix(f.key, "game.") || strings.HasPrefix(f.key, "changes")
}

// solutionFigures shows how the decisions and prices move with a factor, one of the
// game if there is any. Each combination of the game's other factors gets its own charts.
func (s *Sweep) solutionFigures(ranked []*factor) []Figure {
	if len(ranked) == 0 {
		return nil
	}
	x := ranked[max(0, slices.IndexFunc(ranked, (*factor).ofGame))]
	all := groupBy(slices.DeleteFunc(without(ranked, x), func(f *factor) bool { return !f.ofGame() }), len(s.Cells))
	var figures []Figure
	for k, g := range thin.Evenly(all, maxMaps) {
		for _, figure := range slices.Concat(
			s.solutionAgainst(x, g, "decision", func(run *Outcome) []measure.Named { return run.Decisions }),
			s.solutionAgainst(x, g, "price", func(run *Outcome) []measure.Named { return run.Prices }),
		) {
			figures = append(figures, numbered(figure, k, g, len(all)))
		}
	}
	return figures
}

// solutionAgainst has a line for each name, so that games of different sizes share those that they have.
func (s *Sweep) solutionAgainst(x *factor, g group, kind string, of func(*Outcome) []measure.Named) []Figure {
	var names []string
	// values has, for a name and each level of x, the value in each run.
	values := map[string][][]float64{}
	for _, cell := range g.cells {
		for _, run := range s.Cells[cell].Runs {
			if run.Status != measure.Converged && run.Status != measure.Completed {
				continue
			}
			for _, entry := range of(&run) {
				if values[entry.Name] == nil {
					names, values[entry.Name] = append(names, entry.Name), make([][]float64, len(x.levels))
				}
				values[entry.Name][x.of[cell]] = append(values[entry.Name][x.of[cell]], entry.Value)
			}
		}
	}
	names, narrowed := choose(s.choice(), names, func(name *string) []attribute { return []attribute{{kind, []string{*name}}} })
	if len(names) == 0 {
		return nil
	}
	caption := "Median and quartiles over the runs that converged or completed."
	if limit := lineLimit(narrowed); len(names) > limit {
		caption += fmt.Sprintf(" Shows the first %d lines; gnesim report --lines picks others, and decisions.csv has all.", limit)
		names = names[:limit]
	}
	axis, places := x.axis()
	plot := &chart.Lines{X: axis, Y: chart.Axis{Label: kind}, Points: true, Whole: true}
	for k, name := range names {
		series := chart.Series{Label: name, Style: chart.Style{Hue: k, Dash: k / chart.Hues}}
		for level, place := range places {
			if len(values[name][level]) > 0 {
				low, median, high := measure.Quartiles(values[name][level])
				series.X, series.Y = append(series.X, place), append(series.Y, median)
				series.Low, series.High = append(series.Low, low), append(series.High, high)
			}
		}
		plot.Series = append(plot.Series, series)
	}
	return []Figure{{ID: kind + "s", Title: capital(kind) + "s against " + x.name, Caption: caption, Chart: plot}}
}
