package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/table"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// firmTable reads a table with a row per firm, or per firm and market.
func (f field) firmTable() field {
	markets := f.markets
	l := layout{
		numbers:   slices.Concat(variableColumns, budgetColumns),
		labels:    append(namedBy("firm", "player", "id"), [2]string{"market", "markets"}, [2]string{"markets", "markets"}),
		mostRows:  limits.Players,
		groupedBy: "name",
	}
	return f.fromTable(l, func(rows []tableRow) []tree.Node {
		failed := func([]tableRow) bool { return f.err != nil }
		return eachRow(groupByName(rows), failed, func(rows []tableRow) tree.Node { return firmNode(rows, markets) })
	})
}

// groupByName groups the rows of each firm, in the order of their first rows.
func groupByName(rows []tableRow) [][]tableRow {
	var groups [][]tableRow
	hasNames := slices.ContainsFunc(rows, func(r tableRow) bool { return r.cell("name") != "" })
	position, lookalikes := make(map[string]int), make(map[string]string)
	for _, r := range rows {
		name := cleanLabel(r.cell("name"))
		if name == "" && hasNames {
			r.place().fail("this row has no name; repeat a firm's name in each of its rows")
		}
		i, seen := position[strings.ToLower(name)]
		if !seen || name == "" {
			i, groups = len(groups), append(groups, nil)
			position[strings.ToLower(name)] = i
			warnOfLookalike(r, name, lookalikes)
		} else if first := groups[i][0]; cleanLabel(first.cell("name")) != name {
			r.place().fail("this row's name differs only in letter case from that on line %d; spell them alike if they are one firm", first.Line)
		}
		groups[i] = append(groups[i], r)
	}
	return groups
}

// warnOfLookalike tells of a new firm whose name may be a slip for an earlier one's.
func warnOfLookalike(r tableRow, name string, seen map[string]string) {
	key := strings.TrimRight(input.Fold(name), ".,;:")
	if earlier, ok := seen[key]; ok && name != "" {
		r.key.warn(fmt.Sprintf("%s:%d: %s and %s were read as two firms; spell them alike if they are one", r.file, r.Line, input.Quote(earlier), input.Quote(name)))
	}
	seen[key] = name
}

func firmNode(rows []tableRow, markets *roster) tree.Node {
	var (
		firm   entry
		first  = rows[0]
		served []tree.Node
		// sources has the row of each market served.
		sources []tableRow
	)
	firm.copyCells(first, "name")
	firm.addBudget(rows...)
	for _, r := range rows {
		labels := splitMarkets(r.cell("markets"), markets)
		hasColumn := slices.Contains(r.columns, table.Column{Key: "markets"})
		if len(labels) == 0 && (len(rows) > 1 || hasColumn && !strings.EqualFold(r.cell("markets"), "all")) {
			r.place().fail("this row names no market; give one, several, or for a firm with one row, all")
		}
		for _, label := range labels {
			served, sources = append(served, r.scalar(markets.spelling(label))), append(sources, r)
		}
	}
	if len(served) > 0 {
		firm.add("markets", tree.NewList(first.origin(), served))
	}
	if len(rows) == 1 {
		firm.copyCells(first, variableColumns...)
		return firm.node(first)
	}
	for _, key := range variableColumns {
		if slices.ContainsFunc(rows, func(r tableRow) bool { return r.cell(key) != "" }) && first.place().spend(len(sources)) {
			values := make([]tree.Node, len(sources))
			for a, r := range sources {
				values[a] = r.scalar(cmp.Or(r.cell(key), blanks[key]))
			}
			firm.add(key, tree.NewList(first.origin(), values))
		}
	}
	return firm.node(first)
}

// splitMarkets cuts a cell such as "1 3" or "North Sea; Baltic" into its markets.
func splitMarkets(cell string, markets *roster) []string {
	if _, ok := markets.named(cell); ok {
		return []string{cell}
	}
	if strings.EqualFold(cell, "all") {
		return nil
	}
	var labels []string
	for part := range strings.FieldsFuncSeq(strings.Trim(cell, "[]"), func(r rune) bool { return strings.ContainsRune(",;|", r) }) {
		if _, ok := markets.named(part); ok {
			labels = append(labels, part)
		} else {
			labels = append(labels, strings.Fields(part)...)
		}
	}
	return labels
}

// agentTable reads a table with a row per player, such as a fleet of vehicles.
func (f field) agentTable() field {
	slots := f.markets
	l := layout{
		numbers:  slices.Concat(variableColumns[:len(variableColumns)-1], budgetColumns),
		labels:   append(namedBy("vehicle", "player", "id"), [2]string{"first_slot", "first_slot"}, [2]string{"last_slot", "last_slot"}),
		slots:    slots,
		mostRows: limits.Players,
	}
	return f.fromTable(l, func(rows []tableRow) []tree.Node {
		checkVariables(f, len(rows)*slots.size())
		return eachRow(rows, tableRow.failed, func(r tableRow) tree.Node { return agentNode(r, slots) })
	})
}

func agentNode(r tableRow, slots *roster) tree.Node {
	var agent entry
	agent.copyCells(r, "name")
	agent.addBudget(r)
	present := r.window(slots)
	for _, key := range variableColumns {
		values := r.perSlot(key, slots.size())
		if present != nil && (key == "upper" || key == "lower" && (values != nil || r.cell(key) != "")) {
			if values == nil {
				values = r.repeated(key, slots.size())
			}
			for slot := range values {
				if !present(slot) {
					values[slot].Text = "0"
				}
			}
		}
		if values == nil {
			agent.copyCells(r, key)
		} else {
			agent.add(key, tree.NewList(r.origin(), values))
		}
	}
	return agent.node(r)
}

// window tells in which slots a player is present, or is nil for all. A window
// that ends before it starts wraps around, as a night does.
func (r tableRow) window(slots *roster) func(slot int) bool {
	from, to := r.cell("first_slot"), r.cell("last_slot")
	if from == "" && to == "" {
		return nil
	}
	first, last := 0, slots.size()-1
	if from != "" {
		first = slots.find(r.place(), slots.spelling(from))
	}
	if to != "" {
		last = slots.find(r.place(), slots.spelling(to))
	}
	if first > last {
		return func(slot int) bool { return slot >= first || slot <= last }
	}
	return func(slot int) bool { return slot >= first && slot <= last }
}

// perSlot returns a key's value in each slot, or nil if the row has none for a single slot.
func (r tableRow) perSlot(key string, slots int) []tree.Node {
	var values []tree.Node
	for i, cell := range r.Cells {
		if column := r.columns[i]; column.Key == key && column.Entry > 0 && cell != "" {
			if values == nil {
				values = r.repeated(key, slots)
			}
			values[column.Entry-1].Text = cell
		}
	}
	return values
}

func (r tableRow) repeated(key string, slots int) []tree.Node {
	r.place().spend(slots)
	return slices.Repeat([]tree.Node{r.scalar(cmp.Or(r.cell(key), blanks[key]))}, slots)
}
