package experiment

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/games/reference"
	"github.com/gnesim/gnesim/metrics"
)

// otherEquilibrium is the distance beyond which a point with a small residual
// is taken for another equilibrium than the reference.
const otherEquilibrium = 1e-3

// ending is how a run ended, and why in words.
type ending struct {
	status metrics.Status
	reason string
	// local tells that the equilibrium reached is known to be one only locally.
	local bool
	// err is the cause of a failure.
	err error
}

func failed(err error) ending { return ending{status: metrics.Failed, reason: err.Error(), err: err} }

// judge decides, at a step of the grid, whether the run is over.
func (l *loop) judge(ctx context.Context) (ending, bool) {
	if l.goal.hasTarget() && l.pending() == nil {
		reached, err := l.withinTarget(ctx)
		if err != nil {
			return l.undecided(ctx, err), true
		}
		if reached {
			if end, over := l.confirm(ctx); over {
				return end, true
			}
		}
	}
	switch {
	case l.goal.HasMaxSteps && l.done >= l.goal.MaxSteps:
		return l.limit(fmt.Sprintf("stop.max_steps (%d)", l.goal.MaxSteps)), true
	case l.goal.MaxSimulatedTime > 0 && l.frame.SimulatedSeconds >= l.goal.MaxSimulatedTime:
		return l.limit(fmt.Sprintf("stop.max_simulated_time (%g s)", l.goal.MaxSimulatedTime)), true
	}
	return ending{}, false
}

// undecided ends a run whose point could not be examined.
func (l *loop) undecided(ctx context.Context, err error) ending {
	if ctx.Err() != nil {
		return l.cutShort(ctx)
	}
	return failed(err)
}

// withinTarget tests the latest frame against the targets of the game in force.
func (l *loop) withinTarget(ctx context.Context) (bool, error) {
	f, a, target := l.frame, l.phase.assessment, &l.phase.target
	if target.Accuracy == 0 {
		return meets(&f.Sample, target), nil
	}
	// A nonlinear game may have an equilibrium that the points tried did not show.
	_, _, residualAlone := defaultTargets(l.Scenario)
	elsewhere := a.nonlinear && f.Distance > otherEquilibrium && f.Residual <= residualAlone && target.All
	if !elsewhere && !meets(&f.Sample, target) {
		return false, nil
	}
	var err error
	if elsewhere || !a.unique() {
		l.entryError, err = reference.EstimateError(ctx, a.game, f.X, l.meter.Prices())
		// The estimate is of first order, so it is given a margin.
		return l.entryError <= target.Accuracy/2, err
	}
	accuracy, err := a.measureAccuracy(ctx)
	if err != nil {
		return false, err
	}
	least, most := l.multiplierRange()
	l.entryError = max(accuracy.Error(f.X, least), accuracy.Error(f.X, most))
	return l.entryError <= target.Accuracy, nil
}

// multiplierRange returns, row by row, the extremes of the present players' multipliers.
func (l *loop) multiplierRange() (least, most []float64) {
	least, most = slices.Clone(l.meter.Prices()), slices.Clone(l.meter.Prices())
	for i, multiplier := range l.frame.Multipliers {
		if l.phase.away != nil && l.phase.away[i] {
			continue
		}
		for r, value := range multiplier {
			least[r], most[r] = min(least[r], value), max(most[r], value)
		}
	}
	return least, most
}

// confirm makes sure that a point which meets the target is an equilibrium.
// Where a cost may be nonconvex, the KKT conditions also hold at its maximum.
func (l *loop) confirm(ctx context.Context) (ending, bool) {
	a, converged := l.phase.assessment, ending{status: metrics.Converged, reason: l.caveat()}
	if a.convex() {
		return converged, true
	}
	// The check needs an exact point, and a run may stop at a loose target near the reference.
	x, atReference := l.frame.X, l.frame.Distance <= max(l.goal.Distance, 100*l.goal.Residual)
	if atReference {
		x = a.x()
	}
	kind, err := reference.Classify(ctx, a.game, x)
	const stationary = 1e-12
	switch {
	case err != nil:
		return l.undecided(ctx, err), true
	case kind != reference.NotEquilibrium:
		converged.local = kind == reference.LocalEquilibrium
		return converged, true
	case l.frame.Residual <= stationary || atReference:
		return ending{status: metrics.Limit, reason: "the run settled at a stationary point that is not an equilibrium: " +
			"a player's cost or constraint is not convex, and it gains by moving far (see --verify); try another start, as with --set start=random"}, true
	}
	return ending{}, false
}

// caveat says what still lags far behind when the target is met.
func (l *loop) caveat() string {
	const lag = 1000
	f, g, a := l.frame, &l.goal, l.phase.assessment
	switch {
	case f.Distance <= g.Distance && !g.All && f.Residual > lag*g.Distance && a.game.Smoothed == nil:
		return fmt.Sprintf("the decisions meet stop.distance, but the residual is %.2g: the prices have not settled", f.Residual)
	case f.Distance <= g.Distance || f.Residual > g.Residual:
	case f.Distance > max(otherEquilibrium, lag*g.Residual) && !a.unique(), f.Distance > otherEquilibrium && g.All:
		return "this is an equilibrium, but not the one that the central solver found, to which distance refers"
	case f.Distance > lag*g.Residual && a.unique():
		return fmt.Sprintf("stop.residual is met, but the distance is %.2g: the game is ill-conditioned", f.Distance)
	}
	return ""
}

func (l *loop) cutShort(ctx context.Context) ending {
	if errors.Is(context.Cause(ctx), errOutOfTime) {
		return l.limit(fmt.Sprintf("stop.max_time (%v)", l.goal.MaxTime))
	}
	return ending{status: metrics.Interrupted, reason: "the run was interrupted; this is its state so far"}
}

// limit ends a run at one of its limits.
func (l *loop) limit(which string) ending {
	missed := "the target was not met within " + which
	switch next := l.pending(); {
	case !l.goal.hasTarget():
		return ending{status: metrics.Completed, reason: l.shortfall()}
	case next != nil:
		missed += fmt.Sprintf(", which came before %s, and targets count only after the last change: raise that limit", next.change.Key)
	case l.stalled():
		missed += ", and the run has stopped improving: " + l.remedy()
	case meets(&l.frame.Sample, &l.goal.Stop) && l.entryError > l.goal.Accuracy/2:
		missed += fmt.Sprintf(", as a decision or price is still off by %.2g of its own size: raise that limit", l.entryError)
	default:
		missed += ": raise that limit"
	}
	return ending{status: metrics.Limit, reason: missed}
}

// shortfall tells of a run without a target that ended far from the equilibrium,
// since "completed" is easily read as "converged".
func (l *loop) shortfall() string {
	const far = 10
	f, a := l.frame, l.phase.assessment
	distance, residual, _ := defaultTargets(l.Scenario)
	distant := a.unique() && f.Distance > far*distance
	// Beside a kink, a subgradient does not fall with the distance.
	unsettled := !(f.Residual <= far*residual) && (a.game.Smoothed == nil || !a.unique())
	if !distant && !unsettled {
		return ""
	}
	var measures []string
	if !math.IsNaN(f.Distance) {
		measures = append(measures, fmt.Sprintf("distance %.2g", f.Distance))
	}
	measures = append(measures, fmt.Sprintf("residual %.2g", f.Residual))
	return fmt.Sprintf("stop holds only a limit, and the run ended there without reaching the equilibrium (%s); "+
		"to run until it does, add stop.distance or stop.residual, or leave stop out", strings.Join(measures, ", "))
}
