package prox

import "math"

// sparse lists the nonzero entries of a vector, in rising order of index. Its sums
// therefore round as those over the whole vector do.
type sparse []entry

type entry struct {
	index int
	value float64
}

// nonzeros appends the nonzero entries of v to dst.
func nonzeros(dst sparse, v []float64) sparse {
	for a, x := range v {
		if x != 0 {
			dst = append(dst, entry{a, x})
		}
	}
	return dst
}

// dot returns u·v, and the size Σ|u_a·v_a| that its rounding error goes by.
func (u sparse) dot(v []float64) (sum, size float64) {
	for _, e := range u {
		product := float64(e.value * v[e.index])
		sum += product
		size += math.Abs(product)
	}
	return sum, size
}

// subtractFrom takes factor·u from dst.
func (u sparse) subtractFrom(dst []float64, factor float64) {
	for _, e := range u {
		dst[e.index] -= float64(factor * e.value)
	}
}
