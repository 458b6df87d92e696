package solvers

import "math"

// Batch is a schedule of batch sizes: ⌈Base + Scale·(k + Offset)^Power⌉ in a
// player's k-th round or activation, counted from 1.
type Batch struct {
	Base, Scale, Offset, Power float64
}

// largestBatch keeps a run's count of samples far from overflow.
const largestBatch = 1 << 40

func (b Batch) size(k int64) int64 {
	size := b.Base
	if b.Scale != 0 {
		size += float64(b.Scale * math.Pow(float64(k)+b.Offset, b.Power))
	}
	return int64(min(max(math.Ceil(size), 1), largestBatch))
}
