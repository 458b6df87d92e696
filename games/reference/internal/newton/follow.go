package newton

import (
	"context"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games/reference/internal/affine"
	"github.com/gnesim/gnesim/games/reference/internal/gauge"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// kinkTolerance is how near, relatively, the last smoothed solution must be to solving the kinked problem.
const kinkTolerance = 1e-6

// Follow solves a problem with kinks through smoothed ones of ever smaller
// width. The result's residual is that of the last of those, or that of the
// kinked problem if the solutions did not settle.
func Follow(ctx context.Context, p *problem.Problem, units *problem.Units, smoothed func(width float64) *problem.Field, from problem.Point) Result {
	const shrink, stages = 10, 45
	exact := gauge.New(p, units)
	// A kink's argument has units of its own, so a width that fails at once may be far too small.
	var last Result
	width := 1.0
	for _, width = range []float64{1, 1e4, 1e8, 1e12, 1e-4} {
		if last = stage(ctx, p, units, smoothed(width), from); last.Solved() {
			break
		}
	}
	path, before := [][]float64{from.X, last.X}, last.X
	residual, change := exact.Residual(last.X, last.Y), math.Inf(1)
	// limit is where the path would end at a width of 0, and limitChange how far that moved in the last stage.
	limit, limitChange := last, math.Inf(1)
	for k := 0; k < stages && last.Solved() && residual > affine.Tolerance/10; k++ {
		width /= shrink
		next := stage(ctx, p, units, smoothed(width), extrapolate(p, last.Point, before, 1.0/shrink))
		if !next.Solved() {
			next = stage(ctx, p, units, smoothed(width), last.Point)
		}
		if !next.Solved() {
			break
		}
		earlier := change
		before, last, residual = last.X, next, exact.Residual(next.X, next.Y)
		end := extrapolate(p, last.Point, before, 1.0/(shrink-1))
		change, limitChange = relativeChange(before, last.X, exact.Lengths()), relativeChange(limit.X, end.X, exact.Lengths())
		limit.Point, limit.Residual = end, last.Residual
		path = append(path, last.X)
		if change < 10*affine.Tolerance && change < earlier/2 && earlier < 1e4*change {
			break
		}
	}
	switch {
	case residual <= kinkTolerance, change > 0 && change <= kinkTolerance && last.Solved():
	case change > 0 && limitChange <= kinkTolerance/100:
		// Differences fail at narrower widths, but the path is straight by now.
		last = limit
	default:
		last.Residual = max(residual, last.Residual)
	}
	last.Path = path
	return last
}

func relativeChange(from, to, lengths []float64) (largest float64) {
	for j, length := range lengths {
		largest = max(largest, math.Abs(to[j]-from[j])/length)
	}
	return largest
}

// stage solves one smoothed problem.
func stage(ctx context.Context, p *problem.Problem, units *problem.Units, field *problem.Field, from problem.Point) Result {
	smooth := *p
	smooth.Field = field
	field.Kinked, field.Steep = false, true
	method := New(ctx, &smooth, units)
	method.Rounds = 60
	result := method.Run(from, LineSearch)
	if !result.Solved() {
		result = method.Run(from, Proximal)
	}
	return result
}

// extrapolate continues the move from before to v by a share of it: near its end, the path is straight in the width.
func extrapolate(p *problem.Problem, v problem.Point, before []float64, share float64) problem.Point {
	x := slices.Clone(v.X)
	for j := range x {
		x[j] += share * (x[j] - before[j])
	}
	p.Confine(x)
	return problem.Point{X: x, Y: v.Y}
}
