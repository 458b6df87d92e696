package games

// Projector evaluates a Set's proximal map, for one goroutine.
type Projector struct {
	lower, upper, l1 []float64
}

// NewProjector returns a projector that shares the set's memory.
func (s *Set) NewProjector() *Projector {
	return &Projector{lower: s.Lower, upper: s.Upper, l1: s.L1}
}

// Prox replaces v by the point x of the set that minimises ½‖x − v‖² + t·Σ L1·|x|.
func (p *Projector) Prox(v []float64, t float64) {
	for a, x := range v {
		if p.l1 != nil {
			x -= min(max(x, -t*p.l1[a]), t*p.l1[a])
		}
		v[a] = min(max(x, p.lower[a]), p.upper[a])
	}
}

// BoundingBox returns the smallest box that holds the set.
func (s *Set) BoundingBox() (lower, upper []float64) { return s.Lower, s.Upper }

func (s *Set) isEmpty() bool { return false }
