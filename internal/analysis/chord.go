package analysis

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/triplet"
)

// meanJacobian averages the Jacobian over a segment, by three-point Gauss quadrature.
func (d *differencer) meanJacobian(from, to []float64) jacobian {
	if d.coincide(from, to) {
		return d.jacobian(from)
	}
	offset := math.Sqrt(0.15)
	var entries []games.Entry
	x := make([]float64, len(from))
	for _, node := range []struct{ at, weight float64 }{{0.5 - offset, 5.0 / 18}, {0.5, 8.0 / 18}, {0.5 + offset, 5.0 / 18}} {
		for a := range x {
			x[a] = from[a] + node.at*(to[a]-from[a])
		}
		m := d.jacobian(x)
		if m == nil {
			return d.jacobian(from)
		}
		for _, e := range m.(*sparse).entries {
			e.Value *= node.weight
			entries = append(entries, e)
		}
	}
	return &sparse{d.game, triplet.Summed(entries, triplet.ByRow)}
}

func (d *differencer) coincide(x, y []float64) bool {
	for a := range x {
		if math.Abs(x[a]-y[a]) > 100*relativeStep*d.sizes[a] {
			return false
		}
	}
	return true
}

// chord is the exact change of F over a segment. It catches a steep end that
// the quadrature misses.
type chord struct{ run, rise []float64 }

// chord skips kinked games, in which F jumps.
func (d *differencer) chord(from, to []float64) (chord, bool) {
	if d.game.Smoothed != nil || d.coincide(from, to) {
		return chord{}, false
	}
	c := chord{run: floats.SubTo(make([]float64, len(to)), to, from), rise: d.field(to)}
	floats.Sub(c.rise, d.field(from))
	return c, finite.All(c.rise)
}

// ClippedSlope returns the steepest slope of F from a probe to the last, under a
// scale, if no entry of F changes by more than its limit.
func (f *Field) ClippedSlope(scale, limits []float64) float64 {
	steepest := 0.0
	for _, c := range f.chords {
		steepest = max(steepest, c.slope(scale, limits))
	}
	return steepest
}

// slope takes nil for no limits.
func (c chord) slope(scale, limits []float64) float64 {
	run, rise := 0.0, 0.0
	for a, d := range scale {
		change := math.Abs(c.rise[a])
		if limits != nil {
			change = min(change, limits[a])
		}
		if d > 0 {
			run, rise = math.Hypot(run, c.run[a]/d), math.Hypot(rise, change*d)
		}
	}
	if run == 0 {
		return 0
	}
	return rise / run
}
