package games

import "slices"

// Shares are one player's parts of the nonlinear shared rows. With h_i those
// parts, a shared row is Σ_i (A_i x_i + h_i) ≤ Bound. A term in the variables of
// one player is that player's. A term in those of several is split evenly among them.
type Shares struct {
	// Rows lists, in rising order, the shared rows in which the player has a part.
	Rows []int
	// Oracle returns an evaluator for one goroutine. Its rows are those of Game.Rows.
	Oracle func() ConstraintOracle
}

// OwnRows are constraints c(x) ≤ Bound, or = Bound, that bind one player alone and
// are not part of its Set: each is nonlinear, or holds the variables of others.
type OwnRows struct {
	// Rows has the inequalities first.
	Rows []Row
	// Oracle returns an evaluator of c for one goroutine. Its rows are those of Rows.
	Oracle func() ConstraintOracle
}

// ConstraintOracle evaluates a player's Shares or OwnRows without allocating. Its
// arguments are those of Oracle.Gradient, and rivals may be nil unless a row is Coupled.
// Outside a row's domain, the results hold a NaN or an infinity.
type ConstraintOracle interface {
	// AddValues adds the player's value of each row, without the bound, to that row's entry of dst.
	AddValues(dst, own []float64, rivals [][]float64)
	// Jacobian returns the derivatives in the player's own variables, sorted by row
	// and then column. For Shares they are those of Σ_j h_j, the whole nonlinear part.
	// Every call gives the same positions, in memory that the next call overwrites.
	Jacobian(own []float64, rivals [][]float64) []Entry
}

// HasNonlinearRows reports whether some shared row is not affine.
func (g *Game) HasNonlinearRows() bool {
	return slices.ContainsFunc(g.Rows, func(row Row) bool { return row.Nonlinear })
}

// HasOwnRows reports whether some player has a constraint outside its Set.
func (g *Game) HasOwnRows() bool {
	for i := range g.Players {
		if g.Players[i].Own != nil {
			return true
		}
	}
	return false
}

// HasCoupledRows reports whether some player needs its rivals' decisions to evaluate a row, shared or its own.
func (g *Game) HasCoupledRows() bool {
	for i := range g.Players {
		if own := g.Players[i].Own; own != nil && slices.ContainsFunc(own.Rows, Row.isCoupled) {
			return true
		}
	}
	return slices.ContainsFunc(g.Rows, Row.isCoupled)
}

func (r Row) isCoupled() bool { return r.Coupled }

// Usage writes the value of each shared row, without its bound, to dst. For an affine row that is Ax.
func (g *Game) Usage(dst, x []float64) { g.NewUsage()(dst, x) }

// NewUsage returns Usage as a function that serves one goroutine, and does not allocate.
func (g *Game) NewUsage() func(dst, x []float64) {
	if !g.HasNonlinearRows() {
		return g.affineUsage
	}
	oracles, rivals := make([]ConstraintOracle, len(g.Players)), make([][]int, len(g.Players))
	for i := range g.Players {
		if shares := g.Players[i].Shares; shares != nil {
			oracles[i] = shares.Oracle()
			if slices.ContainsFunc(shares.Rows, func(r int) bool { return g.Rows[r].Coupled }) {
				rivals[i] = g.Players[i].Cost.Rivals()
			}
		}
	}
	views := make([][]float64, 0, len(g.Players))
	return func(dst, x []float64) {
		g.affineUsage(dst, x)
		for i, oracle := range oracles {
			if oracle != nil {
				oracle.AddValues(dst, g.Players[i].block(x), g.blocks(views, rivals[i], x))
			}
		}
	}
}

func (g *Game) affineUsage(dst, x []float64) {
	clear(dst)
	for i := range g.Players {
		player := &g.Players[i]
		block := player.block(x)
		for _, e := range player.A {
			dst[e.Row] += float64(e.Value * block[e.Col])
		}
	}
}

// Written is a constraint of a Formula game as the user wrote it, for one value of its indices.
//
// It became the row left − right ≤ 0 or = 0, or right − left ≤ 0 for >=, with the
// constant moved to the bound. One with abs, min or max may have become several
// rows. Its multiplier is the sum of theirs.
type Written struct {
	// Name is the text, followed by the values of its indices.
	Name string
	// Relation is "<=", ">=" or "==".
	Relation string
	// Player is the one that it binds, or -1 if it is shared.
	Player int
	// Rows lists what it became among Game.Rows if it is shared, and else among the
	// player's Own.Rows. Local lists what it became among the player's Set.Constraints.
	Rows, Local []int
	// Sides returns its two sides at the stacked decision x. Goroutines may share it.
	Sides func(x []float64) (left, right float64)
}
