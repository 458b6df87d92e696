package stepsize

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/games"
)

// The rule "oracle" takes constant steps, which must be safe on the whole way from
// the start to the central solution.

// route returns the probes on the run's own way. The given ones start at the
// game's start, which may be far steeper or flatter than the run's.
func (p *Problem) route() [][]float64 {
	if !p.nonlinear() || p.Start == nil || slices.Equal(p.Start, p.Game.Start()) {
		return p.Probes
	}
	if len(p.Probes) < 2 {
		return [][]float64{p.Start}
	}
	return [][]float64{p.Start, p.Probes[len(p.Probes)-1]}
}

// allowForOvershoot shortens the steps until F is mild also two steps beyond
// the last probe. The decisions get about that far before the prices catch up.
func (t *tuner) allowForOvershoot() {
	if !t.nonlinear() || t.Game.Smoothed != nil || t.shape.Smooth == 0 {
		return
	}
	from, field := t.at.X, t.Game.NewField()
	force, x, there := make([]float64, len(from)), make([]float64, len(from)), make([]float64, len(from))
	field(force, from)
	projectors := make([]*games.Projector, t.players())
	for i := range projectors {
		projectors[i] = t.Game.Players[i].Set.NewProjector()
	}
	const mostDoublings = 40
	for doublings := range mostDoublings {
		stiffness := math.Ldexp(t.shape.Smooth, doublings)
		for a, d := range t.scale {
			x[a] = from[a] - 2*d*d*force[a]/stiffness
		}
		for i, player := range t.Game.Players {
			projectors[i].Prox(x[player.Offset:player.Offset+player.Size()], 0)
		}
		field(there, x)
		// Steps are stable up to twice the stiffness, so a linear F passes at once.
		if t.scaledDistance(there, force, 1) <= 1.5*stiffness*t.scaledDistance(x, from, -1) {
			for i := range t.floors {
				if doublings > 0 {
					t.floors[i] = max(t.floors[i], stiffness)
				}
			}
			return
		}
	}
}

// scaledDistance returns the norm of (u − v)·d^power over the free variables.
func (t *tuner) scaledDistance(u, v []float64, power float64) float64 {
	norm := 0.0
	for a, d := range t.scale {
		if d > 0 {
			norm = math.Hypot(norm, (u[a]-v[a])*math.Pow(d, power))
		}
	}
	return norm
}

// splitStiffness returns the stiffness for the primal step, and a factor on the
// relaxation. Beside a pole of F, such as a logarithm's at a small lower bound,
// a safe step is tiny. But a long step ends at the other bound, and the
// relaxation that makes a move of that length safe can be much larger.
func (t *tuner) splitStiffness() (stiffness, damping float64) {
	smooth := t.shape.Smooth
	if t.shape.Stiffness <= smooth || t.given(Relax, Primal) {
		return t.shape.Stiffness, 1
	}
	var limits []float64
	for i := range t.Game.Players {
		lower, upper := t.Game.Players[i].Set.BoundingBox()
		for k := range lower {
			d := t.scale[len(limits)]
			limits = append(limits, (upper[k]-lower[k])*smooth/(d*d))
		}
	}
	// The relaxation also slows the multipliers, so it must gain a good deal.
	const worthwhile = 4
	if clipped := max(t.field.ClippedSlope(t.scale, limits), smooth); worthwhile*clipped < t.shape.Stiffness {
		return smooth, smooth / clipped
	}
	return t.shape.Stiffness, 1
}
