//go:build !purego

package vector

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2

//go:noescape
func laplacianAVX2(dst, own []float64, others [][]float64, weights []float64)

//go:noescape
func diffuseAVX2(own []float64, others [][]float64, weights []float64, step float64)

//go:noescape
func scatterAVX2(dst, own []float64, others [][]float64, weights []float64, outs [][]float64)

//go:noescape
func sumAVX2(dst []float64, others [][]float64, weights []float64)

//go:noescape
func drainAVX2(dst []float64, others [][]float64)

//go:noescape
func combineAVX2(dst []float64, a float64, x []float64, b float64, y []float64, c float64, z []float64)
