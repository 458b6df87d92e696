package experiment

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/metrics"
)

// The limits of a run that has a target and sets none itself.
const (
	// defaultRounds counts rounds, or activations of the slowest player.
	defaultRounds   = 1_000_000
	defaultWallTime = 10 * time.Minute
)

// defaultAccuracy is the stop.accuracy of a run without noise and without a stop block.
const defaultAccuracy = 1e-4

// goal is a scenario's stop block with its defaults filled in.
type goal struct {
	scenario.Stop
	// round is the number of steps in which each player acts once, on average.
	round int64
	// leastGap is the closest that two points of the grid come.
	leastGap int64
}

// newGoal takes the assessment of the game at the run's end, and the players'
// shares of the activations, which size the default step limit. They are nil
// under a barrier.
func newGoal(s *scenario.Scenario, a *assessment, shares []float64) (goal, []string) {
	g := goal{Stop: s.Stop, round: 1}
	if !s.Synchronous() {
		g.round = int64(len(s.Game.Players))
	}
	// A measurement costs about a round, which matters in a large game.
	const manyPlayers, manyNumbers = 100, 20_000
	players := len(s.Game.Players)
	if g.leastGap = g.round; players >= manyPlayers || s.Game.Size()+players*len(s.Game.Rows) > manyNumbers {
		g.leastGap *= 10
	}

	var notices []string
	if limited := g.HasMaxSteps || g.MaxTime > 0 || g.MaxSimulatedTime > 0; g.hasTarget() || g.Accuracy > 0 || !limited {
		g.Stop = targetsFor(s, a)
	}
	if s.Stop.Distance > 0 && g.Distance == 0 {
		notices = append(notices, fmt.Sprintf("stop.distance needs a reference solution; the target is a residual of %g instead", g.Residual))
	}
	if !g.HasMaxSteps && g.MaxTime == 0 && (g.MaxSimulatedTime == 0 || s.Schedule.Clock == nil) {
		g.MaxSteps, g.HasMaxSteps, g.MaxTime = defaultRounds, true, defaultWallTime
		if shares != nil {
			g.MaxSteps *= int64(min(math.Round(1/slices.Min(shares)), math.MaxInt64/defaultRounds/4))
		}
		if len(s.Changes) > 0 && s.Schedule.Clock == nil {
			g.MaxSteps += int64(min(s.Changes[len(s.Changes)-1].At, math.MaxInt64/4))
		}
	}
	return g, notices
}

// targetsFor returns the scenario's stop block with targets that can be
// measured in the assessed game: the user's, or else the defaults.
func targetsFor(s *scenario.Scenario, a *assessment) scenario.Stop {
	stop := s.Stop
	distance, residual, residualAlone := defaultTargets(s)
	if stop.Distance > 0 || stop.Residual > 0 {
		if stop.Distance > 0 && a.solution == nil {
			if stop.Residual == 0 {
				stop.Residual = min(stop.Distance, residualAlone)
			}
			stop.Distance = 0
		}
		return stop
	}
	switch {
	case !a.unique():
		stop.Residual = residualAlone
	case s.Game.Smoothed != nil:
		// Beside a kink, a subgradient does not fall with the distance.
		stop.Distance = distance
	default:
		stop.Distance, stop.Residual, stop.All = distance, residual, true
	}
	if stop.Accuracy == 0 && !s.Game.Noisy {
		stop.Accuracy = defaultAccuracy
	}
	return stop
}

// defaultTargets returns the distance and the residual that must both be met,
// and the residual that must be met where the equilibrium may not be unique.
// The residual is there for the prices, which can lag behind the decisions.
func defaultTargets(s *scenario.Scenario) (distance, residual, residualAlone float64) {
	switch {
	case s.Game.Noisy:
		return 1e-3, 1e-2, 1e-3
	case s.Solver.Method.Inexact():
		return 1e-4, 1e-3, 1e-5
	default:
		return 1e-6, 1e-6, 1e-9
	}
}

func (g *goal) hasTarget() bool { return g.Distance > 0 || g.Residual > 0 }

// meets tests the distance and the residual of a sample against their targets.
func meets(s *metrics.Sample, target *scenario.Stop) bool {
	near, settled := target.Distance > 0 && s.Distance <= target.Distance, target.Residual > 0 && s.Residual <= target.Residual
	if target.All && target.Distance > 0 && target.Residual > 0 {
		return near && settled
	}
	return near || settled
}

// next returns the step of the grid after one: a round later, or 4% of the
// steps since the last change later if that is more.
func (g *goal) next(step, lastChange int64) int64 {
	next := step + max(g.leastGap, (step-lastChange)/25)
	if g.HasMaxSteps {
		return min(next, g.MaxSteps)
	}
	return next
}
