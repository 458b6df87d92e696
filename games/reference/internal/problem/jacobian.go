package problem

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/internal/finite"
)

const (
	// firstProbe and lastProbe bound a difference step, relative to the variable's length.
	firstProbe, lastProbe = 1e-5, 1e-14
	// agreement is how far the two halves of a difference may disagree.
	agreement = 0.02
	// resolution is the least relative change of F that stands clear of rounding.
	resolution = 1e-13
	// widest bounds the binary exponent of a distance that is searched for.
	widest = 128
)

// Prober differentiates a nonlinear F inside the box. It does not allocate.
type Prober struct {
	p                 *Problem
	low, middle, high []float64
	// y is nil, or has multipliers whose pull through the rows that vary is added to F.
	y []float64
	// lowRows and highRows have an entry per row.
	lowRows, highRows []float64
}

// NewProber returns a prober of p's Field.
func NewProber(p *Problem) *Prober {
	n := p.Size()
	d := &Prober{p: p, low: make([]float64, n), middle: make([]float64, n), high: make([]float64, n)}
	if p.Constraints() != nil {
		d.lowRows, d.highRows = make([]float64, len(p.Bound)), make([]float64, len(p.Bound))
	}
	return d
}

// sample evaluates a block with variable j moved to the given value.
func (d *Prober) sample(dst []float64, block, j int, value float64) {
	f, b := d.p.Field, d.p.Blocks[block]
	kept := f.Point[j]
	f.Point[j] = value
	f.Gradient(block, dst[b.From:b.To])
	if d.y != nil {
		for _, e := range f.Constraints.Jacobian(block) {
			if y := d.y[e.Row]; y != 0 {
				dst[e.Col] += y * e.Value
			}
		}
	}
	f.Point[j] = kept
}

// Own returns ∂F_j/∂x_j at the field's Point, where F_j has the given value,
// and the interval it was measured over. The interval shrinks until F is
// nearly straight on it, as it must beside a pole or inside a rounded kink.
func (d *Prober) Own(block, j int, value, length float64) (slope, from, to float64) {
	p := d.p
	x := p.Field.Point[j]
	from, to = x, x
	for h := firstProbe * length; h >= lastProbe*math.Abs(x) && h > lastProbe*lastProbe*length; h /= 16 {
		a, b := max(x-h, p.Lower[j]), min(x+h, p.Upper[j])
		centre, centreValue := x, value
		if min(x-a, b-x) < (b-a)/4 {
			centre = (a + b) / 2
			d.sample(d.middle, block, j, centre)
			centreValue = d.middle[j]
		}
		if !(a < centre && centre < b) {
			break
		}
		d.sample(d.low, block, j, a)
		d.sample(d.high, block, j, b)
		left, right := (centreValue-d.low[j])/(centre-a), (d.high[j]-centreValue)/(b-centre)
		if (left+right)*0 != 0 {
			continue
		}
		noise := resolution * math.Abs(value) / (b - a)
		if p.Field.Kinked {
			// A jump lies on one side at most or, if it is at the centre, in neither outer half.
			left, right = min(math.Abs(left), math.Abs(right)), d.high[j]
			d.sample(d.middle, block, j, (centre+b)/2)
			return Shrink(min(left, math.Abs(right-d.middle[j])/((b-centre)/2)), 4*noise), a, b
		}
		next := Shrink((d.high[j]-d.low[j])/(b-a), noise)
		// A slope that falls with the interval is a flat spot, or rounding: keep the wider one.
		if from < to && !p.Field.Steep && math.Abs(next) < math.Abs(slope)/100 {
			break
		}
		slope, from, to = next, a, b
		if math.Abs(left-right) <= agreement*math.Abs(left+right)+4*noise {
			break
		}
	}
	return slope, from, to
}

// OwnWithRows is Own for F plus the pull of the rows that vary, under the multipliers y.
func (d *Prober) OwnWithRows(block, j int, y []float64, length float64) float64 {
	d.y = y
	d.sample(d.middle, block, j, d.p.Field.Point[j])
	slope, _, _ := d.Own(block, j, d.middle[j], length)
	d.y = nil
	return slope
}

// Linearise returns the affine problem that agrees with p to first order at v,
// where F must be finite. The lengths set the sizes of the differences. Its
// Jacobian includes the curvature of the rows, weighted by v.Y, which may be nil.
func (d *Prober) Linearise(v Point, length []float64) *Problem {
	p, n := d.p, d.p.Size()
	model := *p
	model.Field, model.Q, model.Diagonal = nil, make([]float64, n), make([]float64, n)
	model.Start = slices.Clone(v.X)
	model.Centre = model.Start
	p.Evaluate(model.Q, nil, v.X)
	force := model.Q
	if p.Constraints() != nil {
		model.Rows, model.Bound = p.Rows.filter(func(int) bool { return true }), slices.Clone(p.Bound)
		force, d.y = slices.Clone(force), v.Y
		for _, r := range p.Varying() {
			p.Rows.Spread(force, r, At(v.Y, r))
		}
		defer func() { d.y = nil }()
	}
	from, to := make([]float64, n), make([]float64, n)
	p.eachVariable(func(i, j int) { model.Diagonal[j], from[j], to[j] = d.Own(i, j, force[j], length[j]) })
	// byColumns builds a matrix from the differences in each variable that has room for one.
	byColumns := func(rows int, add func(columns *Matrix, block, j int)) Matrix {
		var columns Matrix
		p.eachVariable(func(i, j int) {
			if from[j] < to[j] {
				add(&columns, i, j)
			}
			columns.EndRow()
		})
		return columns.Transpose(n, rows)
	}
	sums := p.Field.Sums
	if sums != nil {
		sums.held = true
		defer func() { sums.held = false }()
		steps := make([]float64, len(sums.values))
		model.Sums = byColumns(len(steps), func(columns *Matrix, i, j int) { d.addSumColumn(columns, steps, i, j, from[j], to[j]) })
		model.Effects = d.sumEffects(steps)
	}
	model.Coupling = byColumns(n, func(columns *Matrix, i, j int) {
		if d.addColumn(columns, i, j, from[j], to[j]); sums != nil {
			// What the variable does to itself through the sums is in their part.
			model.Diagonal[j] = d.slope(j, to[j]-from[j])
		}
		for _, reader := range p.Field.Readers[i] {
			d.addColumn(columns, reader, j, from[j], to[j])
		}
	})
	if p.Constraints() != nil {
		model.Cross = byColumns(len(p.Bound), func(columns *Matrix, i, j int) {
			for _, reader := range p.Field.Readers[i] {
				d.addCrossColumn(columns, reader, j, from[j], to[j])
			}
		})
	}
	return &model
}

// eachVariable visits the variables in order, each with its block, until the problem is halted.
func (p *Problem) eachVariable(visit func(block, j int)) {
	for i, b := range p.Blocks {
		for j := b.From; j < b.To && !p.Halted(j); j++ {
			visit(i, j)
		}
	}
}

// addColumn adds one block's part of the Jacobian's column j, but for the diagonal.
func (d *Prober) addColumn(columns *Matrix, block, j int, from, to float64) {
	d.sample(d.low, block, j, from)
	d.sample(d.high, block, j, to)
	for k := d.p.Blocks[block].From; k < d.p.Blocks[block].To; k++ {
		if k != j {
			columns.Add(k, d.slope(k, to-from))
		}
	}
}

// slope returns the difference quotient of F_k between low and high. It is 0 for a jump, and for mere rounding.
func (d *Prober) slope(k int, width float64) float64 {
	change := d.high[k] - d.low[k]
	jump := d.p.Field.Kinked && math.Abs(change) > math.Abs(d.high[k]+d.low[k])/100
	if !finite.Is(change) || jump || math.Abs(change) <= Rounding*math.Abs(d.low[k]) {
		return 0
	}
	return change / width
}

// Secant returns the lesser steepness of F_j from the field's Point to a
// distance on either side, or +Inf if neither side can be evaluated.
func (d *Prober) Secant(block, j int, value, distance float64) float64 {
	x, least := d.p.Field.Point[j], math.Inf(1)
	for _, side := range [...]float64{-distance, distance} {
		if to := Clamp(x+side, d.p.Lower[j], d.p.Upper[j]); math.Abs(to-x) > distance/2 {
			d.sample(d.low, block, j, to)
			if slope := math.Abs(Shrink(d.low[j]-value, resolution*math.Abs(value)) / (to - x)); slope < least {
				least = slope
			}
		}
	}
	return least
}

// firstValue moves variable j toward the wider side of its range, and returns the value
// at which a test first holds, to a factor of 2 in the distance. The distance is
// 2 to the given exponent, which is ±widest if the test never or always holds.
func (d *Prober) firstValue(j int, holds func(value float64) bool) (value float64, exponent int) {
	x, lower, upper := d.p.Field.Point[j], d.p.Lower[j], d.p.Upper[j]
	side := 1.0
	if upper-x < x-lower {
		side = -1
	}
	low, high := -widest, widest
	for high-low > 1 {
		if middle := (low + high) / 2; holds(Clamp(x+math.Ldexp(side, middle), lower, upper)) {
			high = middle
		} else {
			low = middle
		}
	}
	if low == -widest {
		high = low
	}
	return Clamp(x+math.Ldexp(side, high), lower, upper), high
}

// halvingDistance returns the distance over which F_j changes by half its value, to a
// factor of 2, or 0 if it never does.
func (d *Prober) halvingDistance(block, j int, value float64) float64 {
	if value == 0 {
		return 0
	}
	_, exponent := d.firstValue(j, func(at float64) bool {
		d.sample(d.low, block, j, at)
		return !(math.Abs(d.low[j]-value) < math.Abs(value)/2)
	})
	if exponent == widest || exponent == -widest && d.p.Field.Kinked {
		return 0
	}
	return math.Ldexp(1, exponent)
}

// startModel linearises p at its start, where no lengths are known yet.
func startModel(p *Problem) *Problem {
	prober, length, force := NewProber(p), make([]float64, p.Size()), make([]float64, p.Size())
	p.Evaluate(force, nil, p.Start)
	guessed := false
	p.eachVariable(func(i, j int) {
		if length[j] = prober.halvingDistance(i, j, force[j]); length[j] == 0 {
			length[j], guessed = min(1, p.Upper[j]-p.Lower[j]), true
		}
		length[j] = max(length[j], math.Abs(p.Start[j]))
	})
	model := prober.lineariseStart(length)
	if !guessed {
		return model
	}
	return prober.lineariseStart(NewUnits(model).Length)
}

// lineariseStart returns a model from which to measure units.
func (d *Prober) lineariseStart(length []float64) *Problem {
	model := d.Linearise(Point{X: d.p.Start}, length)
	if d.p.Constraints() != nil {
		d.steepenRows(model)
	}
	return model
}
