package lanczos

import (
	"math"
	"testing"
)

// diagonal has the eigenvalues from low to high, evenly spaced.
func diagonal(low, high float64) Operator {
	return func(dst, v []float64) {
		for i := range v {
			dst[i] = (low + (high-low)*float64(i)/float64(len(v)-1)) * v[i]
		}
	}
}

func TestExtremesInAnyUnits(t *testing.T) {
	for _, unit := range []float64{1e-170, 1, 1e170} {
		ritz := Extremes(100, 150, diagonal(-2*unit, 5*unit))
		if !(math.Abs(ritz.Smallest/unit+2) < 1e-9 && math.Abs(ritz.Largest/unit-5) < 1e-9) {
			t.Errorf("unit %g: got %+v, want -2 and 5", unit, ritz)
		}
	}
}

func TestCeilingBoundsAnUnfinishedRun(t *testing.T) {
	const n = 20_000
	ritz := Extremes(n, 50, diagonal(0, 1))
	if ceiling := ritz.Ceiling(n); !(ritz.Largest < 1 && ceiling >= 1 && ceiling < 1.05) {
		t.Errorf("got %+v and the ceiling %g", ritz, ceiling)
	}
	if ceiling := Extremes(n, 2, diagonal(0, 1)).Ceiling(n); !math.IsInf(ceiling, 1) {
		t.Errorf("two steps gave the ceiling %g", ceiling)
	}
}

func TestDegenerateOperators(t *testing.T) {
	for _, value := range []float64{0, 3} {
		if ritz := Extremes(10, 50, diagonal(value, value)); !ritz.Exact || ritz.Steps != 1 || math.Abs(ritz.Largest-value) > 1e-14 {
			t.Errorf("%g times the identity: got %+v", value, ritz)
		}
	}
	if ritz := Extremes(10, 50, diagonal(0, math.Inf(1))); !math.IsNaN(ritz.Largest) {
		t.Errorf("an infinite operator gave %+v", ritz)
	}
}
