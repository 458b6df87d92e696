package experiment

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/metrics"
)

// The limits of a run that has a target and sets none itself.
const (
	// defaultTurns counts rounds, or activations of the slowest player.
	defaultTurns    = 1_000_000
	defaultWallTime = 10 * time.Minute
)

// goal is a scenario's stop block with its defaults filled in.
type goal struct {
	scenario.Stop
	// round is the number of steps in which each player acts once, on average.
	round int64
	// leastGap is the closest that two points of the grid come.
	leastGap int64
}

// newGoal takes the players' shares of the activations, which size the default
// step limit. They are nil under a barrier.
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
	distance, residual, residualAlone := defaultTargets(s)
	limited := g.HasMaxSteps || g.MaxTime > 0 || g.MaxSimulatedTime > 0
	switch {
	case !g.hasTarget() && !limited && a.unique():
		g.Distance, g.Residual, g.All = distance, residual, true
		if s.Game.Smoothed != nil {
			// Beside a kink, a subgradient does not fall with the distance.
			g.Residual, g.All = 0, false
		}
	case !g.hasTarget() && !limited:
		g.Residual = residualAlone
	case g.Distance > 0 && a.solution == nil:
		if g.Residual == 0 {
			g.Residual = min(g.Distance, residualAlone)
		}
		g.Distance = 0
		notices = append(notices, fmt.Sprintf("stop.distance needs a reference solution; the target is a residual of %g instead", g.Residual))
	}
	if !g.HasMaxSteps && g.MaxTime == 0 && (g.MaxSimulatedTime == 0 || s.Schedule.Clock == nil) {
		g.MaxSteps, g.HasMaxSteps, g.MaxTime = defaultTurns, true, defaultWallTime
		if shares != nil {
			g.MaxSteps *= int64(min(math.Round(1/slices.Min(shares)), math.MaxInt64/defaultTurns/2))
		}
	}
	return g, notices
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

func (g *goal) met(s *metrics.Sample) bool {
	near, settled := g.Distance > 0 && s.Distance <= g.Distance, g.Residual > 0 && s.Residual <= g.Residual
	if g.All && g.Distance > 0 && g.Residual > 0 {
		return near && settled
	}
	return near || settled
}

// next returns the step of the grid after one: a round later, or 4% later if that is more.
func (g *goal) next(step int64) int64 {
	next := step + max(g.leastGap, step/25)
	if g.HasMaxSteps {
		return min(next, g.MaxSteps)
	}
	return next
}

// bounds are the sizes beyond which decisions or multipliers have diverged:
// far above anything in the game, in its own units.
type bounds struct{ x, multiplier float64 }

func newBounds(game *games.Game, start []float64, a *assessment) bounds {
	const factor, ceiling = 1e12, 1e100
	if a.solution == nil {
		return bounds{ceiling, ceiling}
	}
	largest := func(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }
	field, gradient := game.NewField(), make([]float64, len(start))
	pull := 0.0
	for _, x := range [][]float64{start, a.solution.X} {
		field(gradient, x)
		pull = max(pull, largest(gradient))
	}
	// The price at which the weakest entry of A would balance that pull.
	price := largest(a.solution.Multipliers)
	for i := range game.Players {
		for _, entry := range game.Players[i].A {
			price = max(price, pull/math.Abs(entry.Value))
		}
	}
	above := func(size float64) float64 {
		if size > 0 && !math.IsInf(size*factor, 1) {
			return size * factor
		}
		return ceiling
	}
	return bounds{x: above(max(largest(start), largest(a.solution.X))), multiplier: above(price)}
}

func (b bounds) passed(frame *metrics.Frame) bool {
	if outside(frame.X, b.x) {
		return true
	}
	for _, multiplier := range frame.Multipliers {
		if outside(multiplier, b.multiplier) {
			return true
		}
	}
	// An estimate can blow up while bounds keep every decision finite.
	return math.IsInf(frame.EstimateSpread, 0) || frame.EstimateSpread > b.x*float64(len(frame.X))
}

func outside(v []float64, bound float64) bool {
	for _, value := range v {
		if !(math.Abs(value) <= bound) {
			return true
		}
	}
	return false
}
