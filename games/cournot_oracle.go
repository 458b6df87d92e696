package games

// term is coefficient · rivals[slot][index].
type term struct {
	slot, index uint32
	coefficient float64
}

// weightedSum adds up terms in their order. Here and in every oracle, converting
// a product forbids a fused multiply-add, so all processors give the same bits.
func weightedSum(terms []term, rivals [][]float64) float64 {
	sum := 0.0
	for _, t := range terms {
		sum += float64(t.coefficient * rivals[t.slot][t.index])
	}
	return sum
}

// cournotLine is one entry of a firm's gradient: own·x + constant + cross·(the
// rivals' supply to that market), the supply being the sum of terms.
type cournotLine struct {
	own, constant, cross float64
	terms                []term
}

func (l *cournotLine) at(x, others float64) float64 {
	return float64(l.own*x) + l.constant + float64(l.cross*others)
}

type cournotOracle struct {
	lines []cournotLine
}

func (o *cournotOracle) Gradient(dst, own []float64, rivals [][]float64, _ int64) {
	lines := o.lines
	dst, own = dst[:len(lines)], own[:len(lines)]
	for a := range lines {
		line := &lines[a]
		dst[a] = line.at(own[a], weightedSum(line.terms, rivals))
	}
}

type noisyCournotOracle struct {
	exact      *cournotOracle
	efficiency []float64
	noise      *marketNoise
	sampling   Sampling
}

func (o *noisyCournotOracle) Gradient(dst, own []float64, rivals [][]float64, batch int64) {
	if batch == 0 {
		o.exact.Gradient(dst, own, rivals, 0)
		return
	}
	for a := range o.exact.lines {
		line, x, gain := &o.exact.lines[a], own[a], o.efficiency[a]
		others := weightedSum(line.terms, rivals)
		exposure := gain * (others + float64(2*gain*x))
		dst[a] = line.at(x, others) + o.noise.shift(o.sampling, batch, x, gain, exposure)
	}
}
