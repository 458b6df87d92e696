package problem

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/stream"
)

// Constraints are the rows c(x) ≤ Limit, or = Limit, whose entries or bound depend
// on the point: nonlinear ones, and a block's own that hold others' variables.
// A problem's Rows and Bound hold their tangents at the point last evaluated. Those
// of a block's own row cover its own variables, on which alone the multiplier acts.
type Constraints struct {
	// Rows lists them in rising order. Limit has an entry for every row of the problem.
	Rows  []int
	Limit []float64
	// AddValues adds a block's part of c at the field's Point to dst, which has an entry for every row.
	AddValues func(block int, dst []float64)
	// Jacobian returns the derivatives of the whole c in a block's variables, with
	// the problem's rows and columns. A position may occur twice, and then adds up.
	Jacobian func(block int) []games.Entry
	// Coupled tells for each block that its part reads other blocks. It may be nil.
	Coupled []bool

	values []float64
	// steep marks the rows whose tangent lacks a slope that is infinite.
	steep map[int]bool
}

// Constraints returns the rows that depend on the point, or nil if there are none.
func (p *Problem) Constraints() *Constraints {
	if p.Field == nil {
		return nil
	}
	return p.Field.Constraints
}

// Varying lists the rows that depend on the point.
func (p *Problem) Varying() []int {
	if c := p.Constraints(); c != nil {
		return c.Rows
	}
	return nil
}

// Varies reports whether row r depends on the point.
func (p *Problem) Varies(r int) bool {
	_, found := slices.BinarySearch(p.Varying(), r)
	return found
}

// Values returns c at x for the rows that vary, in memory that the next call
// overwrites. It moves the field's Point, but leaves the tangents alone.
func (p *Problem) Values(x []float64) []float64 {
	p.Field.Load(x)
	return p.values()
}

func (p *Problem) values() []float64 {
	c := p.Field.Constraints
	if c.values == nil {
		c.values, c.steep = make([]float64, len(p.Bound)), map[int]bool{}
	}
	clear(c.values)
	for i := range p.Blocks {
		c.AddValues(i, c.values)
	}
	return c.values
}

// MoveTo loads x, if F is nonlinear, and sets the tangents there. It returns a
// row that is undefined at x, or -1.
func (p *Problem) MoveTo(x []float64) (undefined int) {
	if p.Field != nil {
		p.Field.Load(x)
	}
	c := p.Constraints()
	if c == nil {
		return -1
	}
	for _, r := range c.Rows {
		_, value := p.Rows.Row(r)
		clear(value)
	}
	values := p.values()
	clear(c.steep)
	for i := range p.Blocks {
		for _, e := range c.Jacobian(i) {
			// A row with room may have an infinite slope, as a square root has at 0.
			if finite.Is(e.Value) || p.Equality[e.Row] || !(values[e.Row] < c.Limit[e.Row]) {
				*p.Rows.entry(int(e.Row), int(e.Col)) += e.Value
			} else {
				c.steep[int(e.Row)] = true
			}
		}
	}
	undefined = -1
	for _, r := range c.Rows {
		use, _ := p.Rows.Dot(r, x)
		if p.Bound[r] = Shrink(c.Limit[r]-values[r], 4*Rounding*math.Abs(c.Limit[r])) + use; !finite.Is(p.Bound[r]) {
			undefined = r
		}
	}
	return undefined
}

// Sensitivity writes to dst by how much each varying row changes when all variables move
// from x by a share of their lengths, over that share. Unlike the span of a
// tangent, it counts other blocks' variables, and curvature. moved is work space.
func (p *Problem) Sensitivity(dst, moved, x, length []float64, share float64) {
	key := stream.NewKey(0, stream.Probe)
	for j, v := range x {
		step := share * length[j] * (0.5 + key.Unit(uint64(j))/2)
		if moved[j] = v + step; moved[j] > p.Upper[j] {
			moved[j] = max(v-step, p.Lower[j])
		}
	}
	copy(dst, p.Values(moved))
	for r, value := range p.Values(x) {
		if dst[r] = math.Abs(dst[r]-value) / share; !finite.Is(dst[r]) {
			dst[r] = 0
		}
	}
}

// AffinePart returns the problem's bounds and affine rows, without F. The other rows never bind.
func (p *Problem) AffinePart() *Problem {
	part := &Problem{
		Lower: p.Lower, Upper: p.Upper, Start: p.Start, Blocks: p.Blocks,
		Rows: p.Rows, Bound: p.Bound, Equality: p.Equality, Shared: p.Shared, Done: p.Done,
	}
	if p.Constraints() != nil {
		part.Rows = p.Rows.filter(func(r int) bool { return !p.Varies(r) })
		part.Bound, part.Equality = slices.Clone(p.Bound), slices.Clone(p.Equality)
		for _, r := range p.Varying() {
			part.Bound[r], part.Equality[r] = math.Inf(1), false
		}
	}
	return part
}

// ReserveTangents gives the rows that vary an entry for each position of their Jacobian, and no other.
func (p *Problem) ReserveTangents() {
	c := p.Field.Constraints
	p.Field.Load(p.Start)
	columns := make([][]int32, len(p.Bound))
	for i := range p.Blocks {
		for _, e := range c.Jacobian(i) {
			columns[e.Row] = append(columns[e.Row], e.Col)
		}
	}
	var rows Matrix
	for r, index := range columns {
		if !p.Varies(r) {
			rows.AddRow(&p.Rows, r)
		}
		slices.Sort(index)
		for _, j := range slices.Compact(index) {
			rows.Add(int(j), 1)
		}
		rows.EndRow()
	}
	p.Rows = rows
}
