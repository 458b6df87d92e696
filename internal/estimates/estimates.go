// Package estimates holds the arithmetic by which players' estimates are
// measured. The meter of one process and the workers of a split run share it,
// so that they agree bit for bit.
package estimates

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Target returns what estimates should reach: the solution, or if they are
// averages its mean over so many players. It is nil without a solution.
func Target(solution []float64, players int, averages bool) []float64 {
	if solution == nil || !averages {
		return solution
	}
	size := len(solution) / players
	mean := make([]float64, size)
	for from := 0; from < len(solution); from += size {
		floats.AddScaled(mean, 1/float64(players), solution[from:from+size])
	}
	return mean
}

// SquaredDistance keeps four sums, so that no addition waits for the one before.
func SquaredDistance(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for b = b[:len(a)]; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		d0, d1, d2, d3 := a[0]-b[0], a[1]-b[1], a[2]-b[2], a[3]-b[3]
		s0, s1, s2, s3 = s0+d0*d0, s1+d1*d1, s2+d2*d2, s3+d3*d3
	}
	for k := range a {
		s0 += (a[k] - b[k]) * (a[k] - b[k])
	}
	return s0 + s1 + s2 + s3
}

// RelativeDistance is ‖x − target‖ / scale, absolute if the scale is 0, and NaN without a target.
func RelativeDistance(x, target []float64, scale float64) float64 {
	if target == nil {
		return math.NaN()
	}
	distance := math.Sqrt(SquaredDistance(x, target))
	if !(distance > 1e-140 && distance < 1e140) {
		// The squares may have left the range of floats.
		distance = floats.Distance(x, target, 2)
	}
	if scale == 0 {
		return distance
	}
	return distance / scale
}
