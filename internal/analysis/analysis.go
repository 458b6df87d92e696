// Package analysis measures a game's pseudogradient F: how monotone, Lipschitz
// and cocoercive it is, in the game's own units or in rescaled variables.
//
// A scale has one entry d_a per variable and stands for the field D·F(D·x). An
// entry of 0 leaves its variable out, as it must for one that its bounds fix.
package analysis

import (
	"math"

	"github.com/gnesim/gnesim/games"
)

// Verdict classes a game by its monotonicity. It does not depend on units.
type Verdict int

// The verdicts, from worst to best.
const (
	// Unmeasured means that F was not finite around any probe.
	Unmeasured Verdict = iota
	NotMonotone
	MerelyMonotone
	StronglyMonotone
)

func (v Verdict) String() string {
	return [...]string{"not measurable", "not monotone", "merely monotone", "strongly monotone"}[v]
}

// Constants describe F over the variables that are free to move.
type Constants struct {
	Verdict Verdict
	// Monotonicity is μ, the least eigenvalue of the Jacobian's symmetric part.
	Monotonicity float64
	// Lipschitz is ℓ, the Jacobian's norm.
	Lipschitz float64
	// Cocoercivity is β, or 0 if F is constant or not cocoercive.
	Cocoercivity float64
	// Sampled tells that F is nonlinear, so that all this holds at the probes only.
	Sampled bool
}

// Unscaled returns the scale of the game's own units.
func Unscaled(game *games.Game) []float64 {
	scale := make([]float64, 0, game.Size())
	for i := range game.Players {
		set := &game.Players[i].Set
		for a, lower := range set.Lower {
			if lower == set.Upper[a] {
				scale = append(scale, 0)
			} else {
				scale = append(scale, 1)
			}
		}
	}
	return scale
}

// Constants returns the worst constants of the field's Jacobians under a scale.
func (f *Field) Constants(scale []float64) Constants {
	c := Constants{Verdict: f.Verdict(), Sampled: !affineField(f.game)}
	if c.Verdict == Unmeasured {
		return c
	}
	c.Monotonicity, c.Cocoercivity = math.Inf(1), math.Inf(1)
	for _, j := range f.jacobians {
		s := j.spectrum(scale, f.precision())
		c.Monotonicity = min(c.Monotonicity, s.low)
		c.Lipschitz = max(c.Lipschitz, s.norm)
		if s.norm > 0 {
			c.Cocoercivity = min(c.Cocoercivity, 1/s.stiffness)
		}
	}
	if c.Lipschitz == 0 {
		c.Cocoercivity = 0
	}
	// In uneven units rounding can hide the sign that the verdict saw.
	switch c.Verdict {
	case NotMonotone:
		c.Monotonicity, c.Cocoercivity = min(c.Monotonicity, 0), 0
	case MerelyMonotone:
		c.Monotonicity = 0
	default:
		c.Monotonicity = max(c.Monotonicity, 0)
	}
	return c
}

// Verdict judges the Jacobians with each variable in units of its own curvature.
func (f *Field) Verdict() Verdict {
	if len(f.jacobians) == 0 {
		return Unmeasured
	}
	verdict := StronglyMonotone
	for _, j := range f.jacobians {
		scale, free := Unscaled(f.game), false
		for a, curvature := range j.curvatures(scale) {
			free = free || scale[a] > 0
			if curvature > 0 {
				scale[a] /= math.Sqrt(curvature)
			}
		}
		if free {
			verdict = min(verdict, j.spectrum(scale, f.precision()).verdict(f.precision()))
		}
	}
	return verdict
}
