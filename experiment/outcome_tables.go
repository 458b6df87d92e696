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
