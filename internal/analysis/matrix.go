package analysis

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/lanczos"
	"github.com/gnesim/gnesim/internal/triplet"
)

// denseLimit is the largest size of a matrix whose spectrum is computed exactly.
const denseLimit = 250

// matrix is a sparse matrix with at most one entry at a position, in any order.
type matrix struct {
	rows, cols int
	entries    []games.Entry
}

// Couplings returns ‖R·A_i·D‖₂ for each player, where R scales the shared rows.
func Couplings(game *games.Game, rowScale, scale []float64) []float64 {
	norms := make([]float64, len(game.Players))
	var entries []games.Entry
	for i := range norms {
		player := &game.Players[i]
		entries = entries[:0]
		for _, e := range player.A {
			value := rowScale[e.Row] * e.Value * scale[player.Offset+int(e.Col)]
			entries = append(entries, games.Entry{Row: e.Row, Col: e.Col, Value: value})
		}
		norms[i] = matrix{entries: entries}.norm()
	}
	return norms
}

// norm returns the spectral norm, from above if the matrix is large. It
// renumbers the entries, and does not need the matrix's size.
func (m matrix) norm() float64 {
	largest, diagonal := 0.0, true
	for k, e := range m.entries {
		largest = max(largest, math.Abs(e.Value))
		diagonal = diagonal && (k == 0 || e.Row > m.entries[k-1].Row && e.Col > m.entries[k-1].Col)
	}
	if diagonal || largest == 0 {
		return largest
	}
	// After two transpositions that drop the empty columns, no row or column is empty.
	m = m.flipped().flipped()
	if min(m.rows, m.cols) > denseLimit || m.rows*m.cols > 64*len(m.entries)+denseLimit*denseLimit {
		return m.estimatedNorm()
	}
	return denseNorm(m.dense())
}

// flipped transposes the matrix in place, without its empty columns.
func (m matrix) flipped() matrix {
	slices.SortStableFunc(m.entries, func(a, b games.Entry) int { return cmp.Compare(a.Col, b.Col) })
	count, previous := int32(0), int32(-1)
	for k, e := range m.entries {
		if e.Col != previous {
			count, previous = count+1, e.Col
		}
		m.entries[k] = games.Entry{Row: count - 1, Col: e.Row, Value: e.Value}
	}
	return matrix{rows: int(count), cols: m.rows, entries: m.entries}
}

func (m matrix) dense() *mat.Dense {
	dense := mat.NewDense(m.rows, m.cols, nil)
	for _, e := range m.entries {
		dense.Set(int(e.Row), int(e.Col), e.Value)
	}
	return dense
}

// addProduct adds factor·Mv to dst.
func (m matrix) addProduct(dst []float64, factor float64, v []float64) {
	for _, e := range m.entries {
		dst[e.Row] += factor * e.Value * v[e.Col]
	}
}

// addTransposed adds factor·Mᵀv to dst.
func (m matrix) addTransposed(dst []float64, factor float64, v []float64) {
	for _, e := range m.entries {
		dst[e.Col] += factor * e.Value * v[e.Row]
	}
}

// steps is how many Lanczos steps the matrix can afford.
func (m matrix) steps() int { return min(max(20_000_000/(len(m.entries)+m.cols), 40), 400) }

// lanczosMargin lifts a Ritz value, which lies below the largest eigenvalue.
const lanczosMargin = 1.01

// operatorNorm estimates the norm of a square operator from above.
func operatorNorm(n, steps int, product, transposed lanczos.Operator) float64 {
	between := make([]float64, n)
	return normFromGram(n, steps, func(dst, v []float64) {
		product(between, v)
		transposed(dst, between)
	})
}

func normFromGram(n, steps int, gram lanczos.Operator) float64 {
	return math.Sqrt(lanczosMargin * max(lanczos.Extremes(n, steps, gram).Largest, 0))
}

func (m matrix) estimatedNorm() float64 {
	between := make([]float64, m.rows)
	return normFromGram(m.cols, min(m.steps(), 100), func(dst, v []float64) {
		clear(between)
		clear(dst)
		m.addProduct(between, 1, v)
		m.addTransposed(dst, 1, between)
	})
}

// part returns (M + sign·Mᵀ)/2 of a square matrix.
func (m matrix) part(sign float64) matrix {
	entries := make([]games.Entry, 0, 2*len(m.entries))
	for _, e := range m.entries {
		entries = append(entries,
			games.Entry{Row: e.Row, Col: e.Col, Value: e.Value / 2},
			games.Entry{Row: e.Col, Col: e.Row, Value: sign * e.Value / 2})
	}
	entries = triplet.Nonzeros(entries, triplet.ByRow)
	return matrix{m.rows, m.cols, entries}
}

func (m matrix) estimatedSpectrum(precision float64) spectrum {
	symmetric := m.part(1)
	ritz := lanczos.Extremes(m.cols, m.steps(), func(dst, v []float64) {
		clear(dst)
		symmetric.addProduct(dst, 1, v)
	})
	return spectrumFrom(ritz, m.estimatedNorm(), m.part(-1).norm(), precision)
}

// spectrumFrom takes the Ritz values of S, and uses 1/β = ‖S + KᵀS⁻¹K‖ ≤ ‖S‖ + ‖K‖²/μ.
func spectrumFrom(ritz lanczos.Ritz, norm, skew, precision float64) spectrum {
	s := spectrum{low: ritz.Smallest, norm: norm, skew: skew}
	if s.skew <= precision*s.norm {
		s.skew = 0
	}
	switch verdict := s.verdict(precision); {
	case s.skew == 0 && verdict != NotMonotone:
		s.stiffness = s.norm
	case verdict == StronglyMonotone:
		s.tanAngle = s.skew / s.low
		s.stiffness = lanczosMargin*ritz.Largest + s.skew*s.tanAngle
	default:
		s.stiffness, s.tanAngle = math.Inf(1), math.Inf(1)
	}
	return s
}
