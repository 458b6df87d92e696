package figure

import (
	"math"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/chart"
)

// Sweep is a grid of cells over some keys.
type Sweep struct {
	Keys  []string
	Cells []Cell
	// Choice may be nil.
	Choice *Choice
	// lineLimit is the most lines that a chart has.
	lineLimit int
}

func (s *Sweep) choice() *Choice {
	if s.Choice == nil {
		s.Choice = new(Choice)
	}
	return s.Choice
}

// Cell is one point of the grid, with a run per seed.
type Cell struct {
	Case   string
	Values []string
	Runs   []Outcome
}

// Outcome is one run.
type Outcome struct {
	Status string
	Final  measure.Sample
	Trace  measure.Trace
	// Decisions and Prices are those at its end.
	Decisions, Prices []measure.Named
	// Changes lists the steps of its changes. Recovery and TrackingError apply only if it has some.
	Changes                 []int64
	Recovery, TrackingError float64
}

// Overview returns the main convergence chart and the first chart of a cost, or
// nothing before a run has finished.
func (s *Sweep) Overview() []Figure {
	if !s.some(func(*Outcome) bool { return true }) {
		return nil
	}
	s.lineLimit = maxLines
	factors, steps := s.factors(), s.steps()
	groups, note := lines(factors, len(s.Cells), s.lineLimit)
	costs := s.costFigures(factors)
	return append(s.curves("convergence-steps", "Convergence against "+steps.name, groups, note, steps, s.mainError()), costs[:min(1, len(costs))]...)
}

// Figures returns every chart that applies, of the cells that the choice keeps.
// The first is the main convergence chart.
func (s *Sweep) Figures() []Figure {
	cells, narrowed := choose(s.choice(), s.Cells, s.attributes)
	s.Cells, s.lineLimit = cells, lineLimit(narrowed)
	if !s.some(func(*Outcome) bool { return true }) {
		return []Figure{{ID: "convergence-steps", Title: "Convergence", Caption: "No run has finished."}}
	}
	factors, steps, main := s.factors(), s.steps(), s.mainError()
	groups, note := lines(factors, len(s.Cells), s.lineLimit)
	// The bands are most of the work of a large sweep's report, so they share the cores.
	var parts []<-chan []Figure
	curves := func(id, title string, x, y quantity) {
		part := make(chan []Figure, 1)
		go func() { part <- s.curves(id, title, groups, note, x, y) }()
		parts = append(parts, part)
	}
	for _, x := range []quantity{steps, messages, samples, simulated, wall} {
		if x == steps || s.some(func(run *Outcome) bool { return x.field.Of(&run.Final) > 0 }) {
			curves("convergence-"+x.id, "Convergence against "+x.name, x, main)
		}
	}
	// Movement per round and per activation do not compare.
	mixed := steps == activations && s.some(inRounds)
	for _, y := range []quantity{residual, disagreement, violation, estimateDistance, estimateSpread, stepLength} {
		// A measure that never leaves 0, as in a game without shared rows, has nothing to show.
		if y != main && (y != stepLength || !mixed) && s.some(func(run *Outcome) bool { return y.positive(run.Trace) }) {
			curves(y.id, capital(y.name), steps, y)
		}
	}
	for _, name := range s.ownNames() {
		q := ownQuantity(name)
		curves(q.id, capital(q.name), steps, q)
	}
	costs := append(s.costFigures(factors), s.solutionFigures(byFitForAxis(factors))...)
	var figures []Figure
	for _, part := range parts {
		figures = append(figures, <-part...)
	}
	return slices.Insert(figures, min(1, len(figures)), costs...)
}

// ownNames lists the own measures of all the sweep's solvers.
func (s *Sweep) ownNames() []string {
	var names []string
	s.some(func(run *Outcome) bool {
		for _, name := range run.Final.OwnNames() {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		return false
	})
	return names
}

// changeMarks marks the changes on an axis of steps, if all runs have the same ones there.
func (s *Sweep) changeMarks(x quantity) []chart.Mark {
	var common []chart.Mark
	differ := s.some(func(run *Outcome) bool {
		var own []chart.Mark
		for _, step := range run.Changes {
			mark := eventMarks[measure.Change]
			mark.From = float64(step) * (x.field.Of(&run.Final) / float64(max(run.Final.Steps, 1)))
			mark.Until = mark.From
			own = append(own, mark)
		}
		// A run that ended early has only the first changes.
		shared := min(len(own), len(common))
		differs := !slices.Equal(own[:shared], common[:shared])
		common = append(common, own[shared:]...)
		return differs
	})
	if differ {
		return nil
	}
	return common
}

func (s *Sweep) some(holds func(*Outcome) bool) bool {
	for _, cell := range s.Cells {
		for r := range cell.Runs {
			if holds(&cell.Runs[r]) {
				return true
			}
		}
	}
	return false
}

// steps counts in rounds only if every run does, since a round is N activations.
func (s *Sweep) steps() quantity {
	if s.some(inRounds) && !s.some(func(run *Outcome) bool { return run.Final.Steps > 0 && !inRounds(run) }) {
		return rounds
	}
	return activations
}

func inRounds(run *Outcome) bool { return run.Final.Steps != run.Final.Activations }

// mainError is the distance, unless some run had no reference solution.
func (s *Sweep) mainError() quantity {
	if s.some(func(run *Outcome) bool {
		return math.IsNaN(run.Final.Distance) && run.Status != measure.Diverged && !math.IsNaN(run.Final.Residual)
	}) {
		return residual
	}
	return distance
}

func (s *Sweep) runs(cells ...int) []Outcome {
	var runs []Outcome
	for _, cell := range cells {
		runs = append(runs, s.Cells[cell].Runs...)
	}
	return runs
}

// curves returns one figure of y against x, or none if no run has them.
func (s *Sweep) curves(id, title string, groups []group, note string, x, y quantity) []Figure {
	lines := &chart.Lines{X: x.axis(), Y: y.logAxis()}
	var ends []float64
	caption := ""
	for _, g := range groups {
		series, ok := band(s.runs(g.cells...), x.field, y.field)
		if !ok || x.id != rounds.id && series.X[len(series.X)-1] == 0 {
			continue
		}
		if series.Low != nil {
			caption = "Median over seeds, with a band between the quartiles, until half of the runs have ended."
		}
		series.Label, series.Style = g.label, g.style
		lines.Series = append(lines.Series, series)
		if end := series.X[len(series.X)-1]; end > 0 {
			ends = append(ends, end)
		}
	}
	if len(lines.Series) == 0 {
		return nil
	}
	if x.id == rounds.id {
		lines.Marks = s.changeMarks(x)
	}
	if strings.HasPrefix(y.field.Name, measure.OwnPrefix) {
		fitScale(lines)
		caption = ownCaption + " " + caption
	}
	// On a linear axis, most curves would hide in the first few points.
	short, _, _ := measure.Quartiles(ends)
	if x == samples || len(ends) > 0 && ends[len(ends)-1] > min(15*short, 100*ends[0]) {
		logX(lines)
	}
	return []Figure{{ID: id, Title: title, Caption: strings.TrimSpace(caption + note), Chart: lines}}
}
