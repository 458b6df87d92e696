package problem

import (
	"math"
	"math/rand/v2"
)

// Draw writes a random point of the box to dst: uniform within radius lengths
// of centre, and on a bound now and then.
func (p *Problem) Draw(dst, centre, length []float64, radius float64, random *rand.Rand) {
	for j, x := range centre {
		low, high := max(p.Lower[j], x-radius*length[j]), min(p.Upper[j], x+radius*length[j])
		dst[j] = Clamp(low+(high-low)*(1.2*random.Float64()-0.1), low, high)
		if math.IsNaN(dst[j]) {
			dst[j] = x
		}
	}
}
