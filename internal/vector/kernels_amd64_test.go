//go:build !purego

package vector

import "testing"

func TestAssemblyFallsBackWithoutAVX2(t *testing.T) {
	defer func(was bool) { hasAVX2 = was }(hasAVX2)
	hasAVX2 = false
	TestKernelsGiveThePortableBits(t)
}
