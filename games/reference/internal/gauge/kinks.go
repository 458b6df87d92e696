package gauge

import (
	"math"

	"github.com/gnesim/gnesim/internal/finite"
)

// kinks measures a block whose gradient jumps. Any average of the gradients
// within a small radius may stand in for the one at the point, at the price of
// an error no less than that radius.
type kinks struct {
	g *Gauge
	// own is the gradient at the point, mean the average so far, and seen the latest sample.
	own, mean, seen []float64
	force, y        []float64
}

func newKinks(g *Gauge) *kinks {
	vector := func() []float64 { return make([]float64, g.p.Size()) }
	return &kinks{g, vector(), vector(), vector(), vector(), make([]float64, len(g.y))}
}

// squares returns the block's least squared error over the radii, by bisection of their logarithm.
func (k *kinks) squares(block int) float64 {
	const smallest, halvings = 1e-14, 7
	g, b := k.g, k.g.p.Blocks[block]
	count := float64(b.To - b.From)
	copy(k.force[b.From:b.To], g.force[b.From:b.To])
	copy(k.y[b.FirstRow:b.EndRow], g.y[b.FirstRow:b.EndRow])
	g.p.Field.Gradient(block, k.own[b.From:b.To])
	best := math.Sqrt(g.squares(b) / count)
	low, high, kept := smallest, min(best, 1), 0.0
	for range halvings {
		if high <= low {
			break
		}
		radius := math.Sqrt(low * high)
		e := k.average(block, radius)
		if e <= radius {
			high = radius
		} else {
			low = radius
		}
		if max(e, radius) < best {
			best, kept = max(e, radius), radius
		}
	}
	// The local rows are judged by the multipliers of the best radius.
	if b.EndRow > b.FirstRow {
		k.average(block, kept)
	}
	return best * best * count
}

// average shortens the proximal step by mixing in, again and again, the
// gradient found one radius along it. It returns the error that is left.
func (k *kinks) average(block int, radius float64) float64 {
	g, b := k.g, k.g.p.Blocks[block]
	count := b.To - b.From
	copy(g.force[b.From:b.To], k.force[b.From:b.To])
	copy(g.y[b.FirstRow:b.EndRow], k.y[b.FirstRow:b.EndRow])
	copy(k.mean[b.From:b.To], k.own[b.From:b.To])
	for round := 0; ; round++ {
		e := math.Sqrt(g.squares(b) / float64(count))
		if e <= radius || radius == 0 || round == min(40*count, 400) || !k.sample(block, radius) || !k.mix(block) {
			return e
		}
	}
}

// sample evaluates the gradient one radius along the step, and reports whether it is finite.
func (k *kinks) sample(block int, radius float64) bool {
	g, b, field := k.g, k.g.p.Blocks[block], k.g.p.Field
	var longest float64
	for j := b.From; j < b.To; j++ {
		longest = max(longest, math.Abs(g.local.Step(j))/g.length[j])
	}
	for j := b.From; j < b.To; j++ {
		field.Point[j] = g.local.X[j] - g.local.Step(j)*min(1, radius/longest)
	}
	field.Gradient(block, k.seen[b.From:b.To])
	copy(field.Point[b.From:b.To], g.local.X[b.From:b.To])
	return finite.All(k.seen[b.From:b.To])
}

// mix moves the average toward the sample, and reports whether that helped.
func (k *kinks) mix(block int) bool {
	local, b := k.g.local, k.g.p.Blocks[block]
	var rise float64
	for j := b.From; j < b.To; j++ {
		local.Direction[j] = k.seen[j] - k.mean[j]
		rise -= local.Direction[j] * local.Step(j)
	}
	share := local.Search(b, rise, 1)
	for j := b.From; j < b.To; j++ {
		k.mean[j] += share * local.Direction[j]
		local.Force[j] += share * local.Direction[j]
	}
	local.Solve(block)
	return share > 0
}
