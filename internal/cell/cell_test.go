package cell

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestNumbersReadBackExactly(t *testing.T) {
	special := rapid.SampledFrom([]float64{math.Inf(1), math.Inf(-1), 5e-324, math.Copysign(0, -1), 1e6, 1e15})
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.OneOf(rapid.Float64(), special).Draw(t, "value")
		if got, err := ParseNumber(Number(value)); err != nil || math.Float64bits(got) != math.Float64bits(value) {
			t.Fatalf("%v became %v, %v", value, got, err)
		}
	})
	if got, _ := ParseNumber(Number(math.NaN())); Number(math.NaN()) != "" || !math.IsNaN(got) {
		t.Error("NaN is not an empty cell")
	}
}

func TestTextIsNeverAFormula(t *testing.T) {
	for text, want := range map[string]string{
		"-1": "-1", "+.5e-3": "+.5e-3", "a=b": "a=b", "": "",
		"=A1": "'=A1", "-1+2": "'-1+2", "+x": "'+x", "@x": "'@x", "\t=1": "' =1", "-inf": "'-inf",
	} {
		if got := Text(text); got != want {
			t.Errorf("%q becomes %q, want %q", text, got, want)
		}
	}
}
