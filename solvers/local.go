package solvers

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/stream"
)

// Local is one player's part of the game, as the operations that update rules
// are made of. They apply the step keys row_scale and variable_scale, draw the
// batches, and do not allocate.
type Local struct {
	oracle games.Oracle
	// a is A_i and share is b/N, both after row_scale.
	a     []games.Entry
	share []float64
	// floor is 0 on inequality rows and −∞ on equality rows.
	floor []float64
	// metric is the square of variable_scale.
	metric []float64
	set    localSet
	// plain tells that gradients are exact and defined everywhere.
	plain bool

	noisy          bool
	batch          Batch
	calls, samples int64
	halt           *atomic.Bool

	player *games.Player
	start  []float64
}

// localSet is a set with a fast path for plain boxes.
type localSet struct {
	lower, upper []float64
	// projector is nil for a box without l1 weights.
	projector *games.Projector
}

func newLocalSet(set games.Set, metric []float64) localSet {
	local := localSet{lower: set.Lower, upper: set.Upper}
	weighted := slices.ContainsFunc(set.L1, func(w float64) bool { return w != 0 })
	if weighted {
		set.L1 = slices.Clone(set.L1)
		for a := range set.L1 {
			set.L1[a] *= metric[a]
		}
	}
	if weighted || len(set.Constraints) > 0 {
		local.projector = set.NewProjector()
	}
	return local
}

// prox applies the proximal map of t·g_i on the set, in place.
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

// rowData is what all players know of the shared rows.
type rowData struct{ share, floor []float64 }

func newRowData(c *Config) rowData {
	var rows rowData
	vectors(len(c.Game.Rows), &rows.share, &rows.floor)
	for r, row := range c.Game.Rows {
		rows.share[r] = c.Steps.at(keyRowScale, r) * row.Bound / float64(len(c.Game.Players))
		if row.Equality {
			rows.floor[r] = math.Inf(-1)
		}
	}
	return rows
}

func newLocal(c *Config, rows rowData, i int) *Local {
	p := &c.Game.Players[i]
	l := &Local{
		a: p.A, share: rows.share, floor: rows.floor, metric: make([]float64, p.Size()),
		plain: !c.Game.Noisy && (c.Game.Market != nil || c.Game.Linear != nil),
		noisy: c.Game.Noisy, batch: c.Batch, halt: c.Halt,
		player: p, start: c.Start[p.Offset : p.Offset+p.Size()],
	}
	if len(c.Steps[keyRowScale]) > 0 {
		l.a = slices.Clone(p.A)
		for k := range l.a {
			l.a[k].Value *= c.Steps.at(keyRowScale, int(l.a[k].Row))
		}
	}
	for a := range l.metric {
		d := c.Steps.at(keyVariableScale, p.Offset+a)
		l.metric[a] = d * d
	}
	l.set = newLocalSet(p.Set, l.metric)

	sampling := games.Sampling{DrawAll: c.DrawAll, Halt: c.Halt}
	if l.noisy {
		sampling.Rand = stream.New(c.Seed, stream.Noise, i)
	}
	if cost, ok := p.Cost.(games.AggregativeCost); ok && c.Method.estimates == averageEstimate {
		l.oracle = cost.AggregativeOracle(sampling)
	} else {
		l.oracle = p.Cost.Oracle(sampling)
	}
	return l
}

// Size returns the number of the player's variables.
func (l *Local) Size() int { return len(l.metric) }

// Rows returns the number of shared rows.
func (l *Local) Rows() int { return len(l.share) }

// Start returns the player's first decision, which must not be changed.
func (l *Local) Start() []float64 { return l.start }

// Rivals lists the players whose decisions the gradient reads.
func (l *Local) Rivals() []int { return l.player.Cost.Rivals() }

// Gradient sets dst to F_i, where rivals[k] is the decision of Rivals()[k].
// Under noise, the k-th call is the mean of the k-th batch.
func (l *Local) Gradient(dst, own []float64, rivals [][]float64) {
	if l.plain {
		l.oracle.Gradient(dst, own, rivals, 0)
		return
	}
	var batch int64
	if l.noisy {
		batch = l.nextBatch()
	}
	l.sample(dst, own, rivals, batch)
}

func (l *Local) nextBatch() int64 {
	l.calls++
	return l.batch.size(l.calls)
}

// sample sets dst to the mean of a batch, or to the exact gradient without noise.
func (l *Local) sample(dst, own []float64, rivals [][]float64, batch int64) {
	if !l.noisy {
		batch = 0
	}
	l.samples = min(l.samples+batch, math.MaxInt64/2)
	l.oracle.Gradient(dst, own, rivals, batch)
	// Engines turn a player's panic into the run's failure; this keeps an error
	// result out of every update rule.
	if l.halt != nil && l.halt.Load() {
		panic(errors.New("halted in the middle of a step"))
	}
	if undefined(dst) && moderate(own) && !slices.ContainsFunc(rivals, func(v []float64) bool { return !moderate(v) }) {
		panic(l.undefinedAt(own, rivals))
	}
}

func undefined(v []float64) bool {
	return slices.ContainsFunc(v, func(value float64) bool { return value-value != 0 })
}

// moderate tells a point outside a cost's domain from the overflow of a run
// that diverges, which is an outcome and not a failure.
func moderate(v []float64) bool {
	return !slices.ContainsFunc(v, func(value float64) bool { return !(math.Abs(value) < 1e30) })
}

func (l *Local) undefinedAt(own []float64, rivals [][]float64) error {
	const shown = 12
	whose := "its cost"
	if l.player.Name != "" {
		whose = fmt.Sprintf("the cost of %q", l.player.Name)
	}
	point := fmt.Sprintf("its decision %.6g", own[:min(len(own), shown)])
	if len(rivals) > 0 {
		point += fmt.Sprintf(", with the others as it sees them at %.6g", rivals[:min(len(rivals), shown)])
	}
	return fmt.Errorf("%s has a NaN or infinite gradient at %s; bound the variables to the cost's domain, or lower the steps", whose, point)
}

// Descend sets dst to prox(from − step·(gradient + A_iᵀ multiplier); step).
// It overwrites gradient. dst may be from.
func (l *Local) Descend(dst, from, gradient, multiplier []float64, step float64) {
	l.addPrice(gradient, 1, multiplier)
	from, gradient, metric := from[:len(dst)], gradient[:len(dst)], l.metric[:len(dst)]
	if l.set.projector == nil {
		lower, upper := l.set.lower[:len(dst)], l.set.upper[:len(dst)]
		for a := range dst {
			dst[a] = min(max(from[a]-step*metric[a]*gradient[a], lower[a]), upper[a])
		}
		return
	}
	for a := range dst {
		dst[a] = from[a] - step*metric[a]*gradient[a]
	}
	l.set.projector.Prox(dst, step)
}

// addPrice adds factor·A_iᵀ multiplier to dst.
func (l *Local) addPrice(dst []float64, factor float64, multiplier []float64) {
	for _, e := range l.a {
		dst[e.Col] += factor * e.Value * multiplier[e.Row]
	}
}

// addUse adds A_i(p·x + q·y) to dst.
func (l *Local) addUse(dst []float64, p float64, x []float64, q float64, y []float64) {
	for _, e := range l.a {
		dst[e.Row] += e.Value * (p*x[e.Col] + q*y[e.Col])
	}
}

// Ascend sets dst to Π(multiplier + step·(A_i(2·next − x) − b_i + coupling)),
// where Π clips the inequality rows at 0. It overwrites coupling. dst may be
// multiplier or coupling.
func (l *Local) Ascend(dst, multiplier, next, x, coupling []float64, step float64) {
	l.addUse(coupling, 2, next, -1, x)
	multiplier, coupling = multiplier[:len(dst)], coupling[:len(dst)]
	share, floor := l.share[:len(dst)], l.floor[:len(dst)]
	for r := range dst {
		dst[r] = max(multiplier[r]+step*(coupling[r]-share[r]), floor[r])
	}
}

// relax moves v by a fraction toward its target.
func relax(v, target []float64, fraction float64) {
	target = target[:len(v)]
	for k := range v {
		v[k] += fraction * (target[k] - v[k])
	}
}

// flusher says when to call vector.Flush: often enough that nothing decays from
// negligible to subnormal in between, and seldom enough to cost nothing.
type flusher uint8

func (f *flusher) due() bool {
	*f++
	return *f%64 == 0
}
