//go:build !amd64 || purego

package vector

func laplacian(dst, own []float64, others [][]float64, weights []float64) {
	laplacianPortable(dst, own, others, weights)
}

func diffuse(own []float64, others [][]float64, weights []float64, step float64) {
	diffusePortable(own, others, weights, step)
}

func scatter(dst, own []float64, others [][]float64, weights []float64, outs [][]float64) {
	scatterPortable(dst, own, others, weights, outs)
}

func sum(dst []float64, others [][]float64, weights []float64) {
	sumPortable(dst, others, weights)
}

func drain(dst []float64, others [][]float64) {
	drainPortable(dst, others)
}

func combine(dst []float64, a float64, x []float64, b float64, y []float64, c float64, z []float64) {
	combinePortable(dst, a, x, b, y, c, z)
}
