package vector

// Laplacian sets dst to Σ weights[k]·(own − others[k]).
func Laplacian(dst, own []float64, others [][]float64, weights []float64) {
	if hasAVX2 {
		laplacianAVX2(dst, own, others, weights)
	} else {
		laplacianPortable(dst, own, others, weights)
	}
}

// Diffuse moves own by −step times its Laplacian, in one pass.
func Diffuse(own []float64, others [][]float64, weights []float64, step float64) {
	if hasAVX2 {
		diffuseAVX2(own, others, weights, step)
	} else {
		diffusePortable(own, others, weights, step)
	}
}

// Scatter is Laplacian, and also subtracts term k of the sum from outs[k].
func Scatter(dst, own []float64, others [][]float64, weights []float64, outs [][]float64) {
	if hasAVX2 {
		scatterAVX2(dst, own, others, weights, outs)
	} else {
		scatterPortable(dst, own, others, weights, outs)
	}
}

// Sum sets dst to Σ weights[k]·others[k].
func Sum(dst []float64, others [][]float64, weights []float64) {
	if hasAVX2 {
		sumAVX2(dst, others, weights)
	} else {
		sumPortable(dst, others, weights)
	}
}

// Drain sets dst to the sum of the others, and zeroes them.
func Drain(dst []float64, others [][]float64) {
	if hasAVX2 {
		drainAVX2(dst, others)
	} else {
		drainPortable(dst, others)
	}
}

// Combine sets dst to a·x + b·y + c·z. dst may be one of the three.
func Combine(dst []float64, a float64, x []float64, b float64, y []float64, c float64, z []float64) {
	if hasAVX2 {
		combineAVX2(dst, a, x, b, y, c, z)
	} else {
		combinePortable(dst, a, x, b, y, c, z)
	}
}
