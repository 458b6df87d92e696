//go:build !purego && !amd64.v3

package vector

// From level v3 on, Go fuses the multiplications and additions that Integrate stands for.
func init() {
	if hasAVX2 {
		Integrate = integrate
	}
}
