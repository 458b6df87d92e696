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
			return Shrink(min(math.Abs(left), math.Abs(right)), noise), a, b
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
		for j := b.From; j < b.To; j++ {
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

// startModel linearises p at its start, where the lengths are not yet known:
// those of one model set the differences of the next.
func startModel(p *Problem) *Problem {
	prober, length := NewProber(p), make([]float64, p.Size())
	guessed := false
	for j, x := range p.Start {
		if length[j] = math.Abs(x); x == 0 {
			length[j], guessed = min(1, p.Upper[j]-p.Lower[j]), true
		}
	}
	model := prober.Linearise(p.Start, length)
	if !guessed {
		return model
	}
	return prober.Linearise(p.Start, NewUnits(model).Length)
}
