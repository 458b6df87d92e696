package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/finite"
)

const (
	// startDecades is how many powers of ten are tried for the move inside, each way.
	startDecades = 12
	// poleRatio is how many times more the gradient must change over the first
	// half of that move than over the second, for the start to be beside a pole.
	poleRatio = 300
)

// Start returns the default start, and a notice if that is not the point nearest
// 0. It moves inside where a gradient is undefined at that point or has a pole beside
// it, or where the point lies beyond a pole on a shared row.
func Start(game *games.Game) (x []float64, notice string) {
	nearest := game.Start()
	if Affine(game) || game.Smoothed != nil && Defined(game, nearest) {
		return nearest, ""
	}
	r := newRay(game, nearest)
	if within := r.withinRows(); within != nil && r.poleOnRow(within) {
		return within, startNotice("has a pole on a shared row that is broken at", within)
	}
	if r.defined(nearest) {
		r.aim(0)
		if inside := r.at(r.inward()); r.defined(inside) && r.poleBetween(nearest, inside) {
			return inside, startNotice("has a pole beside", inside)
		}
		return nearest, ""
	}
	// A variable that is not at a bound moves only if that is needed.
	for _, free := range []float64{0, 1, -1} {
		r.aim(free)
		if inside := r.inside(); inside != nil {
			return inside, startNotice("is undefined at", inside)
		}
	}
	return nearest, ""
}

func startNotice(cause string, x []float64) string {
	const shown = 6
	notice := "a gradient " + cause + " the point nearest 0, so the start was moved inside"
	if len(x) <= shown {
		notice += fmt.Sprintf(", to x = %.3g", x)
	}
	return notice
}

// ray leads from the point nearest 0 into the local sets.
type ray struct {
	game            *games.Game
	from, direction []float64
	field, usage    func(dst, x []float64)
	defined         func(x []float64) bool
	project         func(x []float64)
}

func newRay(game *games.Game, from []float64) *ray {
	project := NewProx(game, nil)
	return &ray{
		game: game, from: from, direction: make([]float64, len(from)), field: game.NewField(), usage: game.NewUsage(),
		defined: newDomain(game), project: func(x []float64) { project(x, 0) },
	}
}

// aim points the ray away from the bounds, by at most half of each range. The
// other variables move with the given sign, each by another amount, since a
// distance between two of them is undefined while they coincide.
func (r *ray) aim(free float64) {
	for i := range r.game.Players {
		player := &r.game.Players[i]
		for k, lower := range player.Set.Lower {
			a, upper := player.Offset+k, player.Set.Upper[k]
			length := max(1, math.Abs(r.from[a]))
			switch r.from[a] {
			case lower:
			case upper:
				length = -length
			default:
				length *= free * (1 + float64(a)/float64(len(r.from)))
			}
			r.direction[a] = min(max(length, (lower-r.from[a])/2), (upper-r.from[a])/2)
		}
	}
}

// at returns the point to which each variable has gone its share of the direction.
func (r *ray) at(shares []float64) []float64 {
	x := floats.MulTo(make([]float64, len(shares)), shares, r.direction)
	floats.Add(x, r.from)
	r.project(x)
	return x
}

func (r *ray) force(x []float64) []float64 {
	force := make([]float64, len(x))
	r.field(force, x)
	return force
}

// keepsSlack tells that x meets the inequality rows that are slack where the ray
// begins. Such a row often keeps the players from a pole.
func (r *ray) keepsSlack(x []float64) bool {
	before, after := make([]float64, len(r.game.Rows)), make([]float64, len(r.game.Rows))
	r.usage(before, r.from)
	r.usage(after, x)
	for k, row := range r.game.Rows {
		if !row.Equality && before[k] < row.Bound && after[k] > row.Bound {
			return false
		}
	}
	return true
}

// inward returns for each variable the first share 1, 1/10, 1/100, … from which its
// gradient would take it further, and so one that suits its units, or else 0.
func (r *ray) inward() []float64 {
	shares, found := make([]float64, len(r.from)), make([]bool, len(r.from))
	for decade := 0; decade <= startDecades && slices.Contains(found, false); decade++ {
		for a := range shares {
			if !found[a] {
				shares[a] = math.Pow10(-decade)
			}
		}
		if x := r.at(shares); r.defined(x) && r.keepsSlack(x) {
			for a, force := range r.force(x) {
				found[a] = found[a] || force*r.direction[a] < 0 || r.direction[a] == 0
			}
		}
	}
	for a := range shares {
		if !found[a] {
			shares[a] = 0
		}
	}
	return shares
}

// inside returns a point where the gradients are defined, or nil. If the inward
// shares give none, the other variables try 1, 1/10, 10, 1/100, 100, … together.
func (r *ray) inside() []float64 {
	inward := r.inward()
	if x := r.at(inward); r.defined(x) {
		return x
	}
	shares := make([]float64, len(inward))
	for decade := range startDecades + 1 {
		for _, exponent := range []int{-decade, decade} {
			for a, share := range inward {
				shares[a] = cmp.Or(share, math.Pow10(exponent))
			}
			if x := r.at(shares); r.defined(x) {
				return x
			}
		}
	}
	return nil
}

// poleBetween tells that F changes far more over the first half of the way than over the second.
func (r *ray) poleBetween(from, to []float64) bool {
	move := floats.SubTo(make([]float64, len(from)), to, from)
	first, middle, last := r.force(from), r.force(floats.AddScaledTo(slices.Clone(from), from, 0.5, move)), r.force(to)
	// Force times distance has the same unit for all variables.
	early, late := 0.0, 0.0
	for a, distance := range move {
		early += math.Abs((middle[a] - first[a]) * distance)
		late += math.Abs((last[a] - middle[a]) * distance)
	}
	return finite.Is(early) && early > poleRatio*late
}
