//go:build !amd64 || purego

package vector

const hasAVX2 = false

// These are never called: they let the dispatch in kernels.go compile.
var (
	laplacianAVX2 = laplacianPortable
	diffuseAVX2   = diffusePortable
	scatterAVX2   = scatterPortable
	sumAVX2       = sumPortable
	drainAVX2     = drainPortable
	combineAVX2   = combinePortable
)
