package solvers

import (
	"math"

	"github.com/gnesim/gnesim/internal/finite"
)

const (
	// towardBound is the share of its distance to a bound that one move may cover.
	// A cost is often undefined only where several players reach a bound together,
	// which none of them can see alone.
	towardBound = 0.9
	// atBound is the share of its largest magnitude so far within which a variable may land on its bound.
	atBound = 1e-12
	// retreat is the share of the way back to the start that a player goes while
	// the others' moves leave its gradient undefined.
	retreat = 0.125
	// roundingChange is the relative change of a gradient that says nothing of its slope.
	roundingChange = 1e-12
	// mostHalvings reach below the rounding of any decision.
	mostHalvings = 60
)

// backtracker applies the step key backtrack for one player. It only shortens
// moves, so the solver's fixed points stay.
type backtracker struct {
	local *Local
	limit float64
	// farthest holds the largest magnitude that each variable has had.
	farthest          []float64
	move, here, there []float64
}

func newBacktracker(l *Local, limit float64) *backtracker {
	b := &backtracker{local: l, limit: limit}
	vectors(l.Size(), &b.farthest, &b.move, &b.here, &b.there)
	for a, start := range l.Start() {
		b.farthest[a] = math.Abs(start)
	}
	return b
}

// shorten moves xTilde back toward x until the gradient there is defined, and the
// cost's slope along the whole move has changed by at most limit/step times the
// move's squared length, in the metric of variable_scale.
func (b *backtracker) shorten(xTilde, x []float64, rivals [][]float64, multiplier []float64, step float64) {
	l := b.local
	l.lagrangianGradient(b.here, x, rivals, multiplier)
	if !finite.All(b.here) || !finite.All(xTilde) {
		for a, start := range l.Start() {
			xTilde[a] = x[a] + retreat*(start-x[a])
		}
		return
	}
	length, size := 0.0, 0.0
	for a, metric := range l.metric {
		b.move[a] = xTilde[a] - x[a]
		length += b.move[a] * b.move[a] / metric
		size += math.Abs(b.here[a] * b.move[a])
	}
	allowed := b.limit/step*length + roundingChange*size
	share := b.shareWithinBounds(x)
	for range mostHalvings {
		if share < 1 {
			for a, move := range b.move {
				xTilde[a] = x[a] + share*move
			}
		}
		l.lagrangianGradient(b.there, xTilde, rivals, multiplier)
		change := 0.0
		for a, move := range b.move {
			change += (b.there[a] - b.here[a]) * move
		}
		if math.Abs(change) <= allowed {
			return
		}
		share /= 2
	}
	copy(xTilde, x)
}

// shareWithinBounds returns the share of the move that keeps clear of the bounds.
func (b *backtracker) shareWithinBounds(x []float64) float64 {
	set, share := &b.local.player.Set, 1.0
	for a, move := range b.move {
		b.farthest[a] = max(b.farthest[a], math.Abs(x[a]))
		room := set.Upper[a] - x[a]
		if move < 0 {
			room = x[a] - set.Lower[a]
		}
		if room > atBound*b.farthest[a] {
			share = min(share, towardBound*room/math.Abs(move))
		}
	}
	return share
}
