package prox

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/internal/finite"
)

// Options says how a proximal map measures distance, and how it searches.
type Options struct {
	// Metric divides each variable's squared distance. Nil stands for ones.
	Metric []float64
	// Cold treats the set as one block, and starts each search afresh.
	Cold bool
}

// Map is the proximal map of a set that has rows, for one goroutine.
type Map struct {
	// box holds the bounds, and the l1 weights times the metric.
	box Set
	// free lists the variables that are in no block.
	free   []int
	blocks []block
	cold   bool
}

// block is a group of variables that shares no row with the others, so that its
// proximal point can be found alone.
type block struct {
	variables []int
	// unit is the root of each variable's metric, or nil if those are all equal.
	// In the variables y = x/unit the metric is Euclidean.
	unit []float64
	// set and solver are in y, and y is working memory.
	set    Set
	solver solver
	y      []float64
}

// solver finds proximal points of a set with rows in the Euclidean metric.
type solver interface {
	// solve replaces a finite v by its proximal point, and reports whether it found one.
	solve(v []float64, t float64) bool
}

// New returns the map of a set that has rows.
func New(set Set, options Options) *Map {
	m := &Map{box: Set{Lower: set.Lower, Upper: set.Upper, L1: Weights(set.L1, options.Metric)}, cold: options.Cold}
	parts := []part{set.whole()}
	if !options.Cold {
		parts, m.free = set.independentParts()
	}
	for _, p := range parts {
		b := newBlock(set, p, options.Metric)
		if len(p.rows) == 1 {
			b.solver = newSlab(b.set)
		} else {
			b.solver = newPolyhedron(b.set, !options.Cold)
		}
		m.blocks = append(m.blocks, b)
	}
	return m
}

// Weights returns the l1 weights that act in a metric. Either may be nil.
func Weights(l1, metric []float64) []float64 {
	if l1 == nil || metric == nil {
		return l1
	}
	weights := make([]float64, len(l1))
	for a := range weights {
		weights[a] = l1[a] * metric[a]
	}
	return weights
}

func newBlock(set Set, p part, metric []float64) block {
	b := block{variables: p.variables, set: set.restrict(p), y: make([]float64, len(p.variables))}
	metric = pick(metric, p.variables)
	if !slices.ContainsFunc(metric, func(m float64) bool { return m != metric[0] }) {
		b.set.L1 = Weights(b.set.L1, metric)
	} else {
		b.unit = metric
		for a, m := range metric {
			b.unit[a] = math.Sqrt(m)
		}
		b.set.changeUnits(b.unit)
	}
	b.set = b.set.scaled()
	return b
}

// Prox replaces v by the point x of the set that minimises
// ½·Σ (x − v)²/Metric + t·Σ L1·|x|. It does not allocate. If v or t is not finite,
// or the set is empty, it fills v with NaN.
func (m *Map) Prox(v []float64, t float64) {
	if !finite.All(v) || !finite.Is(t) {
		fill(v, math.NaN())
		return
	}
	for _, a := range m.free {
		v[a] = Clip(Shrink(v[a], m.box.weight(a, t)), m.box.Lower[a], m.box.Upper[a])
	}
	for k := range m.blocks {
		b := &m.blocks[k]
		for j, a := range b.variables {
			b.y[j] = v[a]
		}
		for j, d := range b.unit {
			b.y[j] /= d
		}
		if !b.solver.solve(b.y, t) {
			fill(v, math.NaN())
			return
		}
		b.store(v, b.y, &m.box)
	}
}

// store writes the block's point y into x. A variable at a bound is put exactly on it.
func (b *block) store(x, y []float64, box *Set) {
	for j, a := range b.variables {
		switch {
		case b.unit == nil:
			x[a] = y[j]
		case y[j] == b.set.Lower[j]:
			x[a] = box.Lower[a]
		case y[j] == b.set.Upper[j]:
			x[a] = box.Upper[a]
		default:
			x[a] = Clip(y[j]*b.unit[j], box.Lower[a], box.Upper[a])
		}
	}
}

// BoundingBox returns the smallest box that holds the set, which must not be empty.
func (m *Map) BoundingBox() (lower, upper []float64) {
	lower, upper = slices.Clone(m.box.Lower), slices.Clone(m.box.Upper)
	for k := range m.blocks {
		b := &m.blocks[k]
		set, unit := b.set, []float64(nil)
		if !m.cold {
			set, unit = set.balanced()
		}
		least, most := set.boundingBox()
		for j, d := range unit {
			least[j], most[j] = least[j]*d, most[j]*d
		}
		b.store(lower, least, &m.box)
		b.store(upper, most, &m.box)
	}
	return lower, upper
}
