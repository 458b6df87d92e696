package games

import "github.com/gnesim/gnesim/games/internal/prox"

// Projector evaluates a Set's proximal map, for one goroutine.
type Projector struct {
	lower, upper, l1 []float64
	// cut is nil for a box.
	cut prox.Map
}

// NewProjector returns a projector that shares the set's memory.
func (s *Set) NewProjector() *Projector {
	projector := &Projector{lower: s.Lower, upper: s.Upper, l1: s.L1}
	if len(s.Constraints) > 0 {
		projector.cut = prox.New(s.polyhedron())
	}
	return projector
}

// Prox replaces v by the point x of the set that minimises ½‖x − v‖² + t·Σ L1·|x|,
// so t = 0 projects. The result is exact but for rounding, and does not depend on
// earlier calls. Prox does not allocate.
//
// A NaN in v stays. A box clips an infinite entry; with constraints, any entry
// that is not finite turns all of v into NaN.
func (p *Projector) Prox(v []float64, t float64) {
	if p.cut != nil {
		p.cut.Prox(v, t)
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
func (s *Set) BoundingBox() (lower, upper []float64) { return prox.BoundingBox(s.polyhedron()) }

func (s *Set) isEmpty() bool { return prox.IsEmpty(s.polyhedron()) }

func (s *Set) polyhedron() prox.Set {
	rows := make([]prox.Row, len(s.Constraints))
	for k, constraint := range s.Constraints {
		rows[k] = prox.Row(constraint)
	}
	return prox.Set{Lower: s.Lower, Upper: s.Upper, L1: s.L1, Rows: rows}
}
