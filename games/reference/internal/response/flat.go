package response

import (
	"math"

	"github.com/gnesim/gnesim/internal/stream"
)

const (
	// decisionError is the relative error that a computed equilibrium may carry.
	decisionError = 1e-7
	// farMove is the relative length from which a move may turn that error into a large gain.
	farMove = 1e3
)

// confineFlatMove reports whether the move to z goes far along a slope that is
// 0 but for the error of the decisions. If so, it keeps the variables that went
// far within one length of where they are.
func (o *player) confineFlatMove(z []float64) bool {
	if o.distance(z) < farMove {
		return false
	}
	slopeErrors, point := o.gradientErrors()[o.whole.Blocks[o.index].From:], make([]float64, len(z))
	for share := 1.0; share*o.distance(z) >= farMove && share > 0; share /= 10 {
		var explained float64
		for j, x := range o.at {
			point[j] = x + share*(z[j]-x)
			explained += slopeErrors[j] * math.Abs(point[j]-x)
		}
		if !(o.gain(point) <= explained) {
			return false
		}
	}
	for j, x := range o.at {
		if math.Abs(z[j]-x) >= farMove*o.lengths[j] {
			o.p.Lower[j], o.p.Upper[j] = max(o.p.Lower[j], x-o.lengths[j]), min(o.p.Upper[j], x+o.lengths[j])
		}
	}
	return true
}

// gradientErrors returns how much each entry of F changes when all decisions move by their error.
func (s *Players) gradientErrors() []float64 {
	const draws = 6
	if s.slopeErrors != nil {
		return s.slopeErrors
	}
	s.slopeErrors = make([]float64, len(s.x))
	moved, force, random := make([]float64, len(s.x)), make([]float64, len(s.x)), stream.New(0, stream.Probe, 0)
	for range draws {
		for j, x := range s.x {
			moved[j] = x + decisionError*s.length[j]*(2*random.Float64()-1)
		}
		s.whole.Confine(moved)
		s.whole.Evaluate(force, nil, moved)
		for j, f := range force {
			if change := math.Abs(f - s.force[j]); change > s.slopeErrors[j] && !math.IsInf(change, 1) {
				s.slopeErrors[j] = change
			}
		}
	}
	// The players' fields expect the whole one to be at x.
	s.whole.Evaluate(force, nil, s.x)
	return s.slopeErrors
}
