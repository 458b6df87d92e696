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

// Tables returns the players, the shared rows and any own constraints, for people
// to read. Those of a large game are shortened.
func (o *Outcome) Tables() []metrics.Table {
	tables := []metrics.Table{o.playerTable(), o.rowTable()}
	if own := o.ownTable(); len(own.Rows) > 0 {
		tables = append(tables, own)
	}
	return tables
}

func (o *Outcome) playerTable() metrics.Table {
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
	// Payoffs are shown as they were given, unless other players have costs.
	measure, sign := "cost", 1.0
	if costed && !slices.ContainsFunc(o.Players, func(p PlayerOutcome) bool { return !p.Maximises }) {
		measure, sign = "payoff", -1
	}
	players := metrics.Table{Title: "Players", Header: columns("player", measure, "could gain", "decision")}
	players.Rows = shortened(len(o.Players), "players", func(i int) []string {
		p := &o.Players[i]
		return columns(label(p.Name, i), figure(sign*p.Cost), fmt.Sprintf("%.2g", p.Gain), p.decision())
	})
	if o.Local {
		players.Title += " at a local equilibrium"
	}
	if verified {
		most := slices.MaxFunc(o.Players, func(a, b PlayerOutcome) int { return cmp.Compare(a.Gain, b.Gain) })
		players.Title += fmt.Sprintf(" (the most that one could gain by its best response is %.2g)", most.Gain)
	}
	return players
}

func (o *Outcome) rowTable() metrics.Table {
	constraints := o.Constraints
	if len(constraints) == 0 {
		constraints = convert(o.Rows, func(r RowOutcome) ConstraintOutcome {
			return ConstraintOutcome{r.Name, relation(r.Equality), r.Use, r.Bound, r.Price}
		})
	}
	rows := shortened(len(constraints), "rows", func(r int) []string { return constraints[r].cells(r) })
	return metrics.Table{Title: "Shared rows", Header: []string{"row", "use", "", "bound", "price"}, Rows: rows}
}

func (o *Outcome) ownTable() metrics.Table {
	var places [][2]int
	for i := range o.Players {
		for k := range o.Players[i].Constraints {
			places = append(places, [2]int{i, k})
		}
	}
	rows := shortened(len(places), "constraints", func(n int) []string {
		i, k := places[n][0], places[n][1]
		return append([]string{label(o.Players[i].Name, i)}, o.Players[i].Constraints[k].cells(k)...)
	})
	return metrics.Table{Title: "Own constraints", Header: []string{"player", "constraint", "use", "", "bound", "multiplier"}, Rows: rows}
}

func (c *ConstraintOutcome) cells(index int) []string {
	return []string{label(c.Name, index), figure(c.Left), strings.Replace(c.Relation, "==", "=", 1), figure(c.Right), figure(c.Multiplier)}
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
