package experiment

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/metrics"
)

// Facts returns the run in a few labelled lines, for people to read.
func (r *Result) Facts() []metrics.Fact {
	var facts []metrics.Fact
	add := func(name, format string, args ...any) {
		facts = append(facts, metrics.Fact{Name: name, Value: fmt.Sprintf(format, args...)})
	}
	measure := func(name string, value float64) {
		if !math.IsNaN(value) {
			add(name, "%.3g", value)
		}
	}
	unit := "activations"
	if r.Synchronous {
		unit = "rounds"
	}
	add("status", "%s", r.Status)
	add("solver", "%s, on the %s engine, seed %d", r.Solver, r.Engine, r.Seed)
	add("steps", "%d %s in %.3g s", r.Steps, unit, r.Seconds)
	add("step sizes", "%s", r.StepSizes)
	if b := r.Batch; b != nil && b.Scale != 0 {
		add("batch", "%g + %g (k + %g)^%g", b.Base, b.Scale, b.Offset, b.Power)
	} else if b != nil {
		add("batch", "%g", b.Base)
	}
	measure("distance", r.Distance)
	measure("residual", r.Residual)
	if len(r.Rows) > 0 {
		measure("disagreement", r.Disagreement)
		measure("violation", r.Violation)
	}
	measure("estimate distance", r.EstimateDistance)
	measure("estimate spread", r.EstimateSpread)
	add("messages", "%d, with %d numbers", r.Messages, r.Numbers)
	if r.Drops > 0 {
		add("dropped", "%d", r.Drops)
	}
	if r.MaxFaultAge > 0 {
		add("age from faults", "at most %d steps", r.MaxFaultAge)
	}
	if !r.Synchronous {
		add("staleness", "at most %d steps", r.MaxStaleness)
	}
	if r.Samples > 0 {
		add("samples", "%d", r.Samples)
	}
	if !math.IsNaN(r.SimulatedSeconds) {
		add("simulated time", "%.4g s, players idle for %.1f%% of it", r.SimulatedSeconds, 100*r.IdleShare)
	}
	add("state per player", "at most %d numbers", r.StatePerPlayer)
	return facts
}

// Tables returns the players and the shared rows, for people to read. Those of
// a large game are shortened.
func (o *Outcome) Tables() []metrics.Table {
	verified := slices.ContainsFunc(o.Players, func(p PlayerOutcome) bool { return !math.IsNaN(p.Gain) })
	costed := slices.ContainsFunc(o.Players, func(p PlayerOutcome) bool { return !math.IsNaN(p.Cost) })
	columns := func(name, cost, gain, decision string) []string {
		cells := []string{name}
		if costed {
			cells = append(cells, cost)
		}
		if verified {
			cells = append(cells, gain)
		}
		return append(cells, decision)
	}
	players := metrics.Table{Title: "Players", Header: columns("player", "cost", "could gain", "decision")}
	players.Rows = shortened(len(o.Players), "players", func(i int) []string {
		p := &o.Players[i]
		return columns(label(p.Name, i), figure(p.Cost), fmt.Sprintf("%.2g", p.Gain), p.decision())
	})
	if verified {
		most := slices.MaxFunc(o.Players, func(a, b PlayerOutcome) int { return cmp.Compare(a.Gain, b.Gain) })
		players.Title += fmt.Sprintf(" (the most that one could gain by its best response is %.2g)", most.Gain)
	}
	rows := metrics.Table{Title: "Shared rows", Header: []string{"row", "use", "", "bound", "price"}}
	rows.Rows = shortened(len(o.Rows), "rows", func(r int) []string {
		row, relation := &o.Rows[r], "<="
		if row.Equality {
			relation = "="
		}
		return []string{label(row.Name, r), figure(row.Use), relation, figure(row.Bound), figure(row.Price)}
	})
	return []metrics.Table{players, rows}
}

func shortened(n int, what string, row func(int) []string) [][]string {
	const most, shown = 24, 10
	var rows [][]string
	for k := range n {
		if n > most && k == shown {
			more := make([]string, len(rows[0]))
			more[0], more[len(more)-1] = "...", fmt.Sprintf("%d more %s", n-shown, what)
			return append(rows, more)
		}
		rows = append(rows, row(k))
	}
	return rows
}

func (p *PlayerOutcome) decision() string {
	const most = 12
	var parts []string
	for a, value := range p.X[:min(len(p.X), most)] {
		if len(p.Variables) > 0 && p.Variables[a] != "" {
			parts = append(parts, p.Variables[a]+"="+figure(value))
		} else {
			parts = append(parts, figure(value))
		}
	}
	if len(p.X) > most {
		parts = append(parts, fmt.Sprintf("and %d more", len(p.X)-most))
	}
	return strings.Join(parts, "  ")
}

func label(name string, index int) string {
	if name == "" {
		return strconv.Itoa(index + 1)
	}
	return name
}

// figure has the six digits that the default target makes good.
func figure(value float64) string { return strconv.FormatFloat(value+0, 'g', 6, 64) }
