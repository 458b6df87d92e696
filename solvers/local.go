package solvers

import (
	"math"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/stepsize"
)

// Local is one player's part of the game, as the operations that update rules
// are made of. They apply the step key row_scale, and do not allocate.
//
// Sample, Prox, Use, Price, Clip and Cost are the plain operations. Gradient,
// Descend and Ascend combine them into the three lines that most rules share,
// and also apply variable_scale, optimism, backtrack and every kind of constraint.
type Local struct {
	oracle games.Oracle
	// a is A_i after row_scale.
	a []games.Entry
	// metric is the square of variable_scale.
	metric []float64
	set    localSet
	// affine tells that F_i is exact and affine, and that none of the next four is in use.
	affine bool

	// view is nil if the game's functions take the rivals just as the player has them.
	view *rivalView
	// optimism is nil while that step is 0.
	optimism *optimism
	// nonlinear is nil if the player has only affine shared rows.
	nonlinear *nonlinearRows
	// backtracker is nil while the step backtrack is 0.
	backtracker *backtracker
	// last is where Gradient was last taken. Only the last two need it.
	last *point

	run    *run
	index  int
	player *games.Player
	noise
}

// point is a player's own decision, with what it has of its rivals'.
type point struct {
	own    []float64
	rivals [][]float64
}

// localSet is a set with a fast path for plain boxes.
type localSet struct {
	lower, upper []float64
	// projector is nil for a box without l1 weights.
	projector *games.Projector
}

func newLocalSet(set *games.Set, projection games.Projection) localSet {
	local := localSet{lower: set.Lower, upper: set.Upper}
	if len(set.Constraints) > 0 || len(set.L1) > 0 {
		local.projector = set.NewProjectorWith(projection)
	}
	return local
}

func (s *localSet) prox(v []float64, t float64) {
	if s.projector != nil {
		s.projector.Prox(v, t)
		return
	}
	lower, upper := s.lower[:len(v)], s.upper[:len(v)]
	for a := range v {
		v[a] = min(max(v[a], lower[a]), upper[a])
	}
}

func newLocal(r *run, i int) *Local {
	l := &Local{run: r, index: i}
	l.readGame()
	l.readSteps()
	return l
}

// readGame takes the player's part of the game in force. readSteps must follow.
func (l *Local) readGame() {
	r := l.run
	l.player = &r.Game.Players[l.index]
	l.a = r.scaledRows(l.player.A)
	l.oracle = l.newOracle()
	l.view = newRivalView(l, l.index)
	l.nonlinear = newNonlinearRows(l)
	// The last gradient was that of another game.
	l.optimism = nil
}

func (l *Local) readSteps() {
	r := l.run
	l.metric = r.metricOf(l.player)
	l.set = newLocalSet(&l.player.Set, l.projection())
	if theta := r.option(stepsize.Optimism, 0, 0); theta == 0 {
		l.optimism = nil
	} else if l.optimism == nil {
		l.optimism = &optimism{theta: theta, previous: make([]float64, l.Size())}
	} else {
		l.optimism.theta = theta
	}
	l.backtracker = nil
	if limit := r.option(stepsize.Backtrack, 0, 0); limit > 0 {
		l.backtracker = newBacktracker(l, limit)
	}
	if l.nonlinear != nil {
		l.nonlinear.readSteps()
	}
	if l.last == nil && (l.nonlinear != nil || l.backtracker != nil) {
		l.last = &point{own: make([]float64, l.Size())}
	}
	l.affine = l.isAffine() && !r.Game.Noisy && l.view == nil && l.optimism == nil && l.last == nil
}

func (l *Local) isAffine() bool { return l.run.Game.Market != nil || l.run.Game.Linear != nil }

func (l *Local) projection() games.Projection {
	return games.Projection{Metric: l.metric, Cold: l.run.ColdProjection}
}

// Size returns the number of the player's variables.
func (l *Local) Size() int { return l.player.Size() }

// Rows returns the number of shared rows.
func (l *Local) Rows() int { return len(l.run.share) }

// Start returns the player's first decision, which must not be changed.
func (l *Local) Start() []float64 { return block(l.run.Game, l.run.Start, l.index) }

// Metric returns the square of each variable's scale, which must not be changed.
// A rule multiplies its gradient and price by it, entry by entry.
func (l *Local) Metric() []float64 { return l.metric }

// Prox applies, in place, the proximal map of t times the l1 term on the
// player's set, in the metric. With t = 0 it projects.
func (l *Local) Prox(v []float64, t float64) { l.set.prox(v, t) }

// Clip applies Π in place: it raises the entries of inequality rows to 0.
func (l *Local) Clip(multiplier []float64) {
	for r, floor := range l.run.floor {
		multiplier[r] = max(multiplier[r], floor)
	}
}

// Use sets dst to g_i(v), the player's part of the shared rows, which must
// separate. For affine rows that is A_i v − b_i.
func (l *Local) Use(dst, v []float64) {
	l.usage(dst, v, nil)
	for r, share := range l.run.share {
		dst[r] -= share
	}
}

// usage sets dst to g_i + b_i. Only a row that does not separate needs the rivals.
func (l *Local) usage(dst, own []float64, rivals [][]float64) {
	clear(dst)
	addUse(dst, l.a, 1, own, 0, own)
	if l.nonlinear != nil {
		l.nonlinear.addValues(dst, own, rivals)
	}
}

// Price sets dst to J_i(x)ᵀ multiplier, where J_i is the Jacobian of g_i: A_i if the rows are affine.
func (l *Local) Price(dst, multiplier, x []float64) {
	clear(dst)
	addPrice(dst, l.a, 1, multiplier)
	if l.nonlinear != nil {
		addPrice(dst, l.nonlinear.jacobian(x, nil), 1, multiplier)
	}
}

// Descend sets dst to prox(from − step·(gradient + A_iᵀ multiplier); step).
// It overwrites gradient. dst may be from. Nonlinear constraints enter with
// their derivatives at the point of the last Gradient, and the multipliers of
// the player's own constraints take their step.
func (l *Local) Descend(dst, from, gradient, multiplier []float64, step float64) {
	addPrice(gradient, l.a, 1, multiplier)
	if l.nonlinear != nil {
		l.nonlinear.addPrices(gradient, multiplier, l.last.own, l.last.rivals)
		l.checkDefined("a constraint of %s has a NaN or infinite derivative", gradient, l.last.own, l.last.rivals, multiplier)
	}
	from, gradient, metric := from[:len(dst)], gradient[:len(dst)], l.metric[:len(dst)]
	if l.set.projector == nil {
		lower, upper := l.set.lower[:len(dst)], l.set.upper[:len(dst)]
		for a := range dst {
			dst[a] = min(max(from[a]-step*metric[a]*gradient[a], lower[a]), upper[a])
		}
	} else {
		for a := range dst {
			dst[a] = from[a] - step*metric[a]*gradient[a]
		}
		l.set.projector.Prox(dst, step)
	}
	if l.backtracker != nil {
		l.backtracker.shorten(dst, l.last.own, l.last.rivals, multiplier, step)
	}
	if l.nonlinear != nil {
		l.nonlinear.ascendOwn(dst, l.last.own, l.last.rivals)
	}
}

// Ascend sets dst to Π(multiplier + step·(2 g_i(next) − g_i(x) + coupling)),
// where g_i is as in Use. It overwrites coupling. dst may be multiplier or coupling.
func (l *Local) Ascend(dst, multiplier, next, x, coupling []float64, step float64) {
	addUse(coupling, l.a, 2, next, -1, x)
	if l.nonlinear != nil && !l.nonlinear.addReflection(coupling, next, x, l.last.rivals) {
		copy(dst, multiplier)
		return
	}
	multiplier, coupling = multiplier[:len(dst)], coupling[:len(dst)]
	share, floor := l.run.share[:len(dst)], l.run.floor[:len(dst)]
	if gain := l.run.rowGain; gain != nil {
		for r := range dst {
			dst[r] = max(multiplier[r]+step*gain[r]*(coupling[r]-share[r]), floor[r])
		}
		return
	}
	for r := range dst {
		dst[r] = max(multiplier[r]+step*(coupling[r]-share[r]), floor[r])
	}
}

// lagrangianGradient sets dst to the exact F_i plus the prices of all constraints.
// It counts no samples, and leaves a NaN outside the domain.
func (l *Local) lagrangianGradient(dst, own []float64, rivals [][]float64, multiplier []float64) {
	l.oracle.Gradient(dst, own, l.view.of(own, rivals), 0)
	addPrice(dst, l.a, 1, multiplier)
	if l.nonlinear != nil {
		l.nonlinear.addPrices(dst, multiplier, own, rivals)
	}
}

// addPrice adds factor·Aᵀ multiplier to dst.
func addPrice(dst []float64, a []games.Entry, factor float64, multiplier []float64) {
	for _, e := range a {
		dst[e.Col] += factor * e.Value * multiplier[e.Row]
	}
}

// addUse adds A(p·x + q·y) to dst.
func addUse(dst []float64, a []games.Entry, p float64, x []float64, q float64, y []float64) {
	for _, e := range a {
		dst[e.Row] += e.Value * (p*x[e.Col] + q*y[e.Col])
	}
}

// floors returns 0 for each inequality row, and −∞ for each equality row.
func floors(rows []games.Row) []float64 {
	floor := make([]float64, len(rows))
	for r, row := range rows {
		if row.Equality {
			floor[r] = math.Inf(-1)
		}
	}
	return floor
}
