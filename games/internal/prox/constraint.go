package prox

import "math"

// constraint keeps a value, x_a or a row's product with x, in [lower, upper], and
// charges weight·|value|.
type constraint struct {
	lower, upper, weight float64
	multiplier           float64
	// An active constraint holds its value at point: a bound or the kink.
	point  float64
	active bool
	// implied marks one that follows from those now active.
	implied bool
	// share is its part in the normal of the constraint being brought in.
	share float64
}

// piece returns the range of values in which an inactive constraint's multiplier is right.
func (c *constraint) piece() (lower, upper float64) {
	switch {
	case c.multiplier > 0:
		return max(c.lower, 0), c.upper
	case c.multiplier < 0:
		return c.lower, min(c.upper, 0)
	}
	return c.lower, c.upper
}

// limit returns how far the multiplier may go in a direction while the value is at point.
func (c *constraint) limit(direction float64) float64 {
	switch {
	case direction > 0 && c.point >= c.upper, direction < 0 && c.point <= c.lower:
		return direction * math.Inf(1)
	case c.point > 0, c.point == 0 && direction > 0:
		return c.weight
	}
	return -c.weight
}
