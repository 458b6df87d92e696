// Package conflict looks for a proof that a problem's rows cannot all hold.
//
// It minimises the shared rows' weighted squared violation over the local
// sets. If that is not 0, its multipliers are a Farkas certificate: a
// combination of rows that no point of the box meets.
package conflict

import (
	"context"
	"math"

	"github.com/gnesim/gnesim/games/reference/internal/affine"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

const (
	// slight is the relative violation that counts as none.
	slight = 1e-11
	// cancelled is the share of its terms below which a combination's coefficient counts as 0.
	cancelled = 1e-13
	// softness is how much a row gives way, relative to its variables.
	softness = 1e-3
)

// Miss is one row of a conflict, and its use at X, the point that violates the rows least.
type Miss struct {
	Row int
	Use float64
	X   []float64
}

type search struct {
	p     *problem.Problem
	units *problem.Units
	// sum and size are a combination's coefficients and the magnitudes of their terms.
	sum, size []float64
	// proof is the certificate nearest the least violation so far, and gap its distance from that.
	proof problem.Point
	gap   float64
}

// Find returns the affine shared rows of a checked conflict, or nil if it finds none.
func Find(ctx context.Context, p *problem.Problem) []Miss {
	closest, rows := certify(ctx, p.AffinePart())
	return misses(p, rows, closest)
}

func misses(p *problem.Problem, rows []int, x []float64) (list []Miss) {
	for _, r := range rows {
		use, _ := p.Rows.Dot(r, x)
		if p.Varies(r) {
			use = p.Values(x)[r]
		}
		list = append(list, Miss{r, use, x})
	}
	return list
}

// certify returns the shared rows of a checked conflict, if it finds one, and the
// point that violates them least. It gives p an F of its own.
func certify(ctx context.Context, p *problem.Problem) (closest []float64, rows []int) {
	n := p.Size()
	s := &search{p: p, gap: math.Inf(1)}
	if s.feasible(p.Origin()) {
		return nil, nil
	}
	p.Q = make([]float64, n)
	p.Diagonal, s.sum, s.size = p.Q, make([]float64, n), make([]float64, n)
	s.chooseUnits()
	solver := affine.New(ctx, p, s.units, s.judge)
	solver.Eager = true
	for _, tactic := range affine.Tactics {
		if solver.Run(tactic) || s.proof.X != nil {
			break
		}
	}
	for r := range p.Shared {
		if problem.At(s.proof.Y, r) != 0 {
			rows = append(rows, r)
		}
	}
	return s.proof.X, rows
}

// chooseUnits makes the lengths long enough to mend each row, and gives every variable an energy of 1.
func (s *search) chooseUnits() {
	p, origin := s.p, s.p.Origin()
	u := problem.NewUnits(p)
	for r := range p.Bound {
		excess, _ := p.Excess(r, origin)
		span := p.Span(r, u.Length)
		if index, _ := p.Rows.Row(r); span > 0 && math.Abs(excess) > span && (excess > 0 || p.Equality[r]) {
			for _, j := range index {
				u.Length[j] = max(u.Length[j], min(u.Length[j]*math.Abs(excess)/span, p.Upper[j]-p.Lower[j]))
			}
		}
	}
	for j, length := range u.Length {
		u.Force[j] = 1 / length
	}
	soft := make([]float64, p.Shared)
	for r := range p.Bound {
		u.Span[r] = p.Span(r, u.Length)
		if index, _ := p.Rows.Row(r); r < p.Shared {
			if size := max(u.Span[r], math.Abs(p.Bound[r])*1e-6); size > 0 {
				soft[r] = softness * size * size / float64(max(len(index), 1))
			}
		}
	}
	p.Soft, s.units = soft, u
}

// violation returns by how much x breaks row r, and the size of the row's terms.
func (s *search) violation(r int, x []float64) (amount, size float64) {
	use, size := s.p.Rows.Dot(r, x)
	if amount = use - s.p.Bound[r]; !s.p.Equality[r] {
		amount = max(amount, 0)
	}
	return math.Abs(amount), size
}

func (s *search) feasible(v problem.Point) bool {
	for r := range s.p.Bound {
		amount, size := s.violation(r, v.X)
		if s.units != nil {
			size = s.units.Span[r]
		}
		if !(amount <= slight*size) {
			return false
		}
	}
	return true
}

// judge returns 0 for a point that settles the question, and otherwise 1.
func (s *search) judge(x, y []float64) float64 {
	v := problem.Point{X: x, Y: y}
	if s.feasible(v) {
		return 0
	}
	v, margin := s.prune(v)
	if !(margin > 0) {
		return 1
	}
	// By duality, margin²/weight is a lower bound on the squared violation, and equal to it at the least.
	var squares, weight float64
	for r, soft := range s.p.Soft {
		if amount, _ := s.violation(r, x); soft > 0 && !math.IsInf(soft, 1) {
			squares += amount * amount / soft
			weight += v.Y[r] * v.Y[r] * soft
		}
	}
	if gap := math.Abs(squares*weight/(margin*margin) - 1); gap < s.gap {
		s.proof, s.gap = v.Clone(), gap
	}
	if s.gap < 1e-8 {
		return 0
	}
	return 1
}

// margin checks a certificate. It returns the least amount by which a point of
// the box breaks the rows combined with v's multipliers, or 0 unless that is
// well clear of rounding.
func (s *search) margin(v problem.Point) float64 {
	p := s.p
	clear(s.sum)
	clear(s.size)
	var margin, terms float64
	for r, y := range v.Y {
		if y != 0 {
			p.Rows.Spread(s.sum, r, y)
			p.Rows.SpreadSize(s.size, r, y)
			margin -= y * p.Bound[r]
			terms += math.Abs(y * p.Bound[r])
		}
	}
	for j, c := range s.sum {
		at := p.Lower[j]
		if math.Abs(c) <= cancelled*s.size[j] {
			at = p.Start[j]
			terms += s.size[j] * min(math.Abs(v.X[j]), s.units.Length[j])
		} else if c < 0 {
			at = p.Upper[j]
		}
		margin += c * at
		terms += s.size[j] * math.Abs(at)
	}
	if !(margin > slight*terms) {
		return 0
	}
	return margin
}

// prune drops as many of v's small multipliers as a certificate can spare, and returns its margin.
func (s *search) prune(v problem.Point) (problem.Point, float64) {
	weight := func(r int) float64 {
		if v.Y[r] == 0 {
			return 0
		}
		return math.Abs(v.Y[r]) * max(s.units.Span[r], math.Abs(s.p.Bound[r]))
	}
	var largest float64
	for r := range v.Y {
		largest = max(largest, weight(r))
	}
	pruned, tried := problem.Point{X: v.X, Y: make([]float64, len(v.Y))}, 0
	for _, share := range [...]float64{1e-5, 1e-9, 0} {
		kept := 0
		for r, y := range v.Y {
			if weight(r) > share*largest {
				pruned.Y[r] = y
				kept++
			}
		}
		if kept == tried {
			continue
		}
		if margin := s.margin(pruned); margin > 0 {
			return pruned, margin
		}
		tried = kept
	}
	return v, 0
}
