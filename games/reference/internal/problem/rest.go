package problem

import (
	"math"
	"slices"
)

// A start at 0 that is all but stationary suggests no sizes, or sizes that come
// from the rounding of terms which cancel there, as in exp(x) − 1. The distance
// at which F stops being straight is then the only scale that the game has.

// negligibleLength is the share of that distance below which a length is put down to rounding.
const negligibleLength = 1e-12

// remeasureAtRest returns units from the distances at which F bends, if the
// given ones are arbitrary or negligible beside those, and otherwise the given ones.
func remeasureAtRest(p *Problem, units *Units) *Units {
	prober, force, slopes := NewProber(p), make([]float64, p.Size()), make([]float64, p.Size())
	p.Evaluate(force, nil, p.Start)
	energy, length := math.Inf(1), slices.Clone(units.Length)
	for i, b := range p.Blocks {
		for j := b.From; j < b.To; j++ {
			if p.Start[j] != 0 || p.Fixed(j) || p.Halted(j) {
				continue
			}
			// Where rounding has made F a staircase, the units' length may lie far within one step.
			length[j] = max(length[j], prober.halvingDistance(i, j, force[j]))
			from, least := 1e4*length[j], length[j]/negligibleLength
			if units.arbitrary {
				from, least = 1e-30, 0
			}
			var distance float64
			if distance, slopes[j] = prober.bend(i, j, force[j], from, units.arbitrary); distance > least {
				energy = min(energy, slopes[j]*distance*distance)
			}
		}
	}
	if math.IsInf(energy, 1) {
		return units
	}
	for j, slope := range slopes {
		if slope > 0 {
			length[j] = max(length[j], math.Sqrt(energy/slope))
		}
	}
	model := prober.lineariseStart(length)
	for j, curvature := range model.Curvature() {
		if q := model.Q[j] / negligibleLength; q*q <= math.Abs(curvature)*energy {
			model.Q[j] = 0
		}
	}
	return measure(model, p.Field.Kinked, energy)
}

// bend follows F_j outward from the given distance. It returns the steepness of
// the first long straight stretch and the distance at which that ends, which is
// 0 if it never does. Unless patient, it wants the stretch to begin at once.
func (d *Prober) bend(block, j int, value, from float64, patient bool) (distance, slope float64) {
	const ratio, straight, agreement = 16, 4, 0.05
	rungs, run := 14, 0
	if patient {
		rungs = 50
	}
	reach := max(d.p.Upper[j], -d.p.Lower[j])
	for rung := 0; rung < rungs && from < ratio*reach; rung, from = rung+1, from*ratio {
		switch next := d.Secant(block, j, value, min(from, reach)); {
		case math.Abs(next-slope) < agreement*slope:
			run++
		case run >= straight:
			return min(from, reach), slope
		case rung > 0 && !patient:
			return 0, 0
		default:
			slope, run = next, 0
		}
	}
	if run < straight {
		return 0, 0
	}
	return 0, slope
}
