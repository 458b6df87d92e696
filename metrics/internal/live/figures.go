package live

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/chart"
	"github.com/gnesim/gnesim/metrics/internal/figure"
	"github.com/gnesim/gnesim/metrics/internal/health"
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

func (s *snapshot) sampleAt(k int) *measure.Sample { return &s.points[k].sample }

func (s *snapshot) latest() *measure.Sample { return s.sampleAt(len(s.points) - 1) }

// figures needs at least one point.
func (s *snapshot) figures(graph *figure.Graph, report *health.Report) []figure.Figure {
	run := figure.Run{
		Trace: measure.TraceOf(len(s.points), s.sampleAt), Synchronous: s.info.Synchronous, Diverged: s.status == measure.Diverged,
		TargetDistance: s.info.TargetDistance, TargetResidual: s.info.TargetResidual,
		Own: s.latest().OwnNames(), Trajectory: s.trajectory(), Events: s.events(),
	}
	figures := []figure.Figure{run.Convergence()}
	for _, paths := range run.Paths() {
		paths.Caption += s.excerptInWords()
		figures = append(figures, paths)
	}
	if graph.Drawn() {
		figures = append(figures, graph.Health(report))
	} else if len(report.Activations) > 0 {
		figures = append(figures, figure.Speeds(report))
	}
	staleness := figure.Staleness(s.staleness)
	if staleness.Chart == nil && s.info.Synchronous {
		staleness.Caption = "Under a barrier, no read is stale."
	}
	name := func(i int) string { return cmp.Or(s.info.PlayerName(i), fmt.Sprint("player ", i+1)) }
	return slices.Concat(figures, figure.Slowest(report, name), figure.WorstLinks(report),
		[]figure.Figure{staleness, s.throughput(), run.Agreement()}, run.Estimates(), run.OwnMeasures())
}

func (s *snapshot) events() []measure.Event {
	events := s.info.FaultEvents()
	for _, step := range s.changeSteps {
		events = append(events, measure.Event{Kind: measure.Change, Text: "a change", From: float64(step), Until: float64(step)})
	}
	return events
}

func (s *snapshot) trajectory() *measure.Trajectory {
	t, game := &measure.Trajectory{Steps: measure.TraceOf(len(s.points), s.sampleAt)(measure.Steps)}, s.info.Game
	for e, entry := range slices.Concat(s.excerpt.Decisions, s.excerpt.Multipliers) {
		player := &game.Players[entry.Player]
		path := measure.Path{Player: entry.Player, Index: entry.Index, PlayerName: player.Name, Values: make([]float64, len(s.points))}
		for k := range s.points {
			path.Values[k] = s.points[k].values[e]
		}
		if e >= len(s.excerpt.Decisions) {
			path.Column, path.Name = measure.MultiplierColumn(entry.Player, entry.Index), game.Rows[entry.Index].Name
			t.Multipliers = append(t.Multipliers, path)
			continue
		}
		if path.Column = measure.DecisionColumn(entry.Offset); entry.Index < len(player.Variables) {
			path.Name = player.Variables[entry.Index]
		}
		t.Decisions = append(t.Decisions, path)
	}
	return t
}

// excerptInWords says how much of the game the page follows, unless that is all of it.
func (s *snapshot) excerptInWords() string {
	game, e := s.info.Game, &s.excerpt
	if len(e.Decisions) == game.Size() && e.Rows == len(game.Rows) {
		return ""
	}
	return fmt.Sprintf(" The page follows the first %d of %s players, with at most %d variables and %d shared rows.",
		e.Players, whole(float64(len(game.Players))), maxVariables, maxRows)
}

func (s *snapshot) stepName() string {
	if s.info.Synchronous {
		return "rounds"
	}
	return "activations"
}

// rates returns the steps per second over stretches of the run, and the middle of
// each. A stretch spans several frames, as a paced run moves in bursts.
func (s *snapshot) rates() (seconds, rates []float64) {
	end := s.latest()
	window := max(end.Seconds/rateWindows, min(end.Seconds/10, 0.5))
	for k := len(s.points) - 2; k >= 0; k-- {
		start := s.sampleAt(k)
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
