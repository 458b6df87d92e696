package problem

import "slices"

// Goods holds a problem that is ordered by goods, and its units, in little
// memory, and hands them out one good at a time. It serves one goroutine.
type Goods struct {
	// Part and Units describe the good last loaded, which is Part's only row. X is its decision.
	Part  Problem
	Units Units
	X     []float64

	goods []good
	// gain is Part's row, index its columns, and buffers has room for each list of the largest good.
	gain    []float64
	index   []int32
	buffers [][]float64
}

type good struct {
	// order gives each variable's place in the game.
	order []int32
	// lists has the good's part of each list. One whose entries are all equal keeps only the first.
	lists              [][]float64
	bound, slope, span float64
	equality           bool
}

// lists returns the places of Part's and Units' lists that have an entry per variable.
func (g *Goods) lists() [11]*[]float64 {
	p, u := &g.Part, &g.Units
	return [...]*[]float64{&p.Lower, &p.Upper, &p.Start, &p.L1, &p.Q, &p.Diagonal, &g.gain, &u.Length, &u.Force, &u.Curvature, &u.Pull}
}

// NewGoods copies what it needs of a problem from Compact that is ByGoods, and loads the largest good.
func NewGoods(p *Problem, units *Units) *Goods {
	g := &Goods{Part: *p, Units: *units, gain: p.Rows.value}
	largest := 0
	for r := range p.Bound {
		index, _ := p.Rows.Row(r)
		from := p.Rows.ends[r] - len(index)
		one := good{order: p.order[from:][:len(index)], bound: p.Bound[r], slope: p.Slope[r], span: units.Span[r], equality: p.Equality[r]}
		for _, list := range g.lists() {
			var part []float64
			if *list != nil {
				part = (*list)[from:][:len(index)]
			}
			if len(part) > 0 && slices.Min(part) == slices.Max(part) {
				part = part[:1]
			}
			one.lists = append(one.lists, slices.Clone(part))
		}
		if g.goods = append(g.goods, one); len(index) > len(g.goods[largest].order) {
			largest = r
		}
	}
	size := len(g.goods[largest].order)
	g.Part = Problem{Shared: 1, Rows: Matrix{ends: []int{0}}, Bound: []float64{0}, Slope: []float64{0}, Equality: []bool{false}}
	g.Units.Span, g.X, g.index = []float64{0}, make([]float64, size), slices.Clone(p.Rows.index[:size])
	for range g.lists() {
		g.buffers = append(g.buffers, make([]float64, size))
	}
	g.load(largest)
	return g
}

// Len returns the number of goods.
func (g *Goods) Len() int { return len(g.goods) }

// Load makes Part the r-th good, and X its part of the game's decision x.
func (g *Goods) Load(r int, x []float64) {
	g.load(r)
	for j, from := range g.goods[r].order {
		g.X[j] = x[from]
	}
}

func (g *Goods) load(r int) {
	one, p := &g.goods[r], &g.Part
	size := len(one.order)
	for k, list := range g.lists() {
		if *list = one.lists[k]; len(*list) == 1 {
			*list = g.buffers[k][:size]
			for j := range *list {
				(*list)[j] = one.lists[k][0]
			}
		}
	}
	g.X, p.Rows.ends[0], p.Rows.index, p.Rows.value = g.X[:size], size, g.index[:size], g.gain
	p.Bound[0], p.Slope[0], p.Equality[0], g.Units.Span[0] = one.bound, one.slope, one.equality, one.span
}
