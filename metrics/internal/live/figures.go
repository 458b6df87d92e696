package live

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/chart"
	"github.com/gnesim/gnesim/metrics/internal/figure"
)

// rateWindows is about how many stretches of a run have their throughput drawn.
const rateWindows = 40

// newGraph returns nil if the run has none.
func (s *snapshot) newGraph() *figure.Graph {
	graph := s.info.Graph
	if graph == nil {
		return nil
	}
	var names []string
	if game := s.info.Game; game != nil && len(game.Players) <= figure.MaxPlayers {
		for i := range game.Players {
			names = append(names, game.Players[i].Name)
		}
	}
	return figure.NewGraph(graph.Players(), graph.EdgeCount(), graph.Edges, names)
}

func (s *snapshot) figures(graph *figure.Graph) []figure.Figure {
	if len(s.moments) == 0 {
		return nil
	}
	run := figure.Run{
		Trace: s.column, Synchronous: s.info.Synchronous, Diverged: s.status == measure.Diverged,
		TargetDistance: s.info.TargetDistance, TargetResidual: s.info.TargetResidual,
	}
	figures := []figure.Figure{run.Convergence()}
	if len(s.excerpt.Decisions) > 0 {
		figures = append(figures, s.decisions())
	}
	if len(s.excerpt.Multipliers) > 0 {
		figures = append(figures, s.multipliers())
	}
	if graph != nil {
		figures = append(figures, graph.Activity(s.activations, s.info.MaxDelay > 0, s.staleLinks))
	}
	staleness := figure.Staleness(s.staleness)
	if staleness.Chart == nil && s.info.Synchronous {
		staleness.Caption = "Under a barrier, no read is stale."
	}
	figures = append(figures, staleness, s.throughput(), run.Agreement())
	return append(figures, run.Estimates()...)
}

func (s *snapshot) column(kind *measure.Field) []float64 {
	values := make([]float64, len(s.moments))
	for k := range s.moments {
		values[k] = kind.Of(&s.moments[k].row)
	}
	return values
}

func (s *snapshot) stepName() string {
	if s.info.Synchronous {
		return "rounds"
	}
	return "activations"
}

// paths draws the excerpt's values from first on, one line for each of entries.
func (s *snapshot) paths(label string, first int, entries []measure.Entry, look func(measure.Entry) (string, chart.Style)) *chart.Lines {
	lines := &chart.Lines{X: chart.Axis{Label: s.stepName(), FromZero: true, Whole: true}, Y: chart.Axis{Label: label}, Bare: true}
	steps := s.column(measure.Steps)
	for e, entry := range entries {
		series := chart.Series{X: steps, Y: make([]float64, len(steps))}
		series.Label, series.Style = look(entry)
		for k := range s.moments {
			series.Y[k] = s.moments[k].values[first+e]
		}
		lines.Series = append(lines.Series, series)
	}
	return lines
}

func (s *snapshot) decisions() figure.Figure {
	game := s.info.Game
	lines := s.paths("decision", 0, s.excerpt.Decisions, func(e measure.Entry) (string, chart.Style) {
		style := chart.Style{Hue: e.Player, Dash: e.Index}
		if e.Index > 0 {
			return "", style
		}
		return cmp.Or(game.Players[e.Player].Name, fmt.Sprint("player ", e.Player+1)), style
	})
	caption := "One colour per player, and one line per variable." + part(s.excerpt.Players, len(game.Players), "players")
	for i := range s.excerpt.Players {
		if game.Players[i].Size() > maxVariables {
			caption += fmt.Sprintf(" At most %d variables of each are shown.", maxVariables)
			break
		}
	}
	return figure.Figure{ID: "decisions", Title: "Decisions", Caption: caption, Chart: lines}
}

func (s *snapshot) multipliers() figure.Figure {
	game := s.info.Game
	lines := s.paths("multiplier", len(s.excerpt.Decisions), s.excerpt.Multipliers, func(e measure.Entry) (string, chart.Style) {
		style := chart.Style{Hue: e.Index, Dash: e.Index}
		if e.Player > 0 {
			return "", style
		}
		return cmp.Or(game.Rows[e.Index].Name, fmt.Sprint("shared row ", e.Index+1)), style
	})
	caption := "One line per player. Lines of one colour merge as the players agree on that row's price." +
		part(s.excerpt.Players, len(game.Players), "players") + part(s.excerpt.Rows, len(game.Rows), "rows")
	return figure.Figure{ID: "multipliers", Title: "Multipliers", Caption: caption, Chart: lines}
}

func part(shown, all int, things string) string {
	if shown == all {
		return ""
	}
	return fmt.Sprintf(" The first %d of %s %s are shown.", shown, whole(float64(all)), things)
}

// rates returns the steps per second over stretches of the run, and the middle of
// each. A stretch spans several frames, as a paced run moves in bursts.
func (s *snapshot) rates() (seconds, rates []float64) {
	end := &s.moments[len(s.moments)-1].row
	window := max(end.Seconds/rateWindows, min(end.Seconds/10, 0.5))
	for k := len(s.moments) - 2; k >= 0; k-- {
		start := &s.moments[k].row
		if span := end.Seconds - start.Seconds; span > window {
			seconds = append(seconds, start.Seconds+span/2)
			rates = append(rates, float64(end.Steps-start.Steps)/span)
			end = start
		}
	}
	slices.Reverse(seconds)
	slices.Reverse(rates)
	return seconds, rates
}

func (s *snapshot) rate() float64 {
	if _, rates := s.rates(); len(rates) > 0 {
		return rates[len(rates)-1]
	}
	return math.NaN()
}

func (s *snapshot) throughput() figure.Figure {
	seconds, rates := s.rates()
	return figure.Figure{ID: "throughput", Title: "Throughput", Chart: &chart.Lines{
		X:      chart.Axis{Label: "wall time (s)", FromZero: true},
		Y:      chart.Axis{Label: s.stepName() + " per second", FromZero: true},
		Series: []chart.Series{{X: seconds, Y: rates}},
	}}
}
