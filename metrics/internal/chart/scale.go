package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"

	"github.com/gnesim/gnesim/internal/cell"
)

const (
	// hugest keeps the difference of two values finite.
	hugest = 1e300
	// maxDecades is as far below 1, or a smaller largest value, as a log scale goes.
	// Anything less is rounding, or a relaxed variable on its way to 0.
	maxDecades = 24
	// zeroGap is the share of a log axis that lies between 0 and the least decade.
	zeroGap = 0.09
	// outside is as far beyond its axis as a value is placed.
	outside = 1e3
)

// Axis says how to show one coordinate.
type Axis struct {
	Label string
	// Log asks for a log scale, on which 0 gets a place of its own below the rest.
	Log bool
	// FromZero makes a linear scale reach 0, and Whole keeps its ticks on integers.
	FromZero, Whole bool
	// Categories, if given, name the values 0, 1, … that the axis holds.
	Categories []string
	// Ticks, if given, replace round numbers where their labels have room.
	Ticks []float64
}

func (a *Axis) relabel(rename func(string) string) {
	a.Label, a.Categories = rename(a.Label), renameAll(a.Categories, rename)
}

// renameAll returns a new list, since charts may share the old one.
func renameAll(names []string, rename func(string) string) []string {
	names = slices.Clone(names)
	for k, name := range names {
		names[k] = rename(name)
	}
	return names
}

// valueCell writes a value on the axis for a CSV file: a number, or its category.
func (a *Axis) valueCell(value float64) string {
	if a.Categories != nil {
		return cell.Text(a.Categories[int(value)])
	}
	return cell.Number(value)
}

// scale places values from 0 to 1 along an axis. The axes that gonum/plot sees
// all run from 0 to 1, as its own scales panic on a zero or on the widest ranges.
type scale struct {
	// low and high are exponents of ten on a log scale.
	low, high float64
	log       bool
	// gap is zeroGap if the scale has a place for 0.
	gap   float64
	ticks []plot.Tick
}

func (s *scale) place(value float64) float64 {
	if s.log {
		if value <= 0 {
			return 0
		}
		value = math.Log10(value)
		if value < s.low && s.gap > 0 {
			return 0
		}
	}
	place := s.gap + (1-s.gap)*(value-s.low)/(s.high-s.low)
	return min(max(place, -outside), outside)
}

func (s *scale) tick(value float64, label string) {
	if place := s.place(value); place > -1e-9 && place < 1+1e-9 {
		s.ticks = append(s.ticks, plot.Tick{Value: min(max(place, 0), 1), Label: label})
	}
}

// addHeadroom lengthens the scale at its top by a share, which gets no ticks.
func (s *scale) addHeadroom(share float64) {
	s.high += share * (s.high - s.low)
	for k := range s.ticks {
		if tick := &s.ticks[k]; tick.Value > s.gap {
			tick.Value = s.gap + (tick.Value-s.gap)/(1+share)
		}
	}
}

// newScale covers the finite values. It may reorder and overwrite them.
func newScale(axis *Axis, values []float64) *scale {
	values = slices.DeleteFunc(values, func(v float64) bool { return !(math.Abs(v) <= hugest) })
	var s *scale
	switch {
	case axis.Categories != nil:
		s = &scale{low: -0.5, high: float64(max(len(axis.Categories), 1)) - 0.5}
		for k, name := range axis.Categories {
			s.tick(float64(k), name)
		}
	case axis.Log && slices.ContainsFunc(values, func(v float64) bool { return v > 1/hugest }):
		s = logScale(values)
	default:
		s = linearScale(axis, values)
	}
	return s
}

func linearScale(axis *Axis, values []float64) *scale {
	if axis.FromZero || axis.Log || len(values) == 0 {
		values = append(values, 0)
	}
	low, high := slices.Min(values), slices.Max(values)
	switch size := max(math.Abs(low), math.Abs(high)); {
	case size < 1/hugest:
		low, high = 0, 1
	case high-low < 1e-4*size:
		low, high = low-0.1*size, high+0.1*size
	}
	step := roundStep((high - low) / 6)
	if axis.Whole {
		step = max(step, 1)
	}
	s := &scale{low: low, high: high}
	if !axis.Whole {
		// End on a tick where one is near.
		s.low = max(math.Floor(low/step)*step, low-step/2)
		s.high = min(math.Ceil(high/step)*step, high+step/2)
	}
	size := max(math.Abs(low), math.Abs(high))
	for k := math.Ceil(s.low/step - 1e-9); k*step <= s.high+1e-9*step; k++ {
		s.tick(k*step, tickLabel(k*step, size))
	}
	return s
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that reaches step.
func roundStep(step float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(step)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*unit >= step {
			return factor * unit
		}
	}
	return 10 * unit
}

func logScale(values []float64) *scale {
	largest := slices.Max(values)
	floor := max(min(largest, 1)*math.Pow(10, -maxDecades), 1/hugest)
	least, zero := largest, ""
	for _, value := range values {
		switch {
		case value >= floor:
			least = min(least, value)
		case value != 0:
			zero = "≈ 0"
		case zero == "":
			zero = "0"
		}
	}
	s := &scale{log: true, low: math.Log10(least), high: math.Log10(largest)}
	pad := max(0.02*(s.high-s.low), (0.5-(s.high-s.low))/2)
	s.low, s.high = s.low-pad, s.high+pad
	if zero != "" {
		s.gap = zeroGap
		s.tick(0, zero)
	}
	s.tickDecades()
	return s
}

// tickDecades labels more than the powers of ten when there are few of those.
func (s *scale) tickDecades() {
	span := s.high - s.low
	every := int(math.Ceil(span / 8))
	if every > 3 {
		every = int(roundStep(float64(every)))
	}
	for exponent := int(math.Floor(s.low)); exponent <= int(math.Ceil(s.high)); exponent++ {
		for digit := 1; digit <= 9; digit++ {
			value := float64(digit) * math.Pow10(exponent)
			label := ""
			switch {
			case math.Log10(value) < s.low, digit > 1 && span > 5, span > 40 && exponent%every != 0:
				continue
			case span < 0.8 && digit != 7 && digit != 9, span < 2.2 && (digit <= 2 || digit == 5):
				label = tickLabel(value, math.Pow(10, s.high))
			case digit == 1 && exponent%every == 0:
				label = powerOfTen(exponent)
			}
			s.tick(value, label)
		}
	}
}
