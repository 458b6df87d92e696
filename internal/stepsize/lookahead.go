package stepsize

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/internal/analysis"
	"github.com/gnesim/gnesim/internal/finite"
)

// trustedShare follows a gradient step of all players, from a tiny share of it to
// the whole, and returns the last share up to which the gradient stays defined and
// about as steep as assumed. Going outward, it seldom steps over a pole.
func (t *tuner) trustedShare(curvatures []float64) float64 {
	if t.Game.Smoothed != nil {
		// The gradient jumps at a kink, however short the step.
		return 1
	}
	const leastShare = 1.0 / (1 << 20)
	l := t.newLookAhead(curvatures)
	// The steps may rest on a reweighted Jacobian, so the slope at the point itself always passes.
	limit := max(t.slopeLimit(), slopeTolerance*l.slopeTo(l.step(leastShare)))
	for share, before := leastShare, t.at.X; share <= 1; share *= 2 {
		x := l.step(share)
		if !(l.slopeTo(x) <= limit && l.slopeTo(l.firstOnRow(before, x)) <= limit) {
			return share / 2
		}
		before = x
	}
	return 1
}

// lookAhead evaluates the game along the next step from the tuner's point.
type lookAhead struct {
	*tuner
	gradient, usage func(dst, x []float64)
	// metric holds each variable's step, and here is the gradient at the point.
	metric, here []float64
	prox         func(x []float64, t float64)
}

func (t *tuner) newLookAhead(curvatures []float64) *lookAhead {
	l := &lookAhead{tuner: t, gradient: analysis.NewGradient(t.Game, t.at), usage: t.Game.NewUsage(), here: make([]float64, len(curvatures))}
	l.gradient(l.here, t.at.X)
	l.metric = tabulate(len(curvatures), func(a int) float64 { return 1 / cmp.Or(curvatures[a], 1) })
	l.prox = analysis.NewProx(t.Game, l.metric)
	return l
}

func (l *lookAhead) step(share float64) []float64 {
	x := floats.MulTo(make([]float64, len(l.here)), l.metric, l.here)
	floats.AddScaledTo(x, l.at.X, -share, x)
	l.prox(x, share)
	return x
}

// firstOnRow returns where a segment first crosses a shared row, or nil. A pole
// often lies just there, as at a link's capacity.
func (l *lookAhead) firstOnRow(from, to []float64) []float64 {
	before, after, first := make([]float64, len(l.Game.Rows)), make([]float64, len(l.Game.Rows)), 1.0
	l.usage(before, from)
	l.usage(after, to)
	for r, row := range l.Game.Rows {
		if before[r] < row.Bound && row.Bound < after[r] {
			first = min(first, (row.Bound-before[r])/(after[r]-before[r]))
		}
	}
	if first == 1 {
		return nil
	}
	return floats.AddScaledTo(slices.Clone(from), from, first, floats.SubTo(make([]float64, len(to)), to, from))
}

// slopeTo returns the gradient's mean slope along the move to x, as a multiple of
// the inverse step. It is NaN where the gradient is undefined, and 0 for nil.
func (l *lookAhead) slopeTo(x []float64) float64 {
	if x == nil {
		return 0
	}
	there := make([]float64, len(x))
	if l.gradient(there, x); !finite.All(there) {
		return math.NaN()
	}
	var change, length, size float64
	l.eachFree(func(_, a int) {
		move := x[a] - l.at.X[a]
		change += (there[a] - l.here[a]) * move
		length += move * move / l.metric[a]
		size += math.Abs(move) * (math.Abs(l.here[a]) + math.Abs(x[a])/l.metric[a])
	})
	const rounding = 1e-12
	if math.Abs(change) <= rounding*size {
		return 0
	}
	return math.Abs(change) / length
}
