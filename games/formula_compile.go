package games

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gnesim/gnesim/games/internal/expression"
	"github.com/gnesim/gnesim/games/internal/syntax"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/triplet"
)

// objectiveTexts are the texts of a player's problem. One of cost and gradient is set.
type objectiveTexts struct {
	// cost is the cost or the payoff.
	cost                  *syntax.Text
	gradient, constraints []*syntax.Text
}

func (m member) parseObjective() (t objectiveTexts, err error) {
	spec := m.spec
	switch hasGradient := len(spec.Gradient) > 0; {
	case spec.Cost != "" && (spec.Payoff != "" || hasGradient), spec.Payoff != "" && hasGradient:
		return t, input.Errorf(m.objectiveKey(), "a player has only one of cost, payoff and gradient")
	case hasGradient:
		t.gradient, err = parseAll(m.key("gradient"), spec.Gradient, false)
	case spec.Cost == "" && spec.Payoff == "":
		return t, input.Errorf(m.objectiveKey(), "the formula is missing; a player needs a cost, a payoff or a gradient")
	default:
		t.cost, err = syntax.Formula(m.objectiveKey(), cmp.Or(spec.Cost, spec.Payoff))
	}
	if err == nil {
		t.constraints, err = parseAll(m.key("constraints"), spec.OwnConstraints, false)
	}
	return t, err
}

func (b *formulaBuilder) compilePlayers() error {
	b.players, b.game.Linear = make([]compiledPlayer, len(b.members)), &LinearField{}
	for first, end := 0, 0; first < len(b.members); first = end {
		for end < len(b.members) && b.members[end].isLike(b.members[first]) {
			end++
		}
		if err := b.compileAlike(first, end); err != nil {
			return err
		}
	}
	return nil
}

// isLike reports whether two players are of one family, or both of none.
func (m member) isLike(other member) bool {
	return m.spec == other.spec || m.spec.For == "" && other.spec.For == ""
}

// compileAlike compiles a run of players, of whom the first ones foretell whether the rest are within the limits.
func (b *formulaBuilder) compileAlike(first, end int) (err error) {
	forecast := b.graph.NewForecast()
	var texts objectiveTexts
	for i := first; i < end; i++ {
		if m := b.members[i]; i == first || m.spec != b.members[i-1].spec {
			if texts, err = m.parseObjective(); err != nil {
				return err
			}
		}
		if err := b.graph.Temporarily(func() error { return b.compilePlayer(i, &texts) }); err != nil {
			return err
		}
		if err := forecast.Next(end - 1 - i); err != nil {
			return input.Under("players", err)
		}
	}
	return nil
}

func (b *formulaBuilder) compilePlayer(i int, texts *objectiveTexts) (err error) {
	m, compiled := b.members[i], &b.players[i]
	cost, gradient, err := b.readObjective(i, texts)
	if err != nil {
		return err
	}
	if err := b.compileGradient(i, gradient); err != nil {
		return m.scope.Blame(m.objectiveKey(), err)
	}
	if texts.cost != nil {
		// A cost whose expectation is out of reach has no value. That is no fault, since solving needs only the gradient's.
		b.graph.Attempt(func() { b.compileValue(i, cost) })
	}
	if err := b.compileOwn(i, texts.constraints); err != nil {
		return err
	}
	compiled.shares, err = b.compileRows(i, b.parts[i])
	return input.Under("constraints", err)
}

// readObjective returns a player's sampled gradient, and its cost if it has one.
func (b *formulaBuilder) readObjective(i int, texts *objectiveTexts) (cost expression.Node, gradient []expression.Node, err error) {
	m, player := b.members[i], &b.game.Players[i]
	if texts.cost == nil {
		gradient, err = b.readGradient(m, texts.gradient, player.Size())
		return 0, gradient, err
	}
	if cost, err = b.graph.Read(m.scope, texts.cost, texts.cost.Items[0]); err != nil {
		return 0, nil, err
	}
	if player.Maximises {
		cost = b.graph.Negate(cost)
	}
	partials, err := b.graph.Partials(cost, i)
	gradient = make([]expression.Node, player.Size())
	for _, p := range partials {
		gradient[p.Variable-player.Offset] = p.Slope
	}
	return cost, gradient, m.scope.Blame(texts.cost.Key, err)
}

func (b *formulaBuilder) readGradient(m member, texts []*syntax.Text, size int) (gradient []expression.Node, err error) {
	room := expression.Limit{Most: expression.MaxVariables, Things: "variables"}
	_, err = b.eachItem(m.scope, texts, room, func(s expression.Scope, text *syntax.Text, item *syntax.Node, _ int) error {
		entry, err := b.graph.Read(s, text, item)
		gradient = append(gradient, entry)
		return err
	})
	if err == nil && len(gradient) != size {
		err = m.scope.Blame(m.key("gradient"), fmt.Errorf("%s: it gives %d entries in all, but needs one per variable (%d)",
			input.Quote(texts[0].Source), len(gradient), size))
	}
	return gradient, err
}

func (b *formulaBuilder) compileGradient(i int, sampled []expression.Node) error {
	graph, c := b.graph, &b.players[i]
	expected, err := graph.Expect(sampled...)
	if err != nil {
		return err
	}
	c.expected = graph.Compile(expected...)
	if slices.ContainsFunc(sampled, graph.IsRandom) {
		b.game.Noisy = true
		c.sampled, c.oneDraw = graph.Compile(sampled...), graph.AffineInRandoms(sampled...)
		for _, k := range c.sampled.Randoms {
			c.randoms = append(c.randoms, b.randoms[k])
			c.oneDraw = c.oneDraw && b.randoms[k].noise.std > 0
		}
	}
	b.kinked = b.kinked || slices.ContainsFunc(sampled, graph.HasKink)
	b.affine = b.affine && !slices.ContainsFunc(expected, func(n expression.Node) bool { return !graph.IsAffine(n) })
	return b.extendLinear(b.game.Players[i].Offset, expected)
}

// extendLinear adds a gradient to the linear field. It drops the field once a gradient is not
// affine, or shared sums would make the matrix much larger than the game's Sums.
func (b *formulaBuilder) extendLinear(firstRow int, gradient []expression.Node) error {
	const mostSummedEntries = 1 << 20
	for a, entry := range gradient {
		_, sums := b.graph.Inputs(entry)
		for _, sum := range sums {
			b.summedEntries += len(sum.Tape.Variables)
		}
		if !b.affine || b.summedEntries > mostSummedEntries {
			b.game.Linear = nil
			return nil
		}
		var row []Entry
		constant, _ := b.graph.Affine(entry, func(variable int, coefficient float64) {
			row = append(row, Entry{Row: int32(firstRow + a), Col: int32(variable), Value: coefficient})
		})
		if len(sums) == 0 && b.graph.Reserve(entryBytes*len(row)) != nil {
			break
		}
		field := b.game.Linear
		field.M, field.Q = append(field.M, triplet.Nonzeros(row, triplet.ByRow)...), append(field.Q, constant)
	}
	return b.graph.Err()
}

func (b *formulaBuilder) compileValue(i int, cost expression.Node) {
	c := &b.players[i]
	expected, err := b.graph.Expect(cost)
	if err != nil {
		return
	}
	c.whole = b.graph.Compile(expected...)
	rivals, sums := b.inputs(i, c.gradient())
	valueRivals, valueSums := b.inputs(i, c.whole)
	if isSubset(valueRivals, rivals) && !slices.ContainsFunc(valueSums, func(s *expression.Sum) bool { return !slices.Contains(sums, s) }) {
		c.value = c.whole
		return
	}
	if known, err := b.graph.KnownPart(expected[0], i, rivals, sums); err == nil {
		c.value = b.graph.Compile(known)
	}
}

// isSubset reports whether all of part is in a rising list.
func isSubset(part, rising []int) bool {
	return !slices.ContainsFunc(part, func(j int) bool {
		_, found := slices.BinarySearch(rising, j)
		return !found
	})
}

// compileSums numbers the shared sums that gradients read, and compiles each player's terms of them.
func (b *formulaBuilder) compileSums() error {
	var sums []*expression.Sum
	b.sumNumbers = map[*expression.Sum]int{}
	described := &Sums{Players: make([]SumPlayer, len(b.players)), Affine: b.affine}
	for i := range b.players {
		player := &described.Players[i]
		for _, sum := range b.players[i].gradient().Sums {
			if _, numbered := b.sumNumbers[sum]; !numbered {
				b.sumNumbers[sum], sums = len(sums), append(sums, sum)
			}
			player.Reads = append(player.Reads, b.sumNumbers[sum])
		}
		slices.Sort(player.Reads)
	}
	if len(sums) == 0 {
		return nil
	}
	for k, sum := range sums {
		described.Constant = append(described.Constant, sum.Constant)
		for _, i := range sum.Players {
			described.Players[i].Adds = append(described.Players[i].Adds, k)
		}
	}
	for i := range b.players {
		player := &described.Players[i]
		player.Rivals, _ = b.inputs(i, b.players[i].gradient())
		err := b.graph.Temporarily(func() error {
			terms := make([]expression.Node, len(player.Adds))
			for position, k := range player.Adds {
				terms[position] = b.graph.Terms(sums[k], i)
			}
			b.players[i].terms = b.graph.Compile(terms...)
			return b.graph.Reserve(8 * len(player.Rivals))
		})
		if err != nil {
			return input.Under("players", err)
		}
	}
	b.game.Sums = described
	return nil
}
