package games

import (
	"slices"

	"github.com/gnesim/gnesim/games/internal/prox"
)

// Projector evaluates a Set's proximal map, for one goroutine.
type Projector struct {
	// l1 holds the l1 weights times the metric.
	lower, upper, l1 []float64
	// withRows is nil for a box.
	withRows *prox.Map
}

// Projection says how a Projector measures distance, and how it searches.
type Projection struct {
	// Metric holds a positive m_a for each variable, and makes the squared distance
	// Σ (x_a − v_a)²/m_a. Nil stands for ones.
	Metric []float64
	// Cold solves all of the set's constraints together and starts each call afresh,
	// as the runs stored in format 1 did. Otherwise independent groups of constraints
	// are solved apart, each from those that were active in the last call. That is
	// much faster, but makes the rounding of a result depend on the earlier calls, so
	// a projector whose results must repeat may serve no other purpose.
	Cold bool
}

// NewProjector returns a Euclidean projector whose results do not depend on earlier
// calls. It shares the set's memory.
func (s *Set) NewProjector() *Projector { return s.NewProjectorWith(Projection{Cold: true}) }

// NewProjectorWith returns a projector that shares the set's memory.
func (s *Set) NewProjectorWith(options Projection) *Projector {
	if len(s.Constraints) > 0 {
		return &Projector{withRows: prox.New(s.polyhedron(), prox.Options(options))}
	}
	return &Projector{lower: s.Lower, upper: s.Upper, l1: prox.Weights(s.L1, options.Metric)}
}

// Prox replaces v by the point x of the set that minimises ½‖x − v‖² + t·Σ L1·|x|
// in the projector's metric, so t = 0 projects. The result is exact but for
// rounding. Prox does not allocate.
//
// A NaN in v stays. A box clips an infinite entry; with constraints, any entry
// that is not finite turns all of v into NaN.
func (p *Projector) Prox(v []float64, t float64) {
	if p.withRows != nil {
		p.withRows.Prox(v, t)
		return
	}
	for a, weight := range p.l1 {
		v[a] = prox.Shrink(v[a], float64(t*weight))
	}
	lower, upper := p.lower[:len(v)], p.upper[:len(v)]
	for a, x := range v {
		v[a] = prox.Clip(x, lower[a], upper[a])
	}
}

// BoundingBox returns the smallest box that holds the set, in new slices. It is
// infinite where the set is unbounded.
func (p *Projector) BoundingBox() (lower, upper []float64) {
	if p.withRows != nil {
		return p.withRows.BoundingBox()
	}
	return slices.Clone(p.lower), slices.Clone(p.upper)
}

// BoundingBox returns the smallest box that holds the set, in new slices. It is
// infinite where the set is unbounded.
func (s *Set) BoundingBox() (lower, upper []float64) { return s.NewProjector().BoundingBox() }

func (s *Set) isEmpty() bool { return prox.IsEmpty(s.polyhedron()) }

func (s *Set) polyhedron() prox.Set {
	rows := make([]prox.Row, len(s.Constraints))
	for k, constraint := range s.Constraints {
		rows[k] = prox.Row(constraint)
	}
	return prox.Set{Lower: s.Lower, Upper: s.Upper, L1: s.L1, Rows: rows}
}
