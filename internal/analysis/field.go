package analysis

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
)

// Field is a game's F, known by one Jacobian or, if it is nonlinear, by several.
type Field struct {
	game      *games.Game
	jacobians []jacobian
	chords    []chord
	// differenced tells that the Jacobians come from finite differences.
	differenced bool
}

// jacobian is a matrix M in a form that suits its structure and size.
type jacobian interface {
	// curvatures returns |M_aa| or, where that is 0, a stand-in with its units.
	// Only the variables with a positive entry in free count.
	curvatures(free []float64) []float64
	// spectrum measures DMD, whose entries have the given relative precision.
	spectrum(scale []float64, precision float64) spectrum
	// blocks measures each player's rows of DMD.
	blocks(scale []float64) []Block
}

// spectrum describes M = S + K, with S symmetric and K skew.
type spectrum struct {
	// low is the least eigenvalue of S, norm is ‖M‖ and skew is ‖K‖.
	low, norm, skew float64
	// stiffness is 1/β, and tanAngle is the largest |x*Kx| / x*Sx over complex x.
	// Both are infinite if M is not cocoercive.
	stiffness, tanAngle float64
}

func (s spectrum) verdict(precision float64) Verdict {
	switch noise := precision * s.norm; {
	case s.low > noise:
		return StronglyMonotone
	case s.low >= -noise:
		return MerelyMonotone
	default:
		return NotMonotone
	}
}

// AtProbes returns the field with its Jacobians at the probes.
func AtProbes(game *games.Game, probes [][]float64) *Field {
	if f := closedForm(game); f != nil {
		return f
	}
	f := &Field{game: game, differenced: true}
	d := newDifferencer(game, probes, nil)
	for _, x := range d.probes {
		if m := d.jacobian(x); m != nil {
			f.jacobians = append(f.jacobians, m)
		}
	}
	return f
}

// At returns the field with the Jacobian of F + Jᵀλ at one point. sizes holds
// the variables' typical magnitudes, or is nil.
func At(game *games.Game, at Point, sizes []float64) *Field {
	if f := closedForm(game); f != nil && !curved(game) {
		return f
	}
	f := &Field{game: game, differenced: true}
	d := newDifferencer(game, [][]float64{at.X}, &at)
	d.refines = true
	for a, size := range sizes {
		d.sizes[a] = cmp.Or(size, d.sizes[a])
	}
	if m := d.jacobian(at.X); m != nil {
		f.jacobians = append(f.jacobians, m)
	}
	return f
}

// WithinSets drops from the Jacobians what the players' local equalities absorb.
// That suits sizing steps, but the constants are then no longer those of F.
func (f *Field) WithinSets() {
	for k, j := range f.jacobians {
		if m, ok := j.(*sparse); ok {
			f.jacobians[k] = m.withinSets()
		}
	}
}

// Survey returns the field at points that say something of the whole game: the
// default start, the solution if one is known, and halfway between.
func Survey(game *games.Game, solution []float64) *Field {
	if f := closedForm(game); f != nil {
		return f
	}
	start, _ := Start(game)
	if solution == nil {
		return AtProbes(game, [][]float64{start})
	}
	middle := floats.AddTo(make([]float64, len(start)), start, solution)
	floats.Scale(0.5, middle)
	return AtProbes(game, [][]float64{start, middle, solution})
}

// TowardLast returns the field with its mean Jacobian between each probe and
// the last. An iteration approaches a point x* if F(x) − F(x*) is well behaved,
// and that is the mean Jacobian times x − x*. Near a pole it is far milder than
// the Jacobian at x.
func TowardLast(game *games.Game, probes [][]float64, at Point) *Field {
	if f := closedForm(game); f != nil && !curved(game) {
		return f
	}
	f := &Field{game: game, differenced: true}
	// The mean needs whole matrices.
	whole := *game
	whole.Sums = nil
	d := newDifferencer(&whole, probes, &at)
	last := d.probes[len(d.probes)-1]
	for _, x := range d.probes {
		if m := d.meanJacobian(x, last); m != nil {
			f.jacobians = append(f.jacobians, m)
		}
		if c, ok := d.chord(x, last); ok {
			f.chords = append(f.chords, c)
		}
	}
	return f
}

func closedForm(game *games.Game) *Field {
	switch {
	case game.Market != nil:
		return &Field{game: game, jacobians: []jacobian{market{game}}}
	case game.Linear != nil:
		return &Field{game: game, jacobians: []jacobian{&sparse{game, game.Linear.M}}}
	default:
		return nil
	}
}

// precision is the relative error that the Jacobians' eigenvalues may carry.
func (f *Field) precision() float64 {
	if f.differenced {
		return 1e-7
	}
	return 1e-13
}

// Curvatures returns each variable's own curvature ∂F_a/∂x_a, the largest over
// the Jacobians. It is 0 for a fixed variable and for one that F treats linearly.
func (f *Field) Curvatures() []float64 {
	free := Unscaled(f.game)
	largest := make([]float64, len(free))
	for _, j := range f.jacobians {
		for a, curvature := range j.curvatures(free) {
			largest[a] = max(largest[a], free[a]*curvature)
		}
	}
	return largest
}

// Block holds the norms of one player's rows of the Jacobian.
type Block struct {
	// Own is over the player's own columns, and Rivals over all others.
	Own, Rivals float64
}

// Norm bounds the norm of the player's whole rows.
func (b Block) Norm() float64 { return math.Hypot(b.Own, b.Rivals) }

// Blocks returns each player's block norms under a scale.
func (f *Field) Blocks(scale []float64) []Block {
	largest := make([]Block, len(f.game.Players))
	for _, j := range f.jacobians {
		for i, b := range j.blocks(scale) {
			largest[i] = Block{max(largest[i].Own, b.Own), max(largest[i].Rivals, b.Rivals)}
		}
	}
	return largest
}
