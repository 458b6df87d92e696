package problem

import (
	"math"
	"slices"
)

// Local finds the multipliers of one block's local rows in the proximal step
// from X against Force, with one step size per variable. It climbs the dual by
// Newton's method with exact line searches, and does not allocate.
type Local struct {
	p *Problem
	// X, Force and T have one entry per variable, and Y one per row. The caller sets them.
	X, Force, T, Y []float64

	// Direction is the change of Force that Search follows.
	Direction    []float64
	step, breaks []float64
	// Per local row of the block at hand.
	excess, move, hessian []float64
	working               []bool
}

// NewLocal returns a solver for any block of p.
func NewLocal(p *Problem) *Local {
	var size, rows int
	for _, b := range p.Blocks {
		size, rows = max(size, b.To-b.From), max(rows, b.EndRow-b.FirstRow)
	}
	l := &Local{p: p, breaks: make([]float64, 0, 6*size+1), working: make([]bool, rows)}
	l.excess, l.move, l.hessian = make([]float64, rows), make([]float64, rows), make([]float64, rows*rows)
	if rows > 0 || p.Field != nil {
		l.Direction, l.step = make([]float64, p.Size()), make([]float64, p.Size())
	}
	return l
}

// Step returns how far back the proximal step takes variable j.
func (l *Local) Step(j int) float64 { return l.p.Step(j, l.X[j], l.Force[j], l.T[j], 0) }

// Solve updates the block's entries of Y, and Force with them. On entry Force
// must include the pull of those entries. It reports whether it converged.
func (l *Local) Solve(b Block) bool {
	rows := b.EndRow - b.FirstRow
	if rows == 0 {
		return true
	}
	for range 30 + 10*rows {
		if l.measure(b) {
			return true
		}
		l.aim(b)
		if !l.climb(b) {
			break
		}
	}
	return false
}

// measure finds each row's excess after the step, and reports whether all rows are content.
func (l *Local) measure(b Block) (content bool) {
	for j := b.From; j < b.To; j++ {
		l.step[j] = l.Step(j)
	}
	content = true
	for k := range b.EndRow - b.FirstRow {
		r := b.FirstRow + k
		excess, noise := l.p.Excess(r, Point{l.X, l.Y})
		back, size := l.p.Rows.Dot(r, l.step)
		if l.excess[k] = excess - back; math.Abs(l.excess[k]) <= noise+Rounding*size {
			l.excess[k] = 0
		}
		l.working[k] = l.p.Equality[r] || l.Y[r] > 0 || l.excess[k] > 0
		content = content && (!l.working[k] || l.excess[k] == 0)
	}
	return content
}

// aim sets move to Newton's direction, leaving out multipliers that would turn negative at once.
func (l *Local) aim(b Block) {
	rows := b.EndRow - b.FirstRow
	for again := true; again; {
		l.assemble(b)
		Factorise(l.hessian, rows)
		Substitute(l.hessian, l.move[:rows])
		again = false
		for k := range rows {
			if r := b.FirstRow + k; l.working[k] && l.move[k] < 0 && l.Y[r] == 0 && !l.p.Equality[r] {
				l.working[k], again = false, true
				break
			}
		}
	}
}

func (l *Local) assemble(b Block) {
	const damping = 1e-11
	p, rows := l.p, b.EndRow-b.FirstRow
	clear(l.hessian[:rows*rows])
	for k := range rows {
		l.move[k], l.hessian[k*rows+k] = 0, 1
		if !l.working[k] {
			continue
		}
		clear(l.Direction[b.From:b.To])
		index, value := p.Rows.Row(b.FirstRow + k)
		var whole float64
		for e, col := range index {
			j := int(col)
			whole += value[e] * value[e] * l.T[j]
			if s, x := l.step[j], l.X[j]; s > x-p.Upper[j] && s < x-p.Lower[j] && (s != x || p.Weight(j) == 0) {
				l.Direction[j] = value[e] * l.T[j]
			}
		}
		for other := range k + 1 {
			if l.working[other] {
				l.hessian[k*rows+other] = p.Rows.Times(b.FirstRow+other, l.Direction)
			}
		}
		l.hessian[k*rows+k] += damping * (l.hessian[k*rows+k] + whole*1e-3)
		l.move[k] = l.excess[k]
	}
}

// climb moves the multipliers along move, and reports whether that changed any.
func (l *Local) climb(b Block) (moved bool) {
	p := l.p
	clear(l.Direction[b.From:b.To])
	var rise float64
	// The limit keeps rounding errors from driving dependent rows' multipliers apart.
	limit, blocker := 16.0, -1
	for k, move := range l.move[:b.EndRow-b.FirstRow] {
		r := b.FirstRow + k
		p.Rows.Spread(l.Direction, r, move)
		rise += move * l.excess[k]
		if move < 0 && !p.Equality[r] && l.Y[r] < -move*limit {
			limit, blocker = l.Y[r]/-move, r
		}
	}
	length := l.Search(b, rise, limit)
	for k, move := range l.move[:b.EndRow-b.FirstRow] {
		r := b.FirstRow + k
		change := length * move
		if r == blocker && length == limit || l.Y[r]+change < 0 && !p.Equality[r] {
			change = -l.Y[r]
		}
		// Force, being small where it matters, registers changes that the multiplier is too large to.
		moved = moved || math.Abs(change) > 1e-6*Rounding*math.Abs(l.Y[r])
		p.Rows.Spread(l.Force, r, change)
		l.Y[r] += change
	}
	return moved
}

// Search returns the multiple of Direction, up to a finite limit, that must be added to
// Force for Direction·step to grow by rise. That growth is piecewise linear.
func (l *Local) Search(b Block, rise, limit float64) float64 {
	if !(rise > 0) {
		return 0
	}
	breaks := l.corners(b, limit)
	shortfall := func(length float64) float64 {
		left := rise
		for j := b.From; j < b.To; j++ {
			if v := l.Direction[j]; v != 0 {
				left -= v * (l.p.Step(j, l.X[j], l.Force[j]+length*v, l.T[j], 0) - l.step[j])
			}
		}
		return left
	}
	low, high := -1, len(breaks)
	from, to, before, after := 0.0, 0.0, rise, 0.0
	for high-low > 1 {
		middle := (low + high) / 2
		// Nearly enough will do: where the set is a single point, the rest lies at an absurd length.
		if left := shortfall(breaks[middle]); left > 1e-6*rise {
			low, from, before = middle, breaks[middle], left
		} else {
			high, to, after = middle, breaks[middle], left
		}
	}
	if high == len(breaks) {
		return limit
	}
	return min(to, from+(to-from)*before/(before-after))
}

// corners lists in order the lengths at which a variable meets a bound or its l1 kink.
func (l *Local) corners(b Block, limit float64) []float64 {
	p, breaks := l.p, l.breaks[:0]
	for j := b.From; j < b.To; j++ {
		l.step[j] = l.Step(j)
		if l.Direction[j] == 0 || p.Fixed(j) {
			continue
		}
		add := func(at, weight float64) {
			if length := ((l.X[j]-at)/l.T[j] - l.Force[j] - weight) / l.Direction[j]; length > 0 && length < limit {
				breaks = append(breaks, length)
			}
		}
		w := p.Weight(j)
		for _, at := range [...]float64{p.Lower[j], p.Upper[j]} {
			add(at, math.Copysign(w, at))
		}
		if w != 0 {
			add(0, w)
			add(0, -w)
		}
	}
	slices.Sort(breaks)
	return append(breaks, limit)
}
