//go:build !purego

package vector

import "golang.org/x/sys/cpu"

// hasAVX2 is read by the assembly, which otherwise jumps to the portable forms.
var hasAVX2 = cpu.X86.HasAVX2

//go:noescape
func laplacian(dst, own []float64, others [][]float64, weights []float64)

//go:noescape
func diffuse(own []float64, others [][]float64, weights []float64, step float64)

//go:noescape
func scatter(dst, own []float64, others [][]float64, weights []float64, outs [][]float64)

//go:noescape
func sum(dst []float64, others [][]float64, weights []float64)

//go:noescape
func drain(dst []float64, others [][]float64)

//go:noescape
func combine(dst []float64, a float64, x []float64, b float64, y []float64, c float64, z []float64)

//go:noescape
func integrate(dst, z, own []float64, others [][]float64, weights []float64, received, outs [][]float64, step, p, q float64)
