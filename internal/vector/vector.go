// Package vector holds the fused loops that dominate the solvers. Each has an
// AVX2 form and a portable form, which give the same bits: both round every
// product, and sum over the list of vectors in order.
//
// All vectors in one call must be at least as long as its first argument, and
// there must be a weight for each of the others. The AVX2 forms do not check.
package vector

import "math"

func laplacianPortable(dst, own []float64, others [][]float64, weights []float64) {
	clear(dst)
	own = own[:len(dst)]
	for k, other := range others {
		w, other := weights[k], other[:len(dst)]
		for r := range dst {
			dst[r] += float64(w * (own[r] - other[r]))
		}
	}
}

func diffusePortable(own []float64, others [][]float64, weights []float64, step float64) {
	// Blocks keep the sums in the first-level cache without a scratch argument.
	var sums [256]float64
	for from := 0; from < len(own); from += len(sums) {
		block := own[from:min(from+len(sums), len(own))]
		sum := sums[:len(block)]
		clear(sum)
		for k, other := range others {
			w, other := weights[k], other[from:][:len(block)]
			for r := range block {
				sum[r] += float64(w * (block[r] - other[r]))
			}
		}
		for r := range block {
			block[r] -= float64(step * sum[r])
		}
	}
}

func scatterPortable(dst, own []float64, others [][]float64, weights []float64, outs [][]float64) {
	clear(dst)
	own = own[:len(dst)]
	for k, other := range others {
		w, other, out := weights[k], other[:len(dst)], outs[k][:len(dst)]
		for r := range dst {
			gap := float64(w * (own[r] - other[r]))
			dst[r] += gap
			out[r] -= gap
		}
	}
}

func sumPortable(dst []float64, others [][]float64, weights []float64) {
	clear(dst)
	for k, other := range others {
		w, other := weights[k], other[:len(dst)]
		for r := range dst {
			dst[r] += float64(w * other[r])
		}
	}
}

func drainPortable(dst []float64, others [][]float64) {
	clear(dst)
	for _, other := range others {
		other := other[:len(dst)]
		for r := range dst {
			dst[r] += other[r]
			other[r] = 0
		}
	}
}

func combinePortable(dst []float64, a float64, x []float64, b float64, y []float64, c float64, z []float64) {
	x, y, z = x[:len(dst)], y[:len(dst)], z[:len(dst)]
	for r := range dst {
		dst[r] = float64(a*x[r]) + float64(b*y[r]) + float64(c*z[r])
	}
}

// Add adds x to dst.
func Add(dst, x []float64) {
	x = x[:len(dst)]
	for r := range dst {
		dst[r] += x[r]
	}
}

// Flush zeroes entries that are on their way to becoming subnormal, where
// arithmetic is many times slower.
func Flush(vectors ...[]float64) {
	const negligible = 1e-150
	for _, v := range vectors {
		for r, value := range v {
			if math.Abs(value) < negligible {
				v[r] = 0
			}
		}
	}
}
