package problem

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/finite"
)

// blockValues writes a block's part of the rows that vary to dst, with variable
// j moved to the given value. Only the rows that the block has are meaningful.
func (d *Prober) blockValues(dst []float64, block, j int, value float64) {
	f, b := d.p.Field, d.p.Blocks[block]
	clear(dst[:d.p.Shared])
	clear(dst[b.FirstRow:b.EndRow])
	kept := f.Point[j]
	f.Point[j] = value
	f.Constraints.AddValues(block, dst)
	f.Point[j] = kept
}

// addCrossColumn adds the derivatives of a reader's own rows in another block's variable j.
func (d *Prober) addCrossColumn(columns *Matrix, reader, j int, from, to float64) {
	b := d.p.Blocks[reader]
	if !d.p.Field.Constraints.Coupled[reader] || b.FirstRow == b.EndRow {
		return
	}
	d.blockValues(d.lowRows, reader, j, from)
	d.blockValues(d.highRows, reader, j, to)
	for r := b.FirstRow; r < b.EndRow; r++ {
		if change := d.highRows[r] - d.lowRows[r]; finite.Is(change) {
			columns.Add(r, change/(to-from))
		}
	}
}

// LineariseRows is Linearise for a caller that wants only the rows.
func (d *Prober) LineariseRows(x, length []float64) *Problem {
	p := d.p
	if slices.Contains(p.Field.Constraints.Coupled, true) {
		return d.Linearise(Point{X: x}, length)
	}
	p.MoveTo(x)
	model := *p
	model.Rows, model.Bound = p.Rows.clone(), slices.Clone(p.Bound)
	return &model
}

// steepenRows replaces the entries of a model at the start by secants where those
// are steeper. The tangent of x² ≤ 4 at 0 does not show how far x can go, and the secant does.
func (d *Prober) steepenRows(model *Problem) {
	p := d.p
	p.MoveTo(p.Start)
	rows, room := p.Rows.clone(), make([]float64, len(p.Bound))
	for _, r := range p.Varying() {
		use, _ := p.Rows.Dot(r, p.Start)
		room[r] = math.Abs(p.Bound[r] - use)
	}
	for i, b := range p.Blocks {
		entries := slices.Clone(p.Field.Constraints.Jacobian(i))
		d.blockValues(d.lowRows, i, b.From, p.Start[b.From])
		change := func(e games.Entry) float64 { return d.highRows[e.Row] - d.lowRows[e.Row] }
		for j := b.From; j < b.To && !p.Halted(j); j++ {
			column := slices.DeleteFunc(slices.Clone(entries), func(e games.Entry) bool { return int(e.Col) != j || room[e.Row] == 0 })
			to, _ := d.firstValue(j, func(value float64) bool {
				d.blockValues(d.highRows, i, j, value)
				return slices.ContainsFunc(column, func(e games.Entry) bool { return !(math.Abs(change(e)) < room[e.Row]) })
			})
			d.blockValues(d.highRows, i, j, to)
			for _, e := range column {
				secant, entry := change(e)/(to-p.Start[j]), rows.entry(int(e.Row), j)
				if finite.Is(secant) && math.Abs(secant) > 2*math.Abs(*entry) {
					model.Bound[e.Row] += (secant - *entry) * p.Start[j]
					*entry = secant
				}
			}
		}
	}
	model.Rows = rows.filter(func(int) bool { return true })
}
