package measure

import (
	"math"
	"slices"
)

// Quartiles ignores NaN, and reorders values. It interpolates between ranks as
// spreadsheets and NumPy do, which neither of stat.Quantile's kinds does.
func Quartiles(values []float64) (low, median, high float64) {
	slices.Sort(values)
	for len(values) > 0 && math.IsNaN(values[0]) {
		values = values[1:]
	}
	return quantile(values, 0.25), quantile(values, 0.5), quantile(values, 0.75)
}

func quantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	position := p * float64(len(sorted)-1)
	below, above := sorted[int(position)], sorted[int(math.Ceil(position))]
	if below == above {
		return below
	}
	return below + float64((position-math.Floor(position))*(above-below))
}
