package series

import "github.com/prometheus/client_golang/prometheus"

// histogram counts reads by staleness. The last bucket is for those past every bound.
type histogram struct {
	buckets [len(stalenessBounds) + 1]uint64
	sum     float64
}

// set sorts reads into buckets; reads[s] counts those of staleness s.
func (h *histogram) set(reads []int64) {
	*h = histogram{}
	bucket := 0
	for staleness, count := range reads {
		if bucket < len(stalenessBounds) && staleness > stalenessBounds[bucket] {
			bucket++
		}
		h.buckets[bucket] += uint64(count)
		h.sum += float64(staleness) * float64(count)
	}
}

func (h *histogram) add(other *histogram) {
	for k, count := range other.buckets {
		h.buckets[k] += count
	}
	h.sum += other.sum
}

func (h *histogram) metric() prometheus.Metric {
	cumulative := make(map[float64]uint64, len(stalenessBounds))
	var total uint64
	for k, bound := range stalenessBounds {
		total += h.buckets[k]
		cumulative[float64(bound)] = total
	}
	return prometheus.MustNewConstHistogram(stalenessDesc, total+h.buckets[len(stalenessBounds)], h.sum, cumulative)
}
