package problem

import "math"

// Factorise overwrites the lower triangle of a symmetric n×n matrix with its
// factors L and D⁻¹. A pivot lost to rounding marks a dependent row, whose
// unknown is then left at 0. Neither that nor freedom from allocation, which
// 100,000 tiny matrices need, is to be had from LAPACK's Cholesky.
func Factorise(a []float64, n int) {
	for i := range n {
		row := a[i*n:][:i+1]
		for k := range i {
			for e, l := range a[k*n:][:k] {
				row[k] -= l * row[e]
			}
		}
		pivot := row[i]
		for k, v := range row[:i] {
			row[k] = v * a[k*n+k]
			pivot -= v * row[k]
		}
		if math.Abs(pivot) > Rounding*math.Abs(row[i]) {
			row[i] = 1 / pivot
		} else {
			row[i] = 0
		}
	}
}

// Substitute solves in place with the factors that Factorise left.
func Substitute(a, v []float64) {
	n := len(v)
	for i := range n {
		for k, l := range a[i*n:][:i] {
			v[i] -= l * v[k]
		}
	}
	for i := range n {
		v[i] *= a[i*n+i]
	}
	for i := n - 1; i > 0; i-- {
		for k, l := range a[i*n:][:i] {
			v[k] -= l * v[i]
		}
	}
}
