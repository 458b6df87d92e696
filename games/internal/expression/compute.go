package expression

import "math"

// mode is how operations treat their special points. The zero value is exact.
type mode struct {
	// width is how far to each side of a kink it is rounded off.
	width float64
	// zero stands in for an argument of 0 to a root or a logarithm.
	zero float64
}

// compute returns a unary or binary operation's value.
func (m mode) compute(o op, a, b, exponent float64) float64 {
	switch o {
	case opProduct:
		return float64(a * b)
	case opWholePower:
		return wholePower(a, exponent)
	case opRealPower:
		return math.Pow(m.offZero(a), exponent)
	case opPower:
		return math.Pow(m.offZero(a), b)
	case opExp:
		return math.Exp(a)
	case opLog:
		return math.Log(m.offZero(a))
	case opSin:
		return math.Sin(a)
	case opCos:
		return math.Cos(a)
	case opTan:
		return math.Tan(a)
	case opTanh:
		return math.Tanh(a)
	case opLogSlope:
		if a < 0 {
			return math.NaN()
		}
		return 1 / m.offZero(a)
	case opMax:
		return m.larger(a, b)
	case opStep:
		return m.step(a)
	case opMagnitude:
		return math.Abs(a)
	case opAtLeast:
		if a > b {
			return a
		}
		return b
	case opGuard:
		// Rounding a kink off spoils a quadrature by about the width, as it does the cost.
		if math.Abs(a) <= b || m.width > 0 {
			return 0
		}
	}
	return math.NaN()
}

func (m mode) offZero(a float64) float64 {
	if a == 0 {
		return m.zero
	}
	return a
}

// larger is max, with a parabola in place of the kink. It stays convex and
// rising in both arguments, so a convex cost stays convex.
func (m mode) larger(a, b float64) float64 {
	if overlap := m.width - math.Abs(a-b); overlap > 0 {
		return max(a, b) + float64(overlap*(overlap/(4*m.width)))
	}
	return max(a, b)
}

// step is the slope of larger(a, 0).
func (m mode) step(a float64) float64 {
	switch {
	case a == 0:
		return 0.5
	case a >= m.width:
		return 1
	case a <= -m.width:
		return 0
	}
	return 0.5 + a/(2*m.width)
}

func wholePower(base, exponent float64) float64 {
	switch exponent {
	case 2:
		return float64(base * base)
	case 3:
		return float64(base * base * base)
	case -1:
		return 1 / base
	case -2:
		return 1 / (base * base)
	}
	return math.Pow(base, exponent)
}
