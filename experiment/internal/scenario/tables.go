package scenario

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/table"
	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// A table becomes the list of maps that the user could have written in its
// place, with the table's own file and lines, and is then read like one.

// layout is the columns that a kind of table may have.
type layout struct {
	numbers []string
	// labels maps each heading of a text column to its key.
	labels [][2]string
	// slots, if set, allows columns such as upper_3 for one slot.
	slots *roster
	// mostRows and groupedBy are those of table.Schema.
	mostRows  int
	groupedBy string
}

var (
	variableColumns = []string{"quadratic", "linear", "lower", "upper", "l1", "efficiency"}
	budgetColumns   = []string{"budget", "budget_min", "budget_max"}
	// blanks is what an empty cell stands for in a list with an entry per variable.
	blanks      = map[string]string{"quadratic": "0", "linear": "0", "lower": "0", "upper": "inf", "l1": "0", "efficiency": "1"}
	slotHeading = regexp.MustCompile(`^(?i:(quadratic|linear|lower|upper|l1))[ _.\[(]*([^\])]+)[\])]?$`)
)

func namedBy(headings ...string) [][2]string {
	labels := [][2]string{{"name", "name"}}
	for _, heading := range headings {
		labels = append(labels, [2]string{heading, "name"})
	}
	return labels
}

func (l layout) lookup(heading string) (table.Column, bool) {
	if key, ok := input.Match(heading, l.numbers); ok {
		return table.Column{Key: key, Number: true}, true
	}
	for _, label := range l.labels {
		if input.Fold(label[0]) == input.Fold(heading) {
			return table.Column{Key: label[1]}, true
		}
	}
	if parts := slotHeading.FindStringSubmatch(heading); parts != nil && l.slots != nil {
		if slot, ok := l.slots.lookup(l.slots.spelling(parts[2])); ok {
			return table.Column{Key: strings.ToLower(parts[1]), Entry: slot + 1, Number: true}, true
		}
	}
	return table.Column{}, false
}

// tableRow is one row of a table, whose cells are found by key.
type tableRow struct {
	*loadedTable
	*table.Record
}

type loadedTable struct {
	key     field
	file    string
	columns []table.Column
}

func (r tableRow) origin() tree.Origin { return tree.Origin{File: &r.file, Line: r.Line} }

// place blames the row.
func (r tableRow) place() field {
	f := r.key
	f.node = &tree.Node{Origin: r.origin()}
	return f
}

func (r tableRow) cell(key string) string {
	if i := slices.IndexFunc(r.columns[:len(r.Cells)], func(c table.Column) bool { return c.Key == key && c.Entry == 0 }); i >= 0 {
		return r.Cells[i]
	}
	return ""
}

func (r tableRow) scalar(value string) tree.Node { return tree.NewScalar(r.origin(), value) }

// entry collects the keys of one map.
type entry struct {
	keys  []string
	items []tree.Node
}

func (e *entry) add(key string, item tree.Node) {
	e.keys, e.items = append(e.keys, key), append(e.items, item)
}

// copyCells adds the cells of a row that are not empty.
func (e *entry) copyCells(r tableRow, keys ...string) {
	for _, key := range keys {
		if cell := r.cell(key); cell != "" {
			e.add(key, r.scalar(cell))
		}
	}
}

func (e *entry) node(r tableRow) tree.Node { return tree.NewMap(r.origin(), e.keys, e.items) }

// orTable lets a table stand for a list of blocks. toList is one of the methods that call fromTable.
func (f form[V]) orTable(toList func(field) field) form[V] {
	read := f.read
	f.schema = anyOf(f.schema, tableFile.schema)
	f.read = func(place field, v *V) { read(toList(place), v) }
	return f
}

// fromTable returns f itself unless it names a file, and then the list that convert makes of the rows.
func (f field) fromTable(l layout, convert func([]tableRow) []tree.Node) field {
	if !f.namesFile() && !f.is(tree.Map) {
		return f
	}
	source := f.dataFile(tableFile)
	schema := table.Schema{Lookup: l.lookup, Ignore: source.ignore, MostRows: l.mostRows, GroupedBy: l.groupedBy}
	for _, label := range l.labels {
		schema.Headings = append(schema.Headings, label[0])
	}
	schema.Headings = append(schema.Headings, l.numbers...)
	file, ok := source.load()
	if !ok {
		return f
	}
	records, err := table.ReadRecords(file, source.options, schema)
	if source.check(err); !f.spend(len(records.Rows) * len(records.Columns)) {
		return f
	}
	loaded, rows := &loadedTable{key: f, file: file.Name, columns: records.Columns}, make([]tableRow, len(records.Rows))
	for k := range rows {
		rows[k] = tableRow{loaded, &records.Rows[k]}
	}
	list := tree.NewList(f.node.Origin, convert(rows))
	f.tables[f.node], f.node = &list, &list
	return f
}

// eachRow converts rows one by one, until there is an error.
func eachRow[T any](rows []T, failed func(T) bool, convert func(T) tree.Node) []tree.Node {
	nodes := make([]tree.Node, 0, len(rows))
	for _, row := range rows {
		if failed(row) {
			break
		}
		nodes = append(nodes, convert(row))
	}
	return nodes
}

func (r tableRow) failed() bool { return r.key.err != nil }

func (f field) marketTable() field {
	l := layout{numbers: []string{"price", "slope", "capacity"}, labels: namedBy("market", "slot", "hour", "time", "period", "id"), mostRows: limits.Rows}
	return f.fromTable(l, func(rows []tableRow) []tree.Node {
		return eachRow(rows, tableRow.failed, func(r tableRow) tree.Node {
			var row entry
			row.copyCells(r, "name", "price", "slope", "capacity")
			return row.node(r)
		})
	})
}

// addBudget takes a player's budget from its rows, which must agree on it.
func (e *entry) addBudget(rows ...tableRow) {
	var cells [3]string
	for _, r := range rows {
		for k, key := range budgetColumns {
			cell := r.cell(key)
			if cell != "" && cells[k] != "" && !sameNumber(cell, cells[k]) {
				r.place().fail("%s is %s here and %s in an earlier row of the same player", key, cell, cells[k])
			}
			cells[k] = cmp.Or(cells[k], cell)
		}
	}
	switch first, ranged := rows[0], cells[1] != "" || cells[2] != ""; {
	case cells[0] != "" && ranged:
		first.place().fail("give either budget, or budget_min and budget_max")
	case cells[0] != "":
		e.add("budget", first.scalar(cells[0]))
	case ranged:
		ends := entry{[]string{"min", "max"}, []tree.Node{first.scalar(cmp.Or(cells[1], "-inf")), first.scalar(cmp.Or(cells[2], "inf"))}}
		e.add("budget", ends.node(first))
	}
}

// sameNumber compares two cells that are known to be numbers.
func sameNumber(a, b string) bool {
	x, _ := text.Number(a)
	y, _ := text.Number(b)
	return x == y
}
