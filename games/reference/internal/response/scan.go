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
			points = append(points, o.axisMinima(j, values/8/len(o.at), func(share float64) float64 {
				if math.IsInf(bound, 0) {
					return x + math.Copysign(near[j]*math.Pow(far[j]/near[j], share), bound)
				}
				return x + share*(bound-x)
			})...)
		}
	}
	if len(o.at) > 1 {
		points = append(points, o.lowestDraws(values, near, far, random)...)
	}
	return points
}

// axisMinima returns the cost's local minima as variable j moves through count places.
func (o *player) axisMinima(j, count int, place func(share float64) float64) (points [][]float64) {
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

// lowestDraws draws points of the box, and returns each that costs less than the
// decision and than all those before it. Points that break a row are left out,
// or projected if an equality leaves no volume to draw from.
func (o *player) lowestDraws(count int, near, far []float64, random *rand.Rand) (points [][]float64) {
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

// towardStart returns points between the game's start and a decision that lies far
// from it, at distances from the start that rise in equal ratios. Samples around
// the decision would all miss the short stretch on which the cost is not flat.
func (o *player) towardStart() (points [][]float64) {
	const far, rungs, axes = 10, 24, 100
	from := o.whole.Blocks[o.index].From
	starts, data := o.whole.Start[from:], o.units.Length[from:]
	var strays []int
	for j, x := range o.at {
		if math.Abs(x-starts[j]) > far*data[j] {
			strays = append(strays, j)
		}
	}
	// Each such variable moves back alone, and then all do.
	var moves [][]int
	for k := range min(len(strays), axes) {
		moves = append(moves, strays[k:k+1])
	}
	if len(strays) > 1 {
		moves = append(moves, strays)
	}
	for _, move := range moves {
		for rung := range rungs {
			z := slices.Clone(o.at)
			for _, j := range move {
				// The rungs are closest at the size that the data suggest.
				least, whole, share := data[j]/far, z[j]-starts[j], float64(rung)/rungs
				z[j] = starts[j] + math.Copysign(least*math.Pow(math.Abs(whole)/least, share*share), whole)
			}
			points = append(points, z)
		}
	}
	return points
}
