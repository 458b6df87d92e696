package response

import (
	"math"
	"math/rand/v2"
	"slices"
)

// scan returns points in the wells of a nonlinear cost. A value costs far less
// than a descent, so a fine scan can find wells that lie between the samples.
// Along an open axis it reaches from near to far.
func (o *player) scan(near, far []float64, random *rand.Rand) (points [][]float64) {
	if o.p.Field == nil || o.value == nil {
		return nil
	}
	const perPlayer, perGame = 4000, 200_000
	values := min(perPlayer, perGame/len(o.game.Players)) / len(o.at)
	if o.game.Noisy {
		// An expected value may take thousands of quadrature points.
		values /= 20
	}
	for j, x := range o.at {
		for _, bound := range []float64{o.p.Lower[j], o.p.Upper[j]} {
			if bound == x {
				continue
			}
			points = append(points, o.dips(j, values/8/len(o.at), func(share float64) float64 {
				if math.IsInf(bound, 0) {
					return x + math.Copysign(near[j]*math.Pow(far[j]/near[j], share), bound)
				}
				return x + share*(bound-x)
			})...)
		}
	}
	if len(o.at) > 1 {
		points = append(points, o.records(values, near, far, random)...)
	}
	return points
}

// dips returns the cost's local minima as variable j moves through count places.
func (o *player) dips(j, count int, place func(share float64) float64) (points [][]float64) {
	z, last, falling := slices.Clone(o.at), 0.0, false
	for k := 1; k <= count && !o.p.Halted(k); k++ {
		before := z[j]
		z[j] = place(float64(k) / float64(count))
		gain := o.gain(z)
		if falling && gain < last {
			dip := slices.Clone(z)
			dip[j] = before
			points = append(points, dip)
		}
		last, falling = gain, gain > last
	}
	return points
}

// records draws points of the box, and returns each that costs less than the
// decision and than all those before it. Points that break a row are left out,
// or projected if an equality leaves no volume to draw from.
func (o *player) records(count int, near, far []float64, random *rand.Rand) (points [][]float64) {
	z, best, flat := make([]float64, len(o.at)), 0.0, slices.Contains(o.p.Equality, true)
	if flat && len(o.varying) > 0 {
		// Each projection then takes many rounds.
		count /= 20
	}
	for k := 0; k < count && !o.p.Halted(k); k++ {
		for j, x := range o.at {
			if z[j] = o.p.Lower[j] + random.Float64()*far[j]; math.IsInf(o.p.Upper[j]-o.p.Lower[j], 1) {
				z[j] = x + math.Copysign(near[j]*math.Pow(far[j]/near[j], random.Float64()), random.NormFloat64())
			}
		}
		o.p.Confine(z)
		point := z
		if flat {
			point = o.project(z)
		}
		if point == nil || !o.allowed(point) {
			continue
		}
		if gain := o.gain(point); gain > best {
			points, best = append(points, slices.Clone(point)), gain
		}
	}
	return points
}
