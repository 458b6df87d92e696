package vector

// Laplacian sets dst to Σ weights[k]·(own − others[k]).
func Laplacian(dst, own []float64, others [][]float64, weights []float64) {
	laplacian(dst, own, others, weights)
}

// Diffuse moves own by −step times its Laplacian, in one pass.
func Diffuse(own []float64, others [][]float64, weights []float64, step float64) {
	diffuse(own, others, weights, step)
}

// Scatter is Laplacian, and also subtracts term k of the sum from outs[k].
func Scatter(dst, own []float64, others [][]float64, weights []float64, outs [][]float64) {
	scatter(dst, own, others, weights, outs)
}

// Sum sets dst to Σ weights[k]·others[k].
func Sum(dst []float64, others [][]float64, weights []float64) {
	sum(dst, others, weights)
}

// Drain sets dst to the sum of the others, and zeroes them.
func Drain(dst []float64, others [][]float64) {
	drain(dst, others)
}

// Combine sets dst to a·x + b·y + c·z. dst may be one of the three.
func Combine(dst []float64, a float64, x []float64, b float64, y []float64, c float64, z []float64) {
	combine(dst, a, x, b, y, c, z)
}

// Integrate is several kernels in one call, for vectors so short that the calls
// are most of the cost. With k = len(received), it does
//
//	z̃ = z + step·Drain(received)
//	owned = Scatter(own, others[k:], weights[k:], outs)
//	dst = p·z̃ − q·(Laplacian(own, others[:k], weights) + owned)
//	z = z̃ + step·owned
//
// It is nil unless it is faster than those lines and gives their bits.
var Integrate func(dst, z, own []float64, others [][]float64, weights []float64, received, outs [][]float64, step, p, q float64)
