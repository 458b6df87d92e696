package finite

import (
	"math"
	"testing"
)

func TestOnlyNaNAndInfinitiesAreNotFinite(t *testing.T) {
	for x, want := range map[float64]bool{0: true, -math.MaxFloat64: true, 5e-324: true, math.NaN(): false, math.Inf(1): false, math.Inf(-1): false} {
		if one, all := Is(x), All([]float64{1, x, x}); one != want || all != want {
			t.Errorf("%v: Is gives %v and All %v, want %v", x, one, all, want)
		}
	}
}
