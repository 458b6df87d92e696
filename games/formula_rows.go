package games

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games/internal/expression"
	"github.com/gnesim/gnesim/games/internal/syntax"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// shared is the Player of a Written constraint that binds all.
const shared = -1

// entryBytes is the size of an Entry.
const entryBytes = 16

// rowPart is a nonlinear function that a player evaluates: its value in a row, and what has that row's slopes.
type rowPart struct {
	row           int
	value, sloped expression.Node
}

// addRow takes one of the rows excess ≤ 0, or = 0, that a written constraint becomes.
type addRow func(written *Written, row Row, excess expression.Node) error

// readConstraint reads a text for every value of its clauses, and appends to b.written.
func (b *formulaBuilder) readConstraint(scope expression.Scope, text *syntax.Text, player int, around func(func() error) error, add addRow) error {
	if len(text.Items) > 1 {
		return input.Errorf(text.Key, "%s: write each constraint as an entry of its own", input.Quote(text.Source))
	}
	room := expression.Limit{Most: limits.Rows - len(b.written), Things: "constraints"}
	return b.graph.Each(scope, text, room, func(s expression.Scope) error {
		return around(func() error {
			c, err := b.graph.ReadComparison(s, text, text.Items[0])
			if err != nil {
				return err
			}
			written := Written{Name: text.Body + s.Suffix(), Relation: c.Relation, Player: player}
			if err := b.addCases(&written, c, s.Suffix() != "", add); err != nil {
				return s.Blame(text.Key, fmt.Errorf("%s: %w", input.Quote(text.Body), err))
			}
			return nil
		})
	})
}

// addCases turns a constraint into rows. One of many that indices make may turn out to hold no variable, and is then left out.
func (b *formulaBuilder) addCases(written *Written, c expression.Comparison, indexed bool, add addRow) (err error) {
	graph, equality := b.graph, c.Relation == "=="
	switch {
	case graph.IsRandom(c.Left) || graph.IsRandom(c.Right):
		return errors.New("a constraint cannot hold a random variable")
	case graph.IsConstant(c.Excess) && !indexed:
		return errors.New("it constrains no variable")
	case !graph.IsConstant(c.Excess) && written.Player != shared && !graph.Holds(c.Excess, written.Player):
		return errors.New("it holds none of this player's variables; a constraint that binds everyone goes under the game's constraints")
	}
	cases := []expression.Node{c.Excess}
	if !equality {
		if cases, err = graph.Cases(c.Excess, b.bounds); err != nil {
			return err
		}
	}
	for _, excess := range cases {
		if value, _ := graph.SplitConstant(excess); graph.IsConstant(excess) && (value > 0 || equality && value != 0) {
			return errors.New("it cannot hold, whatever the decisions")
		}
	}
	if cases = slices.DeleteFunc(cases, graph.IsConstant); len(cases) == 0 {
		return nil
	}
	for k, excess := range cases {
		row := Row{Name: written.Name, Equality: equality, Nonlinear: !graph.IsAffine(excess)}
		if len(cases) > 1 {
			row.Name = fmt.Sprintf("%s, case %d", row.Name, k+1)
		}
		if err := errors.Join(add(written, row, excess), graph.Reserve(len(row.Name))); err != nil {
			return err
		}
		b.kinked = b.kinked || graph.HasKink(excess)
	}
	written.Sides = sidesOf(graph.Compile(c.Left, c.Right))
	b.written = append(b.written, *written)
	return nil
}

// bounds returns a range that holds a variable, also while its player is away and it is 0.
func (b *formulaBuilder) bounds(variable int) (lower, upper float64) {
	player := &b.game.Players[b.owners[variable]]
	return min(player.Set.Lower[variable-player.Offset], 0), max(player.Set.Upper[variable-player.Offset], 0)
}

func sidesOf(tape *expression.Tape) func(x []float64) (left, right float64) {
	return func(x []float64) (left, right float64) {
		var sides [2]float64
		tape.At(&expression.Point{X: x}, 0).Evaluate(sides[:])
		return sides[0], sides[1]
	}
}

// readShared reads the shared constraints, and makes the game of the players.
func (b *formulaBuilder) readShared(players []Player, sources []string) (err error) {
	b.game, b.owners = &Game{Players: players}, b.graph.Owners()
	var rows []Row
	var entries []Entry
	add := func(written *Written, row Row, excess expression.Node) error {
		r, before := len(rows), len(entries)
		if r == limits.Rows {
			return fmt.Errorf("the game has more than %d shared rows", limits.Rows)
		}
		constant, parts, coupled, err := b.graph.Separate(excess, func(variable int, coefficient float64) {
			entries = append(entries, Entry{Row: int32(r), Col: int32(variable), Value: coefficient})
		})
		for _, part := range parts {
			b.parts[part.Player] = append(b.parts[part.Player], rowPart{row: r, value: part.Share, sloped: part.Whole})
		}
		if len(parts) > 0 {
			b.graph.Keep()
		}
		// Subtracting from 0 keeps a bound of 0 from printing as -0.
		row.Bound, row.Nonlinear, row.Coupled = 0-constant, len(parts) > 0, coupled
		rows, written.Rows = append(rows, row), append(written.Rows, r)
		return errors.Join(err, b.graph.Reserve(entryBytes*(len(entries)-before)))
	}
	for k, source := range sources {
		text, err := syntax.List(nth("constraints", k), source)
		if err != nil {
			return err
		}
		if err := b.readConstraint(expression.Scope{}, text, shared, b.graph.Temporarily, add); err != nil {
			return err
		}
	}
	var place []int
	if b.game, place, err = assemble(players, rows, entries); err != nil {
		return err
	}
	moveWritten(b.written, place)
	for _, parts := range b.parts {
		moveParts(parts, place)
	}
	return nil
}

func moveWritten(constraints []Written, place []int) {
	for _, written := range constraints {
		for k, r := range written.Rows {
			written.Rows[k] = place[r]
		}
	}
}

func moveParts(parts []rowPart, place []int) {
	for k := range parts {
		parts[k].row = place[parts[k].row]
	}
	slices.SortFunc(parts, func(p, q rowPart) int { return p.row - q.row })
}

// compileOwn reads a player's own constraints. Those that are affine in its variables alone join its set.
func (b *formulaBuilder) compileOwn(i int, texts []*syntax.Text) (err error) {
	m, player, compiled := b.members[i], &b.game.Players[i], &b.players[i]
	var rows []Row
	var parts []rowPart
	add := func(written *Written, row Row, excess expression.Node) error {
		holders, sums := b.graph.Inputs(excess)
		if row.Coupled = len(sums) > 0 || !slices.Equal(holders, []int{i}); !row.Coupled && !row.Nonlinear {
			written.Local = append(written.Local, len(player.Set.Constraints))
			return b.addLocalRow(player, excess, row.Equality)
		}
		constant, rest := b.graph.SplitConstant(excess)
		row.Bound, written.Rows = 0-constant, append(written.Rows, len(rows))
		rows, parts = append(rows, row), append(parts, rowPart{row: len(rows), value: rest, sloped: rest})
		return nil
	}
	first, localRows := len(b.written), len(player.Set.Constraints)
	for _, text := range texts {
		if err := b.readConstraint(m.scope, text, i, func(read func() error) error { return read() }, add); err != nil {
			return err
		}
	}
	if len(player.Set.Constraints) > localRows && player.Set.isEmpty() {
		return m.scope.Blame(m.key("constraints"), errors.New("no point meets these constraints together with the player's bounds"))
	}
	sorted, place := inequalitiesFirst(rows)
	moveWritten(b.written[first:], place)
	moveParts(parts, place)
	compiled.ownRows = sorted
	compiled.own, err = b.compileRows(i, parts)
	return m.scope.Blame(m.key("constraints"), err)
}

func (b *formulaBuilder) addLocalRow(player *Player, excess expression.Node, equality bool) error {
	if err := b.graph.Reserve(8 * player.Size()); err != nil {
		return err
	}
	row := LocalConstraint{Coefficients: make([]float64, player.Size()), Min: math.Inf(-1)}
	constant, _ := b.graph.Affine(excess, func(variable int, coefficient float64) { row.Coefficients[variable-player.Offset] = coefficient })
	if row.Max = 0 - constant; equality {
		row.Min = row.Max
	}
	player.Set.Constraints = append(player.Set.Constraints, row)
	return nil
}

// compileRows compiles a player's parts of rows, and returns nil if there are none.
func (b *formulaBuilder) compileRows(i int, parts []rowPart) (*compiledRows, error) {
	if len(parts) == 0 {
		return nil, nil
	}
	rows := &compiledRows{}
	var values, slopes []expression.Node
	for _, part := range parts {
		partials, err := b.graph.Partials(part.sloped, i)
		if err != nil {
			return nil, err
		}
		rows.rows, values = append(rows.rows, part.row), append(values, part.value)
		for _, p := range partials {
			rows.pattern = append(rows.pattern, Entry{Row: int32(part.row), Col: int32(p.Variable - b.game.Players[i].Offset)})
			slopes = append(slopes, p.Slope)
		}
	}
	rows.values, rows.slopes = b.graph.Compile(values...), b.graph.Compile(slopes...)
	return rows, b.graph.Reserve(entryBytes * len(slopes))
}
