package analysis

import "math"

// Shape is what a step-size rule needs of F. Unlike Constants it is usable for
// any game: where F is not cocoercive, it holds a guess.
type Shape struct {
	// Stiffness is 1/β, so that a gradient step of 1/Stiffness is safe.
	// It is 0 only if F is constant.
	Stiffness float64
	// Smooth is Stiffness by the Jacobians alone, without the ends of the segments.
	Smooth float64
	// Monotonicity is μ, or 0 if that is negative.
	Monotonicity float64
	// Skew is the norm of the Jacobian's skew part, and TanAngle the tangent of the
	// widest angle by which the Jacobian turns a complex vector.
	Skew, TanAngle float64
	// Norm is the Jacobian's norm.
	Norm float64
	// Cocoercive tells that Stiffness and TanAngle were measured, not guessed.
	Cocoercive bool
}

// guessedTanAngle stands in for the infinite TanAngle of a field that is not
// cocoercive. Steps then suit eigenvalues up to 80° off the real axis.
const guessedTanAngle = 6

// Shape returns the worst shape of the field's Jacobians under a scale.
func (f *Field) Shape(scale []float64) Shape {
	shape := Shape{Monotonicity: math.Inf(1), Cocoercive: true}
	for k, j := range f.jacobians {
		s := j.spectrum(scale, f.precision())
		if m, ok := j.(*sparse); ok && s.skew > 0 && s.stiffness > 2*s.norm {
			s = f.rebalanced(m, scale, s)
		}
		// An iteration only passes the earlier probes, so it can bear some rotation there.
		guess := s.norm + guessedTanAngle*s.skew
		if math.IsInf(s.stiffness, 1) || k < len(f.jacobians)-1 && s.stiffness > guess {
			s.stiffness, s.tanAngle, shape.Cocoercive = guess, guessedTanAngle, false
		}
		shape.Stiffness, shape.Norm = max(shape.Stiffness, s.stiffness), max(shape.Norm, s.norm)
		shape.Monotonicity = min(shape.Monotonicity, max(s.low, 0))
		shape.Skew, shape.TanAngle = max(shape.Skew, s.skew), max(shape.TanAngle, s.tanAngle)
	}
	shape.Smooth = shape.Stiffness
	for _, c := range f.chords {
		shape.Stiffness = max(shape.Stiffness, c.slope(scale, nil))
	}
	shape.Monotonicity = min(shape.Monotonicity, shape.Stiffness)
	return shape
}

// rebalanced measures m with the players' costs reweighted, if that is better.
// Weights on the costs change no gradient iteration in rescaled variables, so
// the result holds as it is in a game without shared rows. With rows it is only
// a better guess.
func (f *Field) rebalanced(m *sparse, scale []float64, plain spectrum) spectrum {
	if len(f.game.Rows) > 0 && !math.IsInf(plain.stiffness, 1) {
		return plain
	}
	balanced := m.balanced(scale).spectrum(scale, f.precision())
	if balanced.stiffness > plain.stiffness {
		return plain
	}
	return balanced
}
