package response

import (
	"cmp"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games/reference/internal/newton"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/stream"
)

// explore searches the whole set of a player whose cost may not be convex.
func (o *player) explore(best *Response, model *problem.Problem) {
	const descents = 6
	weight := make([]float64, len(o.at))
	for j, d := range model.Diagonal {
		if weight[j] = math.Abs(d); d == 0 {
			weight[j] = o.forces[j] / o.lengths[j]
		}
	}
	if o.p.Field == nil && model.Concavity(weight) <= 1e-12 {
		return
	}
	samples := o.samples()
	mayBeConvex := o.p.Field != nil && model.Concavity(weight) <= 1e-6 && o.rowsConvex(samples)
	// Projections are dear, and a cost that is convex on the whole box needs none.
	if mayBeConvex && o.convexAt(samples, best.X, weight) {
		return
	}
	if len(o.p.Bound) > 0 {
		if samples = o.projectAll(samples); mayBeConvex && o.convexAt(samples, best.X, weight) {
			return
		}
	}
	best.Nonconvex = true
	type scored struct {
		z    []float64
		gain float64
	}
	var ranked []scored
	for _, z := range samples {
		if gain := o.gain(z); !math.IsNaN(gain) {
			ranked = append(ranked, scored{z, gain})
		}
	}
	slices.SortStableFunc(ranked, func(a, b scored) int { return cmp.Compare(b.gain, a.gain) })
	// Starts are kept apart, or all would lie in one basin: first by ridges, then by mere distance.
	var starts [][]float64
	for pass, joined := range []func(start, z []float64, gain float64) bool{o.downhill, o.near} {
		for _, sample := range ranked {
			if len(starts) < (pass+1)*descents && !slices.ContainsFunc(starts, func(z []float64) bool { return joined(z, sample.z, sample.gain) }) {
				starts = append(starts, sample.z)
			}
		}
	}
	for _, z := range starts {
		if o.consider(best, z); o.extend(best) || o.ctx.Err() != nil {
			return
		}
		end := o.descend(z, newton.Proximal)
		o.consider(best, end.X)
		// Where a variable has little curvature of its own, a proximal descent crawls.
		if !end.Solved() {
			o.consider(best, o.descend(end.X, newton.LineSearch).X)
		}
	}
	if o.p.Field != nil && best.Gain > 0 {
		o.consider(best, o.descend(best.X, newton.LineSearch).X)
	}
	o.extend(best)
}

// downhill reports whether the cost seems to fall all the way from z, with the given gain, to a start.
func (o *player) downhill(start, z []float64, gain float64) bool {
	point := make([]float64, len(z))
	for _, share := range []float64{0.02, 0.2, 0.5, 0.8} {
		for j := range point {
			point[j] = z[j] + share*(start[j]-z[j])
		}
		next := o.gain(point)
		if next < gain {
			return false
		}
		gain = next
	}
	return true
}

// distance returns the largest relative move of a variable from the present decision to z.
func (o *player) distance(z []float64) (largest float64) {
	for j, x := range o.at {
		largest = max(largest, math.Abs(z[j]-x)/o.lengths[j])
	}
	return largest
}

// near reports whether z is close to a start. On a line, ridges alone tell basins apart.
func (o *player) near(start, z []float64, _ float64) bool {
	for j, length := range o.lengths {
		if len(z) > 1 && math.Abs(z[j]-start[j]) > length/2 {
			return false
		}
	}
	return true
}

// adds reports whether z is worth adding to a list of samples. One within rounding of the decision shows nothing.
func (o *player) adds(points [][]float64, z []float64) bool {
	return z != nil && o.distance(z) > 1e-6 && (points == nil || !slices.Equal(z, points[len(points)-1]))
}

// projectAll moves samples into the player's set.
func (o *player) projectAll(samples [][]float64) (points [][]float64) {
	for k := 0; k < len(samples) && o.ctx.Err() == nil; k++ {
		if z := o.project(samples[k]); o.adds(points, z) {
			points = append(points, z)
		}
	}
	return points
}

func (o *player) rowsConvex(samples [][]float64) bool {
	return !slices.ContainsFunc(samples, func(z []float64) bool { return !o.p.RowsConvexBetween(o.at, z, o.own.Span) })
}

func (o *player) convexAt(samples [][]float64, best, weight []float64) bool {
	return o.looksConvex(samples) && o.hessiansConvex(best, samples, weight)
}

// samples returns points of the player's box, from close by to across all of it.
func (o *player) samples() (points [][]float64) {
	const draws, axes = 96, 100
	add := func(z []float64) {
		if o.p.Confine(z); o.adds(points, z) {
			points = append(points, z)
		}
	}
	near, far := make([]float64, len(o.at)), make([]float64, len(o.at))
	for j, length := range o.lengths {
		length = max(length, o.units.Length[o.whole.Blocks[o.index].From+j]/1e3)
		if far[j] = o.p.Upper[j] - o.p.Lower[j]; math.IsInf(far[j], 1) {
			far[j] = 1e5 * length
		}
		near[j] = min(length, far[j]) / 50
	}
	// Along the axes, distances rise in equal ratios.
	rungs := max(2, 36/len(o.at))
	for j := range min(len(o.at), axes) {
		for _, side := range []float64{-1, 1} {
			for rung := 0; rung < rungs && far[j] > 0; rung++ {
				z := slices.Clone(o.at)
				z[j] += side * near[j] * math.Pow(far[j]/near[j], float64(rung)/float64(rungs-1))
				add(z)
			}
		}
	}
	random := stream.New(0, stream.Probe, o.index)
	for k := range min(draws, 32*len(o.at)) {
		z := make([]float64, len(o.at))
		if k%2 == 0 || len(z) == 1 {
			o.p.Draw(z, o.at, far, 1, random)
		} else {
			o.p.Draw(z, o.at, near, math.Pow(1e4, random.Float64()), random)
		}
		add(z)
	}
	for _, z := range slices.Concat(o.towardStart(), o.scan(near, far, random)) {
		add(z)
	}
	return points
}

// looksConvex reports whether the cost stays above its tangent at the present
// decision, and its slope never falls from there to a sample or from one sample to the next.
func (o *player) looksConvex(samples [][]float64) bool {
	const rounding = 1e-9
	last, lastGradient, gradient := o.at, slices.Clone(o.gradient), make([]float64, len(o.at))
	for _, z := range samples {
		if o.p.Evaluate(gradient, nil, z); !finite.All(gradient) {
			continue
		}
		var tangent, size, fromHere, fromLast float64
		for j, x := range o.at {
			force := rounding * (o.own.Force[j] + math.Abs(gradient[j]))
			tangent += o.gradient[j] * (z[j] - x)
			size += force * math.Abs(z[j]-x)
			fromHere += (gradient[j] - o.gradient[j]) * (z[j] - x)
			fromLast += (gradient[j]-lastGradient[j])*(z[j]-last[j]) + force*math.Abs(z[j]-last[j])
		}
		if fromLast < 0 || fromHere < -size || o.value != nil && o.l1Saving(z)-o.gain(z) < tangent-size-100*o.noise {
			return false
		}
		last, lastGradient, gradient = z, gradient, lastGradient
	}
	return true
}

// hessiansConvex reports whether the Hessian is positive semidefinite at the best
// response so far and at some of the samples. On a line, looksConvex sees as much.
func (o *player) hessiansConvex(best []float64, samples [][]float64, weight []float64) bool {
	if len(o.at) == 1 {
		return true
	}
	prober, gradient := problem.NewProber(o.p), make([]float64, len(o.at))
	points := [][]float64{best}
	for k := len(samples) - 1; k >= 0 && len(points) < 100/len(o.at); k -= 2 {
		points = append(points, samples[k])
	}
	return !slices.ContainsFunc(points, func(z []float64) bool {
		if o.p.Evaluate(gradient, nil, z); !finite.All(gradient) {
			return false
		}
		model, scale := prober.Linearise(problem.Point{X: z}, o.probeLengths()), slices.Clone(weight)
		for j, d := range model.Diagonal {
			scale[j] += math.Abs(d) + math.Abs(gradient[j])/o.lengths[j]
		}
		return model.Concavity(scale) > 1e-4
	})
}

// extend doubles the move to the best response while that pays. It reports
// whether the gain is unbounded: still growing undiminished, very far out.
func (o *player) extend(best *Response) (unbounded bool) {
	const far = 1e12
	last := 0.0
	for doubling := 0; doubling < 200 && best.Gain > 1e-12*best.Scale && !math.IsInf(best.Gain, 1); doubling++ {
		z, before := make([]float64, len(o.at)), best.Gain
		for j, x := range o.at {
			z[j] = x + 2*(best.X[j]-x)
		}
		if o.consider(best, o.project(z)); best.Gain == before {
			break
		}
		for j, v := range best.X {
			open := math.IsInf(o.p.Upper[j], 1) && v > 0 || math.IsInf(o.p.Lower[j], -1) && v < 0
			if open && math.Abs(v) > far*o.lengths[j] && doubling > 0 && best.Gain-before > 0.99*last {
				best.Gain = math.Inf(1)
			}
		}
		last = best.Gain - before
	}
	return math.IsInf(best.Gain, 1)
}
