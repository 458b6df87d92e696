package games

import (
	"cmp"
	"slices"

	"github.com/gnesim/gnesim/internal/input"
)

// CustomRow is a nonlinear shared constraint of a Custom game: the sum of its terms
// is at most Bound, or equals it. It separates by player if each term has one player.
type CustomRow struct {
	// Name may be empty.
	Name     string
	Terms    []CustomTerm
	Bound    float64
	Equality bool
}

// CustomTerm is a function of some players' decisions. Its functions get that of Players[k] in x[k].
type CustomTerm struct {
	// Players count from 0. Each must have the others among its Rivals.
	Players []int
	Value   func(x [][]float64) float64
	// Gradient writes to dst the gradient of Value in x[k]. It finds dst zeroed.
	Gradient func(dst []float64, k int, x [][]float64)
}

// CustomConstraint binds one player of a Custom game: Value is at most Bound, or
// equals it. Its functions take the arguments of the player's Gradient.
type CustomConstraint struct {
	// Name may be empty.
	Name  string
	Value func(own []float64, rivals [][]float64) float64
	// Gradient writes to dst the gradient of Value in own. It finds dst zeroed.
	Gradient func(dst, own []float64, rivals [][]float64)
	Bound    float64
	Equality bool
	// Coupled must be set if the functions read rivals. Otherwise they get nil for it.
	Coupled bool
}

// customPart is a function that one player evaluates for a row.
type customPart struct {
	row      int
	value    func(own []float64, rivals [][]float64) float64
	gradient func(dst, own []float64, rivals [][]float64)
}

// describeRows checks the nonlinear shared rows.
func (c *Custom) describeRows() ([]Row, error) {
	rows := make([]Row, len(c.Nonlinear))
	for r, row := range c.Nonlinear {
		key := nth("nonlinear", r)
		if err := checkNumber(key+".bound", row.Bound); err != nil {
			return nil, err
		}
		if len(row.Terms) == 0 {
			return nil, input.Errorf(key+".terms", "a row needs at least one term")
		}
		rows[r] = Row{Name: row.Name, Bound: row.Bound, Equality: row.Equality, Nonlinear: true}
		for k, term := range row.Terms {
			if err := term.check(c.Players); err != nil {
				return nil, input.Under(nth(key+".terms", k), err)
			}
			rows[r].Coupled = rows[r].Coupled || len(term.Players) > 1
		}
	}
	return rows, nil
}

func (t *CustomTerm) check(players []CustomPlayer) error {
	if t.Value == nil || t.Gradient == nil || len(t.Players) == 0 {
		return input.Errorf("", "a term needs Players, a Value function and a Gradient function")
	}
	for k, i := range t.Players {
		if i < 0 || i >= len(players) || slices.Contains(t.Players[:k], i) {
			return input.Errorf(nth("players", k), "the index %d is repeated, or not between 0 and %d", i, len(players)-1)
		}
		for _, j := range t.Players {
			if _, isRival := slices.BinarySearch(players[i].Rivals, j); j != i && players[i].Rivals != nil && !isRival {
				return input.Errorf(nth("players", k), "the player with index %d must have %d among its Rivals", i, j)
			}
		}
	}
	return nil
}

// addShares gives the players their parts of the nonlinear rows, of which the r-th has become the game's row place[r].
func (c *Custom) addShares(game *Game, place []int) {
	type held struct {
		row  int
		term CustomTerm
	}
	terms := make([][]held, len(game.Players))
	for r, row := range c.Nonlinear {
		for _, term := range row.Terms {
			term.Players = slices.Clone(term.Players)
			for _, i := range term.Players {
				terms[i] = append(terms[i], held{place[r], term})
			}
		}
	}
	for i, own := range terms {
		if len(own) == 0 {
			continue
		}
		player, rows := &game.Players[i], make([]int, len(own))
		slices.SortStableFunc(own, func(a, b held) int { return cmp.Compare(a.row, b.row) })
		for k := range own {
			rows[k] = own[k].row
		}
		player.Shares = &Shares{Rows: slices.Compact(rows), Oracle: func() ConstraintOracle {
			parts := make([]customPart, len(own))
			for k, h := range own {
				parts[k] = h.term.partOf(i, h.row, player.Cost)
			}
			return newCustomRowsOracle(parts, player.Size())
		}}
	}
}

// partOf returns a player's part of the term, for one goroutine.
func (t CustomTerm) partOf(player, row int, cost Cost) customPart {
	x, slots, self := make([][]float64, len(t.Players)), make([]int, len(t.Players)), slices.Index(t.Players, player)
	if len(t.Players) > 1 {
		rivals := cost.Rivals()
		for k, j := range t.Players {
			slots[k], _ = slices.BinarySearch(rivals, j)
		}
	}
	gather := func(own []float64, rivals [][]float64) [][]float64 {
		for k, slot := range slots {
			if x[k] = own; k != self {
				x[k] = rivals[slot]
			}
		}
		return x
	}
	return customPart{
		row:      row,
		value:    func(own []float64, rivals [][]float64) float64 { return t.Value(gather(own, rivals)) / float64(len(x)) },
		gradient: func(dst, own []float64, rivals [][]float64) { t.Gradient(dst, self, gather(own, rivals)) },
	}
}

// ownRowsOf checks a player's own constraints, and returns nil if it has none.
func ownRowsOf(constraints []CustomConstraint, size int) (*OwnRows, error) {
	if len(constraints) == 0 {
		return nil, nil
	}
	rows := make([]Row, len(constraints))
	for k, c := range constraints {
		if c.Value == nil || c.Gradient == nil {
			return nil, input.Errorf(nth("constraints", k), "a constraint needs a Value function and a Gradient function")
		}
		if err := checkNumber(nth("constraints", k)+".bound", c.Bound); err != nil {
			return nil, err
		}
		rows[k] = Row{Name: c.Name, Bound: c.Bound, Equality: c.Equality, Nonlinear: true, Coupled: c.Coupled}
	}
	sorted, place := inequalitiesFirst(rows)
	parts := make([]customPart, len(rows))
	for k, c := range constraints {
		part := customPart{row: place[k], value: c.Value, gradient: c.Gradient}
		if !c.Coupled {
			part.value = func(own []float64, _ [][]float64) float64 { return c.Value(own, nil) }
			part.gradient = func(dst, own []float64, _ [][]float64) { c.Gradient(dst, own, nil) }
		}
		parts[part.row] = part
	}
	return &OwnRows{Rows: sorted, Oracle: func() ConstraintOracle { return newCustomRowsOracle(parts, size) }}, nil
}

// customRowsOracle evaluates parts that are sorted by row. Its Jacobian is dense in each of their rows.
type customRowsOracle struct {
	parts    []customPart
	jacobian []Entry
	gradient []float64
}

func newCustomRowsOracle(parts []customPart, size int) *customRowsOracle {
	o := &customRowsOracle{parts: parts, gradient: make([]float64, size)}
	for k, part := range parts {
		for a := 0; a < size && (k == 0 || part.row != parts[k-1].row); a++ {
			o.jacobian = append(o.jacobian, Entry{Row: int32(part.row), Col: int32(a)})
		}
	}
	return o
}

func (o *customRowsOracle) AddValues(dst, own []float64, rivals [][]float64) {
	for _, part := range o.parts {
		dst[part.row] += part.value(own, rivals)
	}
}

func (o *customRowsOracle) Jacobian(own []float64, rivals [][]float64) []Entry {
	for k := range o.jacobian {
		o.jacobian[k].Value = 0
	}
	entries := o.jacobian
	for _, part := range o.parts {
		if int(entries[0].Row) != part.row {
			entries = entries[len(o.gradient):]
		}
		clear(o.gradient)
		part.gradient(o.gradient, own, rivals)
		for a, slope := range o.gradient {
			entries[a].Value += slope
		}
	}
	return o.jacobian
}
