// Package finite tells numbers from NaN and the infinities.
package finite

import "math"

// Is reports whether x is neither NaN nor infinite.
func Is(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// All reports whether every value is finite.
func All(values []float64) bool {
	// A finite value times 0 is 0, and any other gives NaN: no branch per value.
	var sum float64
	for _, x := range values {
		sum += x * 0
	}
	return sum == 0
}
