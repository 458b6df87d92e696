package problem

import (
	"math"
	"slices"
)

const (
	// firstProbe and lastProbe bound a difference step, relative to the variable's length.
	firstProbe, lastProbe = 1e-5, 1e-14
	// agreement is how far the two halves of a difference may disagree.
	agreement = 0.02
	// resolution is the least relative change of F that stands clear of rounding.
	resolution = 1e-13
)

// Prober differentiates a nonlinear F inside the box. It does not allocate.
type Prober struct {
	p                 *Problem
	low, middle, high []float64
}

// NewProber returns a prober of p's Field.
func NewProber(p *Problem) *Prober {
	n := p.Size()
	return &Prober{p, make([]float64, n), make([]float64, n), make([]float64, n)}
}

// sample evaluates a block with variable j moved to the given value.
func (d *Prober) sample(dst []float64, block, j int, value float64) {
	f, b := d.p.Field, d.p.Blocks[block]
	kept := f.Point[j]
	f.Point[j] = value
	f.Gradient(block, dst[b.From:b.To])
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

// Linearise returns the affine problem that agrees with p to first order at x,
// where F must be finite. The lengths set the sizes of the differences.
func (d *Prober) Linearise(x, length []float64) *Problem {
	p, n := d.p, d.p.Size()
	model := *p
	model.Field, model.Q, model.Diagonal = nil, make([]float64, n), make([]float64, n)
	model.Start = slices.Clone(x)
	model.Centre = model.Start
	p.Evaluate(model.Q, nil, x)
	var columns Matrix
	for i, b := range p.Blocks {
		for j := b.From; j < b.To && !p.Halted(j); j++ {
			var from, to float64
			model.Diagonal[j], from, to = d.Own(i, j, model.Q[j], length[j])
			if from < to {
				d.addColumn(&columns, i, j, from, to)
				for _, reader := range p.Field.Readers[i] {
					d.addColumn(&columns, reader, j, from, to)
				}
			}
			columns.EndRow()
		}
	}
	model.Coupling = columns.Transpose(n, n)
	return &model
}

// addColumn adds one block's part of the Jacobian's column j, but for the diagonal.
func (d *Prober) addColumn(columns *Matrix, block, j int, from, to float64) {
	d.sample(d.low, block, j, from)
	d.sample(d.high, block, j, to)
	for k := d.p.Blocks[block].From; k < d.p.Blocks[block].To; k++ {
		change := d.high[k] - d.low[k]
		jump := d.p.Field.Kinked && math.Abs(change) > math.Abs(d.high[k]+d.low[k])/100
		if k != j && change*0 == 0 && !jump && math.Abs(change) > Rounding*math.Abs(d.low[k]) {
			columns.Add(k, change/(to-from))
		}
	}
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

// horizon returns the distance over which F_j changes by half its value, to a
// factor of 2, or 0 if it never does.
func (d *Prober) horizon(block, j int, value float64) float64 {
	const widest = 128
	x, lower, upper := d.p.Field.Point[j], d.p.Lower[j], d.p.Upper[j]
	side := 1.0
	if upper-x < x-lower {
		side = -1
	}
	low, high := -widest, widest
	for high-low > 1 && value != 0 {
		middle := (low + high) / 2
		d.sample(d.low, block, j, Clamp(x+math.Ldexp(side, middle), lower, upper))
		if math.Abs(d.low[j]-value) < math.Abs(value)/2 {
			low = middle
		} else {
			high = middle
		}
	}
	if high == widest || low == -widest && d.p.Field.Kinked {
		return 0
	}
	return math.Ldexp(1, high)
}

// startModel linearises p at its start, where no lengths are known yet.
func startModel(p *Problem) *Problem {
	prober, length, force := NewProber(p), make([]float64, p.Size()), make([]float64, p.Size())
	p.Evaluate(force, nil, p.Start)
	guessed := false
	for i, b := range p.Blocks {
		for j := b.From; j < b.To && !p.Halted(j); j++ {
			if length[j] = prober.horizon(i, j, force[j]); length[j] == 0 {
				length[j], guessed = min(1, p.Upper[j]-p.Lower[j]), true
			}
			length[j] = max(length[j], math.Abs(p.Start[j]))
		}
	}
	model := prober.Linearise(p.Start, length)
	if !guessed {
		return model
	}
	return prober.Linearise(p.Start, NewUnits(model).Length)
}
