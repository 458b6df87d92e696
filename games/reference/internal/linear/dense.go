package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// dense equilibrates the whole system and factors it with pivoting.
type dense struct {
	p     *problem.Problem
	units *problem.Units
	// place gives each variable, and then each row, its position in the matrix, or -1.
	place, pivots []int
	scale, vector []float64
	matrix        blas64.General
}

func newDense(p *problem.Problem, units *problem.Units) *dense {
	order := p.Size() + len(p.Bound)
	d := &dense{p: p, units: units, place: make([]int, order), pivots: make([]int, order)}
	d.scale, d.vector = make([]float64, order), make([]float64, order)
	return d
}

func (d *dense) Factor(theta, delta []float64) {
	p, n := d.p, d.p.Size()
	order := d.arrange(theta, delta)
	data := slices.Grow(d.matrix.Data[:0], order*order)[:order*order]
	clear(data)
	d.matrix = blas64.General{Rows: order, Cols: order, Stride: max(order, 1), Data: data}
	for j := range n {
		d.add(j, j, p.Diagonal[j]+theta[j])
	}
	for r := range delta {
		d.add(n+r, n+r, -delta[r])
	}
	eachEntry(p, d.add)
	for r, slope := range p.Slope {
		index, value := p.Rows.Row(r)
		for k, j := range index {
			for e, col := range index {
				d.add(int(j), int(col), slope*value[k]*value[e])
			}
		}
	}
	for k := range p.Sums.Len() {
		readers, effects := p.Effects.Row(k)
		index, value := p.Sums.Row(k)
		for i, j := range readers {
			for e, col := range index {
				d.add(int(j), int(col), effects[i]*value[e])
			}
		}
	}
	lapack64.Getrf(d.matrix, d.pivots[:order])
}

// arrange places and scales the unknowns that may move, and returns their number.
func (d *dense) arrange(theta, delta []float64) (order int) {
	n := d.p.Size()
	put := func(k int, size float64) {
		d.place[k], d.scale[k] = -1, 0
		if size > 0 && !math.IsInf(size, 1) {
			d.place[k], d.scale[k] = order, 1/math.Sqrt(size)
			order++
		}
	}
	for j := range n {
		put(j, d.units.Stiffness(j)+theta[j])
	}
	for r, size := range delta {
		index, value := d.p.Rows.Row(r)
		for k, j := range index {
			size += value[k] * d.scale[j] * value[k] * d.scale[j]
		}
		put(n+r, size)
	}
	return order
}

func (d *dense) add(row, col int, value float64) {
	if i, k := d.place[row], d.place[col]; i >= 0 && k >= 0 {
		d.matrix.Data[i*d.matrix.Stride+k] += value * d.scale[row] * d.scale[col]
	}
}

func (d *dense) Solve(f, h []float64) {
	order := d.matrix.Rows
	for k, at := range d.place {
		if at >= 0 {
			d.vector[at] = *unknown(f, h, k) * d.scale[k]
		}
	}
	for i, other := range d.pivots[:order] {
		d.vector[i], d.vector[other] = d.vector[other], d.vector[i]
	}
	factor := blas64.Triangular{N: order, Stride: d.matrix.Stride, Data: d.matrix.Data, Uplo: blas.Lower, Diag: blas.Unit}
	vector := blas64.Vector{N: order, Inc: 1, Data: d.vector}
	blas64.Trsv(blas.NoTrans, factor, vector)
	factor.Uplo, factor.Diag = blas.Upper, blas.NonUnit
	blas64.Trsv(blas.NoTrans, factor, vector)
	for k, at := range d.place {
		if *unknown(f, h, k) = 0; at >= 0 {
			*unknown(f, h, k) = d.vector[at] * d.scale[k]
		}
	}
}
