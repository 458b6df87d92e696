package prox

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/internal/finite"
)

var inf = math.Inf(1)

// problem is a set with a point and its known proximal point.
type problem struct {
	Set
	v, want []float64
	t       float64
}

// plant works backward from the optimality conditions: it draws the answer, the
// constraints that hold there and their multipliers, and derives v. Whole
// numbers give ties, and corners where more constraints meet than needed.
func plant(random *rand.Rand, size, rows int) problem {
	whole := random.IntN(2) == 0
	number := func() float64 {
		if whole {
			return float64(random.IntN(5) - 2)
		}
		return random.NormFloat64()
	}
	gap := func() float64 { return [...]float64{0, 0, math.Abs(number()), 1, inf}[random.IntN(5)] }
	// around returns a range that holds value, and a multiplier that it allows there.
	around := func(value float64) (lower, upper, multiplier float64) {
		lower, upper, multiplier = value-gap(), value+gap(), 3*number()
		if (multiplier > 0 && upper > value) || (multiplier < 0 && lower < value) {
			multiplier = 0
		}
		return lower, upper, multiplier
	}
	p := problem{t: float64(random.IntN(3)) / 2}
	for range size {
		x, weight := number()*float64(random.IntN(3)), math.Abs(number())
		lower, upper, multiplier := around(x)
		slope := math.Copysign(1, x)
		if x == 0 {
			slope = Clip(number(), -1, 1)
		}
		p.Lower, p.Upper, p.L1 = append(p.Lower, lower), append(p.Upper, upper), append(p.L1, weight)
		p.want, p.v = append(p.want, x), append(p.v, x+multiplier+p.t*weight*slope)
	}
	for k := range rows {
		c := make([]float64, size)
		if k > 0 && random.IntN(3) == 0 {
			floats.AddScaledTo(c, p.Rows[random.IntN(k)].Coefficients, float64(random.IntN(2)), p.Rows[random.IntN(k)].Coefficients)
		} else {
			for a := range c {
				c[a] = number() * float64(min(random.IntN(4), 1))
			}
		}
		lower, upper, multiplier := around(floats.Dot(c, p.want))
		floats.AddScaled(p.v, multiplier, c)
		p.Rows = append(p.Rows, Row{c, lower, upper})
	}
	return p
}

// rescale multiplies each row by up to 1e±12, and the variables by a unit that it returns.
func (p *problem) rescale(random *rand.Rand) float64 {
	unit := math.Pow(10, float64(random.IntN(19)-9))
	for k, row := range p.Rows {
		factor := math.Pow(10, 24*random.Float64()-12)
		floats.Scale(factor, row.Coefficients)
		p.Rows[k].Min, p.Rows[k].Max = row.Min*factor*unit, row.Max*factor*unit
	}
	for _, list := range [][]float64{p.Lower, p.Upper, p.L1, p.v, p.want} {
		floats.Scale(unit, list)
	}
	return unit
}

func TestProxMeetsTheOptimalityConditions(t *testing.T) {
	for seed := range uint64(20000) {
		random := rand.New(rand.NewPCG(seed, 1))
		size, rows := 1+random.IntN(8), 1+random.IntN(2)*random.IntN(12)
		if seed%200 == 0 {
			size, rows = 40, 1+random.IntN(60)
		}
		p, unit := plant(random, size, rows), 1.0
		if seed%2 == 1 {
			unit = p.rescale(random)
		}
		if IsEmpty(p.Set) {
			t.Errorf("seed %d: a set with a point is called empty", seed)
			continue
		}
		got := slices.Clone(p.v)
		New(p.Set, Options{Cold: seed%3 == 0}).Prox(got, p.t)
		if miss := floats.Distance(got, p.want, 2) / unit; !(miss <= 1e-9) {
			t.Errorf("seed %d (%d variables, %d rows): off by %g", seed, size, rows, miss)
		}
	}
}

// violation returns the largest amount by which x breaks a bound, or a row of norm 1.
func (s Set) violation(x []float64) float64 {
	worst := 0.0
	for a := range x {
		worst = max(worst, s.Lower[a]-x[a], x[a]-s.Upper[a])
	}
	for _, row := range s.Rows {
		if value, length := floats.Dot(row.Coefficients, x), floats.Norm(row.Coefficients, 2); length > 0 {
			worst = max(worst, (row.Min-value)/length, (value-row.Max)/length)
		}
	}
	return worst
}

func TestFarPointsLandInsideTheSet(t *testing.T) {
	for seed := range uint64(6000) {
		random := rand.New(rand.NewPCG(seed, 2))
		p := plant(random, 1+random.IntN(6), 1+random.IntN(2)*random.IntN(8))
		distance := math.Pow(10, float64(random.IntN(40)))
		for a := range p.v {
			p.v[a] = distance * random.NormFloat64()
		}
		New(p.Set, Options{Cold: seed%3 == 0}).Prox(p.v, p.t)
		if miss := p.violation(p.v); !(miss <= 1e-10*(1+maxAbs(p.v))) {
			t.Errorf("seed %d (%d rows): from %g away, %v is outside by %g", seed, len(p.Rows), distance, p.v, miss)
		}
	}
}

func TestColumnsInVeryDifferentUnits(t *testing.T) {
	for seed := range uint64(4000) {
		random := rand.New(rand.NewPCG(seed, 3))
		p := plant(random, 2+random.IntN(5), 1+random.IntN(6))
		for a := range p.v {
			unit := math.Pow(10, float64(random.IntN(7)-3))
			p.Lower[a], p.Upper[a], p.v[a], p.want[a] = p.Lower[a]*unit, p.Upper[a]*unit, p.v[a]*unit, p.want[a]*unit
			for _, row := range p.Rows {
				row.Coefficients[a] /= unit
			}
		}
		x := slices.Clone(p.v)
		New(p.Set, Options{Cold: seed%3 == 0}).Prox(x, 0)
		// The planted point is no longer the answer, but it is still in the set.
		scale := 1 + maxAbs(p.v)
		if miss := p.violation(x); IsEmpty(p.Set) || !(miss <= 1e-10*scale) {
			t.Errorf("seed %d: empty is %v, outside by %g", seed, IsEmpty(p.Set), miss)
		} else if excess := floats.Distance(x, p.v, 2) - floats.Distance(p.want, p.v, 2); excess > 1e-7*scale {
			t.Errorf("seed %d: a point of the set is nearer by %g", seed, excess)
		}
	}
}

func TestColdProxKeepsNoStateAndDoesNotAllocate(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 4))
		p := plant(random, 6, 1+int(seed%5))
		used, fresh, x := New(p.Set, Options{Cold: true}), slices.Clone(p.v), make([]float64, len(p.v))
		New(p.Set, Options{Cold: true}).Prox(fresh, p.t)
		allocations := testing.AllocsPerRun(3, func() {
			for a := range x {
				x[a] = 10 * random.NormFloat64()
			}
			used.Prox(x, 1)
			copy(x, p.v)
			used.Prox(x, p.t)
		})
		if allocations != 0 || !slices.Equal(x, fresh) {
			t.Fatalf("seed %d: %v allocations; got %v after other calls and %v before", seed, allocations, x, fresh)
		}
	}
}

func TestInputThatIsNotFiniteGivesNaN(t *testing.T) {
	for seed := range uint64(200) {
		p := plant(rand.New(rand.NewPCG(seed, 5)), 4, 1+int(seed%4))
		for _, bad := range []float64{math.NaN(), inf, -inf} {
			badPoint, badStep := []float64{1, bad, 1, 1}, []float64{1, 1, 1, 1}
			New(p.Set, Options{Cold: seed%3 == 0}).Prox(badPoint, 1)
			New(p.Set, Options{Cold: seed%3 == 0}).Prox(badStep, bad)
			if !math.IsNaN(badPoint[0]) || !math.IsNaN(badStep[0]) {
				t.Fatalf("seed %d: %v gave %v and %v", seed, bad, badPoint, badStep)
			}
		}
		// Sums overflow here. The call must still return.
		New(p.Set, Options{Cold: seed%3 == 0}).Prox([]float64{math.MaxFloat64, -math.MaxFloat64, math.MaxFloat64, 1}, 1)
	}
}

func TestIsEmptyFindsContradictions(t *testing.T) {
	for seed := range uint64(4000) {
		random := rand.New(rand.NewPCG(seed, 6))
		p := plant(random, 1+random.IntN(6), 1+random.IntN(6))
		// A positive combination of upper bounds is an upper bound; ask for more than it.
		sum, bound := make([]float64, len(p.v)), 0.0
		for _, row := range p.Rows {
			if factor := float64(random.IntN(3)); finite.Is(row.Max) {
				floats.AddScaled(sum, factor, row.Coefficients)
				bound += factor * row.Max
			}
		}
		p.Rows = append(p.Rows, Row{sum, bound + 1e-5, inf})
		p.rescale(random)
		if !IsEmpty(p.Set) {
			t.Errorf("seed %d: an empty set passes", seed)
		}
	}
}

func TestNearlyParallelRows(t *testing.T) {
	for seed := range uint64(4000) {
		random := rand.New(rand.NewPCG(seed, 8))
		p := plant(random, 2+random.IntN(5), 1+random.IntN(4))
		// Tilted copies of the rows pass through the answer, which thus stays.
		tilt := math.Pow(10, -float64(random.IntN(17)))
		for _, row := range p.Rows {
			c := slices.Clone(row.Coefficients)
			for a := range c {
				c[a] += tilt * random.NormFloat64()
			}
			level := floats.Dot(c, p.want)
			p.Rows = append(p.Rows, Row{c, level - float64(random.IntN(2)), level + float64(random.IntN(2))})
		}
		x := slices.Clone(p.v)
		New(p.Set, Options{Cold: seed%3 == 0}).Prox(x, p.t)
		// A smaller tilt is taken for rounding, and parallel rows at different levels do contradict.
		if miss := p.violation(x); (tilt >= 1e-11 && IsEmpty(p.Set)) || !(miss <= 1e-8) {
			t.Errorf("seed %d, tilt %g: empty is %v, outside by %g", seed, tilt, IsEmpty(p.Set), miss)
		} else if miss := floats.Distance(x, p.want, 2); miss > 1e-10/tilt {
			t.Errorf("seed %d, tilt %g: off by %g", seed, tilt, miss)
		}
	}
}

// BenchmarkProx projects a day's charging plan on a budget, and on ramp limits too.
func BenchmarkProx(b *testing.B) {
	const slots = 24
	ones := slices.Repeat([]float64{1}, slots)
	budget := Set{Lower: make([]float64, slots), Upper: ones, Rows: []Row{{ones, 8, 8}}}
	ramps := budget
	for slot := range slots - 1 {
		c := make([]float64, slots)
		c[slot], c[slot+1] = -1, 1
		ramps.Rows = append(ramps.Rows, Row{c, -0.3, 0.3})
	}
	for k, set := range []Set{budget, ramps} {
		for _, cold := range []bool{true, false} {
			b.Run(fmt.Sprintf("%s/cold=%t", []string{"budget", "ramps"}[k], cold), func(b *testing.B) {
				m, random := New(set, Options{Cold: cold}), rand.New(rand.NewPCG(1, 1))
				plan, v := make([]float64, slots), make([]float64, slots)
				for b.Loop() {
					// The point drifts, as in a run.
					for a := range v {
						plan[a] = 0.999*plan[a] + 0.05*(random.Float64()-0.5)
						v[a] = 0.45 + plan[a]
					}
					m.Prox(v, 0)
				}
			})
		}
	}
}
