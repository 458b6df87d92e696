package affine

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/internal/finite"
)

// place is the piece of its range on which a variable lies.
type place uint8

const (
	// above and below are free, on that side of the l1 kink if there is one.
	above place = iota
	below
	atLower
	atUpper
	atKink
)

// guess is a point with a belief about which bounds and rows bind.
type guess struct {
	problem.Point
	places []place
	binds  []bool
}

func (s *Solver) newGuess() *guess {
	return &guess{s.p.Origin(), make([]place, s.p.Size()), make([]bool, len(s.p.Bound))}
}

// side returns the free piece that holds x, or that x enters when moving in the given direction.
func (s *Solver) side(j int, x, direction float64) place {
	if s.p.Weight(j) > 0 && (x < 0 || x == 0 && direction < 0) {
		return below
	}
	return above
}

// Polish runs the active-set method from v, taking the bounds and rows that v
// lies on to bind. It reports whether the problem is solved.
func (s *Solver) Polish(v problem.Point) bool {
	s.adopt(Tactics[0])
	g := s.newGuess()
	g.Point = v.Clone()
	for j, x := range v.X {
		switch {
		case x <= s.p.Lower[j]:
			g.places[j] = atLower
		case x >= s.p.Upper[j]:
			g.places[j] = atUpper
		case x == 0 && s.kinked(j):
			g.places[j] = atKink
		default:
			g.places[j] = s.side(j, x, 0)
		}
	}
	for r, y := range v.Y {
		g.binds[r] = (y > 0 || s.p.Equality[r]) && !s.idle(r)
	}
	return s.polish(g)
}

// polish solves the equations of a guess and revises it, for as long as that makes headway.
func (s *Solver) polish(g *guess) bool {
	const rounds = 12
	fewest, patience := math.MaxInt, 2
	for range rounds {
		if s.ctx.Err() != nil || !s.solveGuess(g) {
			break
		}
		changes := s.revise(g)
		if changes >= fewest {
			patience--
		}
		last := changes == 0 || patience == 0 || changes/4 > fewest
		if (last || s.p.Size() < large || changes >= fewest) && s.Offer(g.Point) <= exact || last {
			break
		}
		fewest = min(fewest, changes)
	}
	return s.Best.Solved()
}

// solveGuess solves the guess's equations by iterative refinement, and reports whether the result is finite.
func (s *Solver) solveGuess(g *guess) bool {
	const rounds = 12
	s.fixAtBounds(g)
	s.factor()
	last := math.Inf(1)
	for round := range rounds {
		if !s.imbalance(g, round > 1) {
			return true
		}
		s.system.Solve(s.dx, s.dy)
		if !finite.All(s.dx) || !finite.All(s.dy) {
			return false
		}
		var size float64
		for j, dx := range s.dx {
			g.X[j] += dx
			size += dx * dx * s.units.Stiffness(j)
		}
		for r, dy := range s.dy {
			g.Y[r] += dy
		}
		if round > 1 && size > last/2 {
			break
		}
		last = size
	}
	s.p.Forces(s.force, s.size, g.Point)
	return true
}

// fixAtBounds puts the variables that are not free on their bounds, and sets the diagonals.
func (s *Solver) fixAtBounds(g *guess) {
	for j, at := range g.places {
		s.theta[j] = math.Inf(1)
		switch at {
		case atLower:
			g.X[j] = s.p.Lower[j]
		case atUpper:
			g.X[j] = s.p.Upper[j]
		case atKink:
			g.X[j] = 0
		default:
			s.theta[j] = 0
		}
	}
	for r, binds := range g.binds {
		if s.delta[r] = 0; !binds {
			s.delta[r], g.Y[r] = math.Inf(1), 0
		}
	}
}

// imbalance sets the right-hand side to what the guess's equations lack. It
// reports whether there is any to speak of; if lenient, rounding does not count.
func (s *Solver) imbalance(g *guess, lenient bool) (left bool) {
	p := s.p
	p.Forces(s.force, s.size, g.Point)
	for j, at := range g.places {
		if s.dx[j] = 0; at > below {
			continue
		}
		force := s.force[j] + p.Weight(j)*(1-2*float64(at))
		noise := problem.Rounding / 4 * s.size[j]
		// Rounding along a flat direction would be magnified by 1/damping.
		if math.Abs(force) > noise || s.units.Curvature[j] > 0 {
			s.dx[j] = -force
		}
		left = left || math.Abs(force) > noise || !lenient && s.dx[j] != 0
	}
	for r, binds := range g.binds {
		if s.dy[r] = 0; !binds {
			continue
		}
		if excess, noise := p.Excess(r, g.Point); math.Abs(excess) > noise/4 && !s.stuck(g, r, excess, noise) {
			s.dy[r], left = -excess, true
		}
	}
	return left
}

// stuck reports whether row r is off by little more than rounding and has no
// free variable to mend that, so that only its multiplier would answer, wildly.
func (s *Solver) stuck(g *guess, r int, excess, noise float64) bool {
	if math.Abs(excess) > 30*(noise+problem.Rounding*s.units.Span[r]) || problem.At(s.p.Soft, r) > 0 {
		return false
	}
	index, _ := s.p.Rows.Row(r)
	return !slices.ContainsFunc(index, func(j int32) bool { return g.places[j] <= below })
}

// revise frees what pulls away from its bound and binds what has crossed one.
// It returns the number of changes.
func (s *Solver) revise(g *guess) (changes int) {
	for j, at := range g.places {
		if next := s.nextPlace(j, at, g.X[j]); next != at {
			g.places[j] = next
			changes++
		}
	}
	for r, binds := range g.binds {
		if s.p.Equality[r] {
			continue
		}
		next := g.Y[r] >= 0
		if !binds {
			excess, noise := s.p.Excess(r, g.Point)
			next = excess > noise && !s.idle(r)
		}
		if next != binds {
			g.binds[r] = next
			changes++
		}
	}
	return changes
}

func (s *Solver) nextPlace(j int, at place, x float64) place {
	p := s.p
	if at > below {
		step := p.Step(j, x, s.force[j], 1, problem.Rounding*s.size[j])
		if step == 0 {
			return at
		}
		return s.side(j, x, -step)
	}
	switch {
	case s.kinked(j) && (at == above && x < 0 || at == below && x > 0):
		return atKink
	case x < p.Lower[j]:
		return atLower
	case x > p.Upper[j]:
		return atUpper
	}
	return at
}
