package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/lanczos"
	"github.com/gnesim/gnesim/internal/triplet"
)

// lowRank is the Jacobian direct + reads·addsᵀ of a game with shared sums. Both
// factors have a row per variable and a column per sum.
type lowRank struct {
	direct      *sparse
	reads, adds matrix
}

// addNonzeros appends the nonzero values at the positions that place gives.
func (m *matrix) addNonzeros(values []float64, place func(int) (row, col int)) {
	for k, value := range values {
		if row, col := place(k); value != 0 {
			m.entries = append(m.entries, games.Entry{Row: int32(row), Col: int32(col), Value: value})
		}
	}
}

func (m *lowRank) expanded() *sparse {
	bySum := make([][]games.Entry, m.adds.cols)
	for _, e := range m.adds.entries {
		bySum[e.Col] = append(bySum[e.Col], e)
	}
	entries := slices.Clone(m.direct.entries)
	for _, read := range m.reads.entries {
		for _, add := range bySum[read.Col] {
			entries = append(entries, games.Entry{Row: read.Row, Col: add.Row, Value: read.Value * add.Value})
		}
	}
	return &sparse{m.direct.game, triplet.Nonzeros(entries, triplet.ByRow)}
}

func (m *lowRank) curvatures(free []float64) []float64 {
	curvatures := make([]float64, len(free))
	for _, read := range m.reads.entries {
		if k, found := slices.BinarySearchFunc(m.adds.entries, read, triplet.ByRow); found {
			curvatures[read.Row] += read.Value * m.adds.entries[k].Value
		}
	}
	for a := range curvatures {
		curvatures[a] = math.Abs(curvatures[a]+m.direct.at(int32(a), int32(a))) * free[a]
	}
	return curvatures
}

// spectrum leaves out the variables whose scale is 0.
func (m *lowRank) spectrum(scale []float64, precision float64) spectrum {
	var free []int
	for a, d := range scale {
		if d > 0 {
			free = append(free, a)
		}
	}
	n, direct := len(free), matrix{entries: m.direct.entries}
	in, out, sums := make([]float64, len(scale)), make([]float64, len(scale)), make([]float64, m.adds.cols)
	// mix returns the product with D(p·M + q·Mᵀ)D.
	mix := func(p, q float64) lanczos.Operator {
		return func(dst, v []float64) {
			for k, a := range free {
				in[a] = scale[a] * v[k]
			}
			clear(out)
			direct.addProduct(out, p, in)
			direct.addTransposed(out, q, in)
			clear(sums)
			m.adds.addTransposed(sums, p, in)
			m.reads.addProduct(out, 1, sums)
			clear(sums)
			m.reads.addTransposed(sums, q, in)
			m.adds.addProduct(out, 1, sums)
			for k, a := range free {
				dst[k] = scale[a] * out[a]
			}
		}
	}
	const steps = 60
	norm := func(p, q float64) float64 { return operatorNorm(n, steps, mix(p, q), mix(q, p)) }
	return spectrumFrom(lanczos.Extremes(n, steps, mix(0.5, 0.5)), norm(1, 0), norm(0.5, -0.5), precision)
}

// blocks bounds the low-rank part of each block by the triangle inequality.
func (m *lowRank) blocks(scale []float64) []Block {
	game, blocks := m.direct.game, m.direct.blocks(scale)
	lengths, rows := make([]float64, m.adds.cols), make([]float64, len(scale))
	for _, e := range m.adds.entries {
		lengths[e.Col] = math.Hypot(lengths[e.Col], e.Value*scale[e.Row])
	}
	for _, e := range m.reads.entries {
		rows[e.Row] += math.Abs(e.Value) * scale[e.Row] * lengths[e.Col]
	}
	for i := range blocks {
		blocks[i].Rivals += floats.Norm(block(game, i, rows), 2)
	}
	return blocks
}
