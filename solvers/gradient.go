package solvers

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/stream"
)

// noise is a player's sampling so far.
type noise struct {
	random *rand.Rand
	// batches counts the batches that Gradient has drawn.
	batches, samples int64
}

// optimism turns F_i into F_i + θ (F_i − F⁻).
type optimism struct {
	theta float64
	// previous is F⁻, once started.
	previous []float64
	started  bool
}

func (o *optimism) apply(gradient []float64) {
	if !o.started {
		copy(o.previous, gradient)
		o.started = true
	}
	for a, f := range gradient {
		gradient[a], o.previous[a] = f+o.theta*(f-o.previous[a]), f
	}
}

func (l *Local) newOracle() games.Oracle {
	r := l.run
	if r.Game.Noisy && l.random == nil {
		l.random = stream.New(r.Seed, stream.Noise, l.index)
	}
	sampling := games.Sampling{Rand: l.random, DrawAll: r.DrawAll, Halt: r.Halt}
	if cost, ok := l.player.Cost.(games.AggregativeCost); ok && r.Method.Averages() {
		return cost.AggregativeOracle(sampling)
	}
	return l.player.Cost.Oracle(sampling)
}

// Gradient sets dst to F_i, where rivals[k] is the decision of Rivals()[k].
// Under noise, the k-th call is the mean of the k-th batch. Under optimism, the
// call before gives F⁻.
func (l *Local) Gradient(dst, own []float64, rivals [][]float64) {
	if l.affine {
		l.oracle.Gradient(dst, own, rivals, 0)
		return
	}
	l.batches++
	l.Sample(dst, own, rivals, l.batches)
	if l.optimism != nil && finite.All(dst) {
		l.optimism.apply(dst)
	}
	if l.last != nil {
		copy(l.last.own, own)
		l.last.rivals = rivals
	}
}

// Sample sets dst to F_i and does nothing else. Under noise it is the mean of a
// batch of the size for round k, counted from 1.
func (l *Local) Sample(dst, own []float64, rivals [][]float64, k int64) {
	var batch int64
	if l.run.Game.Noisy {
		batch = l.batchSize(k)
	}
	l.mean(dst, own, rivals, batch)
}

func (l *Local) batchSize(k int64) int64 {
	if l.run.ReleasedBatch {
		return limitBatch(l.run.Batch.inFloats(k))
	}
	return l.run.Batch.size(k)
}

// mean sets dst to the mean of a batch, or to the exact gradient if batch is 0.
func (l *Local) mean(dst, own []float64, rivals [][]float64, batch int64) {
	l.samples = min(l.samples+batch, math.MaxInt64/2)
	l.oracle.Gradient(dst, own, l.view.of(own, rivals), batch)
	// Engines turn a player's panic into the run's failure; this keeps an error
	// result out of every update rule.
	if halt := l.run.Halt; halt != nil && halt.Load() {
		panic(errors.New("halted in the middle of a step"))
	}
	l.checkDefined("the cost of %s has a NaN or infinite gradient", dst, own, rivals, nil)
}

// Cost returns the player's expected cost without its l1 term. It reports false
// if the game gives only gradients, or the player knows only an average. It may allocate.
func (l *Local) Cost(own []float64, rivals [][]float64) (float64, bool) {
	cost, ok := l.player.Cost.(games.ValuedCost)
	if !ok || l.run.Method.Averages() {
		return 0, false
	}
	return cost.Value(own, l.view.of(own, rivals)), true
}

// checkDefined fails the step if values were taken outside a function's domain,
// unless the player backtracks and so finds its own way in again. The fault has
// a %s for the player.
func (l *Local) checkDefined(fault string, values, own []float64, rivals [][]float64, multiplier []float64) {
	if finite.All(values) || l.backtracker != nil || overflows(own) || overflows(multiplier) || slices.ContainsFunc(rivals, overflows) {
		return
	}
	const shown = 12
	who := "this player"
	if l.player.Name != "" {
		who = fmt.Sprintf("%q", l.player.Name)
	}
	at := fmt.Sprintf("its decision %.6g", own[:min(len(own), shown)])
	if len(rivals) > 0 {
		at += fmt.Sprintf(", with the others as it sees them at %.6g", rivals[:min(len(rivals), shown)])
	}
	panic(fmt.Errorf("%s at %s; bound the variables to where it is defined, or lower the steps", fmt.Sprintf(fault, who), at))
}

// overflows tells a run that diverges, which is an outcome and not a failure,
// from a point outside a domain.
func overflows(v []float64) bool {
	return slices.ContainsFunc(v, func(value float64) bool { return !(math.Abs(value) < 1e30) })
}
