package expression

import (
	"cmp"
	"slices"
)

// manyPlayers is the least number of players whose sum is kept as one node.
const manyPlayers = 32

// Sum is a sum whose terms each belong to one player, and which expressions take as
// an input instead of holding its terms. It never changes.
type Sum struct {
	// Constant is its constant term, and Tape gives its whole value.
	Constant float64
	Tape     *Tape
	// Players lists those who have a term in it, in rising order.
	Players []int

	// whole is the sum with its terms, and leaf the node that stands for it.
	whole, leaf Node
	// Those of terms from starts[k] to starts[k+1] are Players[k]'s.
	terms  []term
	starts []int32
	affine bool
}

// share returns one node in place of n, if that is a sum of many players' own terms.
func (g *Graph) share(n Node) Node {
	if sum := g.sumOf[n]; sum != nil {
		return sum.leaf
	}
	whole := g.nodes[n]
	if len(whole.terms) < manyPlayers || whole.traits&(hasRandom|hasShared) != 0 {
		return n
	}
	type owned struct {
		term
		player int
	}
	terms := make([]owned, len(whole.terms))
	for k, t := range whole.terms {
		players := g.Players(t.node)
		if len(players) != 1 {
			return n
		}
		terms[k] = owned{t, players[0]}
	}
	slices.SortFunc(terms, func(a, b owned) int { return cmp.Or(a.player-b.player, int(a.node-b.node)) })
	sum := &Sum{Constant: whole.value, whole: n, affine: g.IsAffine(n), terms: make([]term, len(terms))}
	for k, t := range terms {
		if sum.terms[k] = t.term; k == 0 || t.player != terms[k-1].player {
			sum.Players, sum.starts = append(sum.Players, t.player), append(sum.starts, int32(k))
		}
	}
	if len(sum.Players) < manyPlayers {
		return n
	}
	sum.starts, sum.Tape = append(sum.starts, int32(len(terms))), g.Compile(n)
	sum.leaf = g.intern(node{identity: identity{op: opShared, a: Node(len(g.sums))}, traits: whole.traits | hasShared})
	g.sums, g.sumOf[n] = append(g.sums, sum), sum
	g.Keep()
	return sum.leaf
}

// Terms returns a player's terms of a sum, or 0 if it has none.
func (g *Graph) Terms(sum *Sum, player int) Node {
	k, found := slices.BinarySearch(sum.Players, player)
	if !found {
		return 0
	}
	return g.sum(0, sum.terms[sum.starts[k]:sum.starts[k+1]]...)
}

// Has reports whether a player has a term in the sum.
func (s *Sum) Has(player int) bool {
	_, found := slices.BinarySearch(s.Players, player)
	return found
}

// Inputs lists the players whose variables n holds outside shared sums, in rising order, and those sums.
func (g *Graph) Inputs(n Node) (players []int, sums []*Sum) {
	for _, part := range g.walk(hasVariable, n) {
		switch leaf := &g.nodes[part]; leaf.op {
		case opVariable:
			players = append(players, int(g.owners[leaf.a]))
		case opShared:
			sums = append(sums, g.sums[leaf.a])
		default:
		}
	}
	slices.Sort(players)
	return slices.Compact(players), sums
}

// Holds reports whether n holds a variable of a player.
func (g *Graph) Holds(n Node, player int) bool {
	players, sums := g.Inputs(n)
	return slices.Contains(players, player) || slices.ContainsFunc(sums, func(s *Sum) bool { return s.Has(player) })
}

// Players lists all players whose variables n holds, in rising order.
func (g *Graph) Players(n Node) []int {
	players, sums := g.Inputs(n)
	for _, sum := range sums {
		g.spend(len(sum.Players))
	}
	return WithPlayersOf(players, sums)
}

// WithPlayersOf adds to a rising list of players those who have a term in one of the sums.
func WithPlayersOf(players []int, sums []*Sum) []int {
	for k, sum := range sums {
		if k == 0 || !slices.Equal(sum.Players, sums[k-1].Players) {
			players = append(players, sum.Players...)
			slices.Sort(players)
			players = slices.Compact(players)
		}
	}
	return players
}

// KnownPart returns n as far as a player can evaluate it from its own variables and the given
// rivals and sums. That differs from n only by an amount that the player cannot change,
// provided that those are all the inputs of its gradient. Other variables may remain, and count as 0.
func (g *Graph) KnownPart(n Node, player int, rivals []int, known []*Sum) (Node, error) {
	unknownPlayer := func(j int) bool {
		_, isRival := slices.BinarySearch(rivals, j)
		return !isRival
	}
	changes := map[Node]Node{}
	offset, terms := g.asSum(n)
	kept := slices.DeleteFunc(slices.Clone(terms), func(t term) bool {
		players, sums := g.Inputs(t.node)
		sums = slices.DeleteFunc(sums, func(s *Sum) bool { return slices.Contains(known, s) })
		for _, sum := range sums {
			changes[sum.leaf] = g.Terms(sum, player)
		}
		return !g.spend(1) || (len(sums) > 0 || slices.ContainsFunc(players, unknownPlayer)) && !g.Holds(t.node, player)
	})
	if n = g.sum(offset, kept...); len(changes) > 0 {
		n = substitution{graph: g, root: n, parts: g.walk(hasShared, n)}.with(changes)
	}
	return n, g.err
}
