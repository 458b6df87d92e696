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

	// Tight makes a row count as exactly met at X if it is within so many rounding errors of that.
	Tight float64

	// Direction is the change of Force that Search follows.
	Direction    []float64
	step, breaks []float64
	groups       *groups
	// whole lists the variables of the block that Search is given.
	whole []int32
	// working lists the rows of the group at hand whose multipliers may move.
	// The other slices have an entry per working row.
	working               []int
	excess, move, hessian []float64
}

// NewLocal returns a solver for any block of p.
func NewLocal(p *Problem) *Local {
	l := &Local{p: p, groups: newGroups(p)}
	var size, rows int
	for _, b := range p.Blocks {
		size = max(size, b.To-b.From)
	}
	for k := range l.groups.rowEnds {
		rows = max(rows, len(l.groups.at(k).rows))
	}
	l.breaks, l.whole, l.working = make([]float64, 0, 6*size+1), make([]int32, 0, size), make([]int, 0, rows)
	l.excess, l.move, l.hessian = make([]float64, 0, rows), make([]float64, rows), make([]float64, rows*rows)
	if rows > 0 || p.Field != nil {
		l.Direction, l.step = make([]float64, p.Size()), make([]float64, p.Size())
	}
	return l
}

// Step returns how far back the proximal step takes variable j.
func (l *Local) Step(j int) float64 { return l.p.Step(j, l.X[j], l.Force[j], l.T[j], 0) }

// Solve updates a block's entries of Y, and Force with them. On entry Force
// must include the pull of those entries. It reports whether it met all rows.
func (l *Local) Solve(block int) (met bool) {
	met = true
	for k := start(l.groups.blockEnds, block); k < l.groups.blockEnds[block]; k++ {
		met = l.solveGroup(l.groups.at(int(k))) && met
	}
	return met
}

func (l *Local) solveGroup(g group) bool {
	for range 30 + 10*min(len(g.rows), max(8, 2*len(g.variables))) {
		if l.measure(g) {
			return true
		}
		if l.findDirection(g); !l.ascend(g) {
			break
		}
	}
	return false
}

// measure finds the working rows and their excess after the step, and reports whether all are met.
func (l *Local) measure(g group) (met bool) {
	for _, j := range g.variables {
		l.step[j] = l.Step(int(j))
	}
	l.working, l.excess, met = l.working[:0], l.excess[:0], true
	for _, row := range g.rows {
		r := int(row)
		excess, noise := l.p.Excess(r, Point{l.X, l.Y})
		if math.Abs(excess) < l.Tight*noise {
			excess = 0
		}
		back, size := l.p.Rows.Dot(r, l.step)
		if excess -= back; math.Abs(excess) <= noise+Rounding*size {
			excess = 0
		}
		if l.p.Equality[r] || l.Y[r] > 0 || excess > 0 {
			l.working, l.excess, met = append(l.working, r), append(l.excess, excess), met && excess == 0
		}
	}
	l.admitFew(max(16, 2*len(g.variables)))
	return met
}

// admitFew leaves only the most broken among the working inequalities that have no
// multiplier yet. Of hundreds on a few variables, nearly all would drop out again one by one.
func (l *Local) admitFew(most int) {
	if len(l.working) <= most {
		return
	}
	// broken is the distance to a row, in the metric of the step sizes; +Inf keeps the row.
	broken := func(k int) float64 {
		r := l.working[k]
		if l.p.Equality[r] || l.Y[r] > 0 {
			return math.Inf(1)
		}
		var squares float64
		index, value := l.p.Rows.Row(r)
		for e, j := range index {
			squares += value[e] * value[e] * l.T[j]
		}
		return l.excess[k] / math.Sqrt(squares)
	}
	distances := l.move[:0]
	for k := range l.working {
		if d := broken(k); !math.IsInf(d, 1) {
			distances = append(distances, d)
		}
	}
	if len(distances) <= most {
		return
	}
	slices.Sort(distances)
	least, kept, admitted := distances[len(distances)-most], 0, 0
	for k := range l.working {
		d := broken(k)
		if !math.IsInf(d, 1) {
			if d < least || d == least && admitted >= most {
				continue
			}
			admitted++
		}
		l.working[kept], l.excess[kept] = l.working[k], l.excess[k]
		kept++
	}
	l.working, l.excess = l.working[:kept], l.excess[:kept]
}

// findDirection sets move to Newton's direction, leaving out multipliers that would turn negative at once.
func (l *Local) findDirection(g group) {
	for again := true; again; {
		l.assemble(g)
		Factorise(l.hessian, len(l.working))
		Substitute(l.hessian, l.move)
		again = false
		for k, r := range l.working {
			if l.move[k] < 0 && l.Y[r] == 0 && !l.p.Equality[r] {
				l.working, l.excess, again = slices.Delete(l.working, k, k+1), slices.Delete(l.excess, k, k+1), true
				break
			}
		}
	}
}

func (l *Local) clearDirection(g group) {
	for _, j := range g.variables {
		l.Direction[j] = 0
	}
}

func (l *Local) assemble(g group) {
	const damping = 1e-11
	p, rows := l.p, len(l.working)
	l.move = append(l.move[:0], l.excess...)
	for k, r := range l.working {
		l.clearDirection(g)
		index, value := p.Rows.Row(r)
		var whole float64
		for e, col := range index {
			j := int(col)
			whole += value[e] * value[e] * l.T[j]
			if s, x := l.step[j], l.X[j]; s > x-p.Upper[j] && s < x-p.Lower[j] && (s != x || p.Weight(j) == 0) {
				l.Direction[j] = value[e] * l.T[j]
			}
		}
		for e, other := range l.working[:k+1] {
			l.hessian[k*rows+e] = p.Rows.Times(other, l.Direction)
		}
		l.hessian[k*rows+k] += damping * (l.hessian[k*rows+k] + whole*1e-3)
	}
}

// ascend moves the multipliers along move, and reports whether that changed any.
func (l *Local) ascend(g group) (moved bool) {
	p := l.p
	l.clearDirection(g)
	var rise float64
	// The limit keeps rounding errors from driving dependent rows' multipliers apart.
	limit, blocker := 16.0, -1
	for k, r := range l.working {
		move := l.move[k]
		p.Rows.Spread(l.Direction, r, move)
		rise += move * l.excess[k]
		if move < 0 && !p.Equality[r] && l.Y[r] < -move*limit {
			limit, blocker = l.Y[r]/-move, r
		}
	}
	length := l.search(g.variables, rise, limit)
	for k, r := range l.working {
		change := length * l.move[k]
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
// Force for Direction·step to grow by rise over a block. That growth is piecewise linear.
func (l *Local) Search(b Block, rise, limit float64) float64 {
	l.whole = l.whole[:0]
	for j := b.From; j < b.To; j++ {
		l.whole = append(l.whole, int32(j))
	}
	return l.search(l.whole, rise, limit)
}

func (l *Local) search(variables []int32, rise, limit float64) float64 {
	if !(rise > 0) {
		return 0
	}
	breaks := l.corners(variables, limit)
	shortfall := func(length float64) float64 {
		left := rise
		for _, j := range variables {
			if v := l.Direction[j]; v != 0 {
				left -= v * (l.p.Step(int(j), l.X[j], l.Force[j]+length*v, l.T[j], 0) - l.step[j])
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
func (l *Local) corners(variables []int32, limit float64) []float64 {
	p, breaks := l.p, l.breaks[:0]
	for _, variable := range variables {
		j := int(variable)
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
