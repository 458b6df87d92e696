package solvers

import (
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/stepsize"
)

// nonlinearRows is what a player has beside A_i: its part h_i of the nonlinear
// shared rows, and its own constraints c(x) ≤ 0 with their multipliers ν.
type nonlinearRows struct {
	local *Local
	// nu is the only state.
	nu []float64

	// shares and own are nil if the player has none of that kind.
	shares, own games.ConstraintOracle
	// absent holds the parts of players who are away, if this one stands in for them.
	absent []absentShare

	// nuSteps has the step of each entry of ν, and eta relaxes it.
	nuSteps, nuFloor []float64
	eta              float64

	entries       []games.Entry
	atX, atNext   []float64
	ownX, ownNext []float64
}

type absentShare struct {
	oracle games.ConstraintOracle
	zero   []float64
	view   *rivalView
}

const undefinedConstraint = "a constraint of %s has a NaN or infinite value"

// newNonlinearRows returns nil if the player has no such rows. It takes over ν from the game before.
func newNonlinearRows(l *Local) *nonlinearRows {
	r, p := l.run, l.player
	var absent []absentShare
	if l.index == r.standIn {
		for j, away := range r.Away {
			if other := &r.Game.Players[j]; away && other.Shares != nil {
				absent = append(absent, absentShare{other.Shares.Oracle(), r.zeros[:other.Size()], newRivalView(l, j)})
			}
		}
	}
	if p.Shares == nil && p.Own == nil && absent == nil {
		return nil
	}
	n := &nonlinearRows{local: l, absent: absent}
	vectors(l.Rows(), &n.atX, &n.atNext)
	if p.Shares != nil {
		n.shares = p.Shares.Oracle()
	}
	if p.Own != nil {
		n.own, n.nuFloor = p.Own.Oracle(), floors(p.Own.Rows)
		vectors(len(p.Own.Rows), &n.nu, &n.nuSteps, &n.ownX, &n.ownNext)
		if l.nonlinear != nil {
			copy(n.nu, l.nonlinear.nu)
		} else if first := r.ownOffsets[l.index]; first < len(r.OwnMultipliers) {
			copy(n.nu, r.OwnMultipliers[first:])
		}
	}
	return n
}

func (n *nonlinearRows) readSteps() {
	r, i := n.local.run, n.local.index
	for k := range n.nuSteps {
		n.nuSteps[k] = r.option(stepsize.ConstraintDual, r.ownOffsets[i]+k, r.Steps.at(stepsize.Dual, i))
	}
	n.eta = 1
	if r.Method.BuiltIn() {
		n.eta = r.Steps.at(stepsize.Relax, i)
	}
}

func (l *Local) ownMultipliers() []float64 {
	if l.nonlinear == nil {
		return nil
	}
	return l.nonlinear.nu
}

// values sets dst to h_i, before row_scale.
func (n *nonlinearRows) values(dst, own []float64, rivals [][]float64) {
	clear(dst)
	if n.shares != nil {
		n.shares.AddValues(dst, own, n.local.view.of(own, rivals))
	}
	for _, share := range n.absent {
		share.oracle.AddValues(dst, share.zero, share.view.of(own, rivals))
	}
}

// addValues adds h_i to dst.
func (n *nonlinearRows) addValues(dst, own []float64, rivals [][]float64) {
	n.values(n.atX, own, rivals)
	n.local.checkDefined(undefinedConstraint, n.atX, own, rivals, nil)
	for r, scale := range n.local.run.rowScale {
		dst[r] += scale * n.atX[r]
	}
}

// jacobian returns what the nonlinear terms add to A_i, in memory that the next call overwrites.
func (n *nonlinearRows) jacobian(own []float64, rivals [][]float64) []games.Entry {
	if n.shares == nil {
		return nil
	}
	n.entries = append(n.entries[:0], n.shares.Jacobian(own, n.local.view.of(own, rivals))...)
	for k, e := range n.entries {
		n.entries[k].Value *= n.local.run.rowScale[e.Row]
	}
	return n.entries
}

// addPrices adds to dst the prices of the nonlinear shared terms and of the own constraints.
func (n *nonlinearRows) addPrices(dst, multiplier, own []float64, rivals [][]float64) {
	addPrice(dst, n.jacobian(own, rivals), 1, multiplier)
	if n.own != nil {
		addPrice(dst, n.own.Jacobian(own, n.local.view.of(own, rivals)), 1, n.nu)
	}
}

// addReflection adds 2 h_i(next) − h_i(x) to dst, and reports whether that is defined.
// In a row that does not separate, h_i is only a share of the terms that the player's
// move changes, so it adds h_i(x) + 2 J_i(x) (next − x).
func (n *nonlinearRows) addReflection(dst, next, x []float64, rivals [][]float64) bool {
	l, rows := n.local, n.local.run.Game.Rows
	n.values(n.atX, x, rivals)
	n.values(n.atNext, next, rivals)
	coupled := false
	for r, scale := range l.run.rowScale {
		if rows[r].Coupled {
			n.atNext[r], coupled = n.atX[r], true
		}
		n.atNext[r] = scale * (2*n.atNext[r] - n.atX[r])
		dst[r] += n.atNext[r]
	}
	l.checkDefined(undefinedConstraint, n.atNext, next, rivals, nil)
	if coupled {
		for _, e := range n.jacobian(x, rivals) {
			if rows[e.Row].Coupled {
				dst[e.Row] += 2 * e.Value * (next[e.Col] - x[e.Col])
			}
		}
	}
	return l.backtracker == nil || finite.All(dst)
}

// ascendOwn takes
//
//	ν̃ = Π(ν + step·(2 c(next) − c(x)));   ν += η (ν̃ − ν)
func (n *nonlinearRows) ascendOwn(next, x []float64, rivals [][]float64) {
	if n.own == nil {
		return
	}
	l := n.local
	clear(n.ownX)
	clear(n.ownNext)
	n.own.AddValues(n.ownX, x, l.view.of(x, rivals))
	n.own.AddValues(n.ownNext, next, l.view.of(next, rivals))
	nuTilde := n.ownNext
	for k, row := range l.player.Own.Rows {
		nuTilde[k] = max(n.nu[k]+n.nuSteps[k]*(2*n.ownNext[k]-n.ownX[k]-row.Bound), n.nuFloor[k])
	}
	l.checkDefined(undefinedConstraint, nuTilde, next, rivals, n.nu)
	if l.backtracker == nil || finite.All(nuTilde) {
		relax(n.nu, nuTilde, n.eta)
	}
}
