package conflict

import (
	"context"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games/reference/internal/affine"
	"github.com/gnesim/gnesim/games/reference/internal/gauge"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/internal/stream"
)

// cutSlack is the share of its size by which a cut is loosened, for the error of finite differences.
const cutSlack = 1e-7

// cut is side·(tangent of a row) ≤ bound, in all variables. It holds wherever the
// row does, if side times the row is convex.
type cut struct {
	row         int
	side, bound float64
	terms       problem.Matrix
}

// FindByCuts looks for a conflict among rows that vary, by Kelley's cutting planes:
// it moves to the nearest point that meets all tangents so far, and adds those of
// the rows broken there. The conflict is proved for the tangents, and so holds if
// the rows are convex. Rows that prove not to be, at any point tried, are left out.
func FindByCuts(ctx context.Context, p *problem.Problem, units *problem.Units) []Miss {
	const rounds = 60
	prober, x, points := problem.NewProber(p), p.Start, samples(p, units)
	var cuts []cut
	// concave holds the rows, each with a side, whose tangents are no valid cuts.
	concave := map[[2]float64]bool{}
	for round := 0; round < rounds && ctx.Err() == nil && p.MoveTo(x) < 0; round++ {
		fresh := tangents(p, prober, units, x)
		points = append(points, x)
		cuts = append(cuts, fresh...)
		for _, z := range points {
			values := p.Values(z)
			for _, c := range cuts {
				use, size := c.terms.Dot(0, z)
				if c.side*(values[c.row]-p.Constraints().Limit[c.row]) < use-c.bound-cutSlack*size {
					concave[[2]float64{float64(c.row), c.side}] = true
				}
			}
		}
		invalid := func(c cut) bool { return concave[[2]float64{float64(c.row), c.side}] }
		if cuts = slices.DeleteFunc(cuts, invalid); round > 0 && len(slices.DeleteFunc(fresh, invalid)) == 0 {
			return nil
		}
		relaxed := relax(p, cuts)
		if next := nearest(ctx, relaxed, units, x); next != nil {
			x = next
			continue
		}
		closest, rows := certify(ctx, relaxed)
		for k, r := range rows {
			if r >= p.Shared {
				rows[k] = cuts[r-p.Shared].row
			}
		}
		slices.Sort(rows)
		return misses(p, slices.Compact(rows), closest)
	}
	return nil
}

// samples returns points of the box, near and far, at which to try the cuts.
func samples(p *problem.Problem, units *problem.Units) [][]float64 {
	points, random := make([][]float64, 60), stream.New(0, stream.Probe, 0)
	for k := range points {
		points[k] = make([]float64, p.Size())
		p.Draw(points[k], p.Start, units.Length, math.Pow(10, float64(k%5)), random)
	}
	return points
}

// tangents returns the cuts of the varying rows that x breaks.
func tangents(p *problem.Problem, prober *problem.Prober, units *problem.Units, x []float64) (cuts []cut) {
	model := prober.LineariseRows(x, units.Length)
	for _, r := range p.Varying() {
		excess, _ := model.Excess(r, problem.Point{X: x})
		slack := cutSlack * (units.Span[r] + model.Span(r, units.Length) + math.Abs(excess) + 1e-4*math.Abs(p.Constraints().Limit[r]))
		if math.Abs(excess) <= 10*slack || excess < 0 && !p.Equality[r] {
			continue
		}
		c, line := cut{row: r, side: math.Copysign(1, excess)}, make([]float64, p.Size())
		model.Rows.Spread(line, r, c.side)
		model.Cross.Spread(line, r, c.side)
		for j, a := range line {
			c.terms.Add(j, a)
		}
		c.terms.EndRow()
		use, _ := c.terms.Dot(0, x)
		c.bound = use - math.Abs(excess) + slack
		cuts = append(cuts, c)
	}
	return cuts
}

// relax returns the problem's affine part, with the cuts as further shared rows.
func relax(p *problem.Problem, cuts []cut) *problem.Problem {
	part := p.AffinePart()
	relaxed := *part
	relaxed.Rows, relaxed.Bound, relaxed.Equality, relaxed.Shared = problem.Matrix{}, nil, nil, p.Shared+len(cuts)
	add := func(from *problem.Matrix, r int, bound float64, equality bool) {
		relaxed.Rows.AddRow(from, r)
		relaxed.Rows.EndRow()
		relaxed.Bound, relaxed.Equality = append(relaxed.Bound, bound), append(relaxed.Equality, equality)
	}
	for r := range p.Shared {
		add(&part.Rows, r, part.Bound[r], part.Equality[r])
	}
	for _, c := range cuts {
		add(&c.terms, 0, c.bound, false)
	}
	for r := p.Shared; r < len(p.Bound); r++ {
		add(&part.Rows, r, part.Bound[r], part.Equality[r])
	}
	relaxed.Blocks = slices.Clone(p.Blocks)
	for i := range relaxed.Blocks {
		relaxed.Blocks[i].FirstRow += len(cuts)
		relaxed.Blocks[i].EndRow += len(cuts)
	}
	return &relaxed
}

// nearest returns the point nearest x that meets a problem's rows, or nil if it finds none.
func nearest(ctx context.Context, rows *problem.Problem, lengths *problem.Units, x []float64) []float64 {
	p := *rows
	p.Start, p.Centre, p.Q, p.Diagonal = x, x, make([]float64, len(x)), make([]float64, len(x))
	for j, length := range lengths.Length {
		p.Diagonal[j] = 1 / (length * length)
	}
	units := problem.NewUnits(&p)
	solver := affine.New(ctx, &p, units, gauge.New(&p, units).Residual)
	if !solver.Run(affine.Tactics[0]) && !solver.Run(affine.Tactics[1]) {
		return nil
	}
	return solver.Best.X
}

// Broken returns the rows that vary and that x, which may be nil, breaks by a clear margin.
func Broken(p *problem.Problem, x []float64) []Miss {
	if x == nil || p.MoveTo(x) >= 0 {
		return nil
	}
	return misses(p, slices.DeleteFunc(slices.Clone(p.Varying()), func(r int) bool {
		excess, noise := p.Excess(r, problem.Point{X: x})
		return math.Abs(excess) <= 1e-6/problem.Rounding*noise || excess < 0 && !p.Equality[r]
	}), x)
}
