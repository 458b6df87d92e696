package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/chart"
)

const (
	// A chart draws at most maxPaths decisions or multipliers, or maxChosenPaths if the user chose them.
	maxPaths       = 150
	maxChosenPaths = 2000
	// A row is named by its formula, which past maxRowName bytes would fill the legend.
	maxRowName = 24
	// black is the hue of a line whose colour means nothing.
	black = 6
)

// trajectoryFigures draws decisions and multipliers apart and together, against
// steps and, under a clock, against simulated time.
func (r *Run) trajectoryFigures() []Figure {
	axes := []quantity{r.steps()}
	if seconds := r.Trajectory.Seconds; len(seconds) > 0 && finite.All(seconds) {
		axes = append(axes, simulated)
	}
	var figures []Figure
	for _, x := range axes {
		apart, together := r.paths(x), r.paths(x)
		if len(together) == 2 {
			apart = append(apart, Figure{
				ID: "decisions-multipliers", Title: "Decisions and multipliers",
				Caption: "The two charts as one figure.",
				Chart:   chart.Stack{together[0].Chart.(*chart.Lines), together[1].Chart.(*chart.Lines)},
			})
		}
		for _, f := range apart {
			if x == simulated {
				f.ID, f.Title = f.ID+"-"+x.id, f.Title+" against "+x.name
			}
			figures = append(figures, f)
		}
	}
	return figures
}

// Paths shows the decisions and the multipliers against steps.
func (r *Run) Paths() []Figure { return r.paths(r.steps()) }

// paths returns a figure of the decisions and one of the multipliers, unless there are none.
func (r *Run) paths(x quantity) []Figure {
	var figures []Figure
	if paths, note := r.choosePaths(r.Trajectory.Decisions, "decision", "variable"); len(paths) > 0 {
		lines := r.drawPaths(x, "decision", paths)
		caption := styleDecisions(lines, paths) + note + eventsInWords(r.Events)
		figures = append(figures, Figure{ID: "decisions", Title: "Decisions", Caption: caption, Chart: lines})
	}
	if paths, note := r.choosePaths(r.Trajectory.Multipliers, "multiplier", "row"); len(paths) > 0 {
		lines := r.drawPaths(x, "multiplier", paths)
		caption := styleMultipliers(lines, paths) + note
		figures = append(figures, Figure{ID: "multipliers", Title: "Multipliers", Caption: caption, Chart: lines})
	}
	return figures
}

// choosePaths returns the paths to draw, and a note on those left out. indexKey says what a path's Index counts.
func (r *Run) choosePaths(all []measure.Path, kind, indexKey string) (paths []measure.Path, note string) {
	paths, narrowed := choose(r.choice(), all, func(p *measure.Path) []attribute {
		return []attribute{
			{"player", []string{p.PlayerName, strconv.Itoa(p.Player + 1)}},
			{indexKey, []string{p.Name, strconv.Itoa(p.Index + 1)}},
			{kind, []string{p.Column}},
		}
	})
	limit := maxPaths
	if narrowed {
		limit = maxChosenPaths
	}
	if len(paths) > limit {
		// The chart ends with a whole player, unless the first alone has too many lines.
		if cut := slices.IndexFunc(paths, func(p measure.Path) bool { return p.Player == paths[limit].Player }); cut > 0 {
			limit = cut
		}
		note = fmt.Sprintf(" Shows the first %s of %s lines; gnesim report --lines picks others.", count(limit), count(len(paths)))
		paths = paths[:limit]
	}
	if t := r.Trajectory; t.Thinned {
		note += fmt.Sprintf(" Drawn through %s evenly chosen rows of the trajectory.", count(len(t.Steps)))
	}
	return paths, note
}

func (r *Run) drawPaths(x quantity, label string, paths []measure.Path) *chart.Lines {
	t := r.Trajectory
	xs := t.Steps
	if x == simulated {
		xs = t.Seconds
	}
	lines := &chart.Lines{
		X: x.axis(), Y: chart.Axis{Label: label}, Bare: len(paths) > chart.Hues, Whole: !r.Diverged,
		GuideLabel: "equilibrium", Marks: marks(r.Events, r.finestTrace(), x),
	}
	// All players' multipliers for a row have one equilibrium.
	drawn := map[string]bool{}
	for _, p := range paths {
		lines.Series = append(lines.Series, chart.Series{Name: p.Column, X: xs, Y: p.Values, Diverged: r.Diverged})
		guide := chart.Series{Name: "equilibrium " + p.Column}
		if label == "multiplier" {
			guide.Name = "equilibrium " + measure.PriceColumn(p.Index)
		}
		for k, level := range p.Equilibria {
			from, until := interpolate(t.Steps, xs, t.GameSteps[k]), xs[len(xs)-1]
			if k+1 < len(t.GameSteps) {
				until = min(until, interpolate(t.Steps, xs, t.GameSteps[k+1]))
			}
			if from <= until {
				guide.X, guide.Y = append(guide.X, from, until), append(guide.Y, level, level)
			}
		}
		if !drawn[guide.Name] && slices.ContainsFunc(guide.Y, func(y float64) bool { return !math.IsNaN(y) }) {
			lines.Guides, drawn[guide.Name] = append(lines.Guides, guide), true
		}
	}
	return lines
}

// finestTrace relates steps to time by the trajectory if it can, since that has more rows than the trace.
func (r *Run) finestTrace() measure.Trace {
	t := r.Trajectory
	if len(t.Seconds) == 0 {
		return r.Trace
	}
	return func(field *measure.Field) []float64 {
		if field == measure.SimulatedSeconds {
			return t.Seconds
		}
		return t.Steps
	}
}

func playerLabel(p *measure.Path) string {
	return cmp.Or(p.PlayerName, fmt.Sprint("player ", p.Player+1))
}

// ranks numbers the values that the paths have of something, in the order in which they first come.
func ranks(paths []measure.Path, of func(*measure.Path) int) map[int]int {
	ranks := map[int]int{}
	for k := range paths {
		if _, known := ranks[of(&paths[k])]; !known {
			ranks[of(&paths[k])] = len(ranks)
		}
	}
	return ranks
}

// colourByPlayer gives each player a colour, and returns what that means. A player
// keeps its colour in every chart if the players drawn are among the first few.
func colourByPlayer(lines *chart.Lines, paths []measure.Path) (players int, caption string) {
	rank := ranks(paths, func(p *measure.Path) int { return p.Player })
	for k := range paths {
		series, p := &lines.Series[k], &paths[k]
		if series.Style.Hue = rank[p.Player]; paths[len(paths)-1].Player < chart.Hues {
			series.Style.Hue = p.Player
		}
		if len(rank) <= chart.Hues {
			series.Label = playerLabel(p)
		}
	}
	if len(rank) > chart.Hues {
		return len(rank), fmt.Sprintf("The colours of the %s players repeat.", count(len(rank)))
	}
	return len(rank), "One colour for each player."
}

func styleDecisions(lines *chart.Lines, paths []measure.Path) (caption string) {
	players, caption := colourByPlayer(lines, paths)
	if players == len(paths) {
		return caption
	}
	if players > 1 {
		return caption + " One line for each variable."
	}
	for k, p := range paths {
		series := &lines.Series[k]
		if series.Style, series.Label = (chart.Style{Hue: k}), ""; len(paths) <= chart.Hues {
			series.Label = cmp.Or(p.Name, fmt.Sprint("variable ", p.Index+1))
		}
	}
	return "The variables of " + playerLabel(&paths[0]) + "."
}

// styleMultipliers tells the rows apart by dash or, where the players are too many to have a colour each, by colour.
func styleMultipliers(lines *chart.Lines, paths []measure.Path) (caption string) {
	players, caption := colourByPlayer(lines, paths)
	rank := ranks(paths, func(p *measure.Path) int { return p.Index })
	styles, styleOf := chart.Dashes, func(row int) chart.Style { return chart.Style{Hue: black, Dash: row} }
	if players > chart.Hues {
		styles, styleOf = chart.Hues, func(row int) chart.Style { return chart.Style{Hue: row} }
		caption = "One colour for each shared row, and one line for each player."
	}
	for k, p := range paths {
		series, style := &lines.Series[k], styleOf(rank[p.Index])
		if players == 1 || players > chart.Hues {
			series.Style, series.Label, lines.Bare = style, "", true
		} else if len(rank) <= styles {
			// The legend has a player's colour from its first, solid line.
			series.Style.Dash = style.Dash
		}
		if len(rank) > 1 && len(rank) <= styles && rank[p.Index] == len(lines.Keys) {
			lines.Keys = append(lines.Keys, chart.Key{Label: rowLabel(&p), Style: style})
		}
	}
	if players == 1 {
		return "The multipliers of " + playerLabel(&paths[0]) + "."
	}
	return caption + " The lines of a shared row merge as the players agree on its price."
}

func rowLabel(p *measure.Path) string {
	if p.Name == "" || len(p.Name) > maxRowName {
		return fmt.Sprint("row ", p.Index+1)
	}
	return p.Name
}
