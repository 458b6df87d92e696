package prox

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// stretch measures each variable in a unit of its own, over so many orders of
// magnitude. It returns the units, and the metric in which the answer stays.
func (p *problem) stretch(random *rand.Rand, orders float64) (units, metric []float64) {
	for a := range p.v {
		unit := math.Pow(10, orders*(random.Float64()-0.5))
		p.Lower[a], p.Upper[a], p.v[a], p.want[a] = p.Lower[a]*unit, p.Upper[a]*unit, p.v[a]*unit, p.want[a]*unit
		p.L1[a] /= unit
		for _, row := range p.Rows {
			row.Coefficients[a] /= unit
		}
		units, metric = append(units, unit), append(metric, unit*unit)
	}
	return units, metric
}

func TestAMetricUndoesAChangeOfUnits(t *testing.T) {
	for seed := range uint64(6000) {
		random := rand.New(rand.NewPCG(seed, 9))
		p := plant(random, 1+random.IntN(8), 1+random.IntN(2)*random.IntN(10))
		units, metric := p.stretch(random, 12)
		got := slices.Clone(p.v)
		New(p.Set, Options{Metric: metric, Cold: seed%3 == 0}).Prox(got, p.t)
		for a, x := range got {
			if !(math.Abs(x-p.want[a]) <= 1e-9*units[a] && p.Lower[a] <= x && x <= p.Upper[a]) {
				t.Errorf("seed %d: variable %d is %v, want %v", seed, a, x, p.want[a])
			}
		}
	}
}

// Here the rows add variables of very different sizes, as a budget does, so that
// no change of units evens out both the rows and the metric. Rows that differ only
// in their small variables are then parallel to within roundoff, which costs digits.
func TestRowsOverVariablesOfVeryDifferentSizes(t *testing.T) {
	const sets = 12000
	rough := 0
	for seed := range uint64(sets) {
		random := rand.New(rand.NewPCG(seed, 10))
		size, rows := 2+random.IntN(7), 1+random.IntN(4)
		set := Set{Lower: make([]float64, size)}
		var units, metric, want, v []float64
		for range size {
			unit := math.Pow(10, 12*random.Float64()-6)
			x, push := unit*random.Float64(), 0.0
			switch random.IntN(5) {
			case 0:
				x, push = 0, -random.Float64()
			case 1:
				x, push = unit, random.Float64()
			case 2:
				x = 1e-6 * random.Float64()
			}
			units, metric, want, v = append(units, unit), append(metric, unit*unit), append(want, x), append(v, x+push*unit)
		}
		set.Upper = units
		for range rows {
			c, largest := make([]float64, size), 0.0
			for a := range c {
				c[a] = float64(random.IntN(2))
				largest = max(largest, c[a]*units[a])
			}
			row := Row{c, -inf, floats.Dot(c, want)}
			if random.IntN(2) == 0 {
				row.Min = row.Max
			}
			multiplier := random.Float64() / max(largest, 1e-6)
			for a := range v {
				v[a] += multiplier * c[a] * metric[a]
			}
			set.Rows = append(set.Rows, row)
		}
		m := New(set, Options{Metric: metric})
		for call := range 2 {
			got := slices.Clone(v)
			m.Prox(got, 0)
			worst := 0.0
			for a, x := range got {
				// A row's level is known only to the rounding of its terms.
				worst = max(worst, (math.Abs(x-want[a])-2e-14*floats.Sum(want))/units[a])
			}
			if !(worst <= 1e-6) {
				t.Errorf("seed %d, call %d: a variable is off by %g of its size", seed, call, worst)
			} else if worst > 1e-9 {
				rough++
			}
		}
	}
	if rough > 2*sets/500 {
		t.Errorf("%d of %d answers are off by more than 1e-9", rough, 2*sets)
	}
}

func TestAWarmStartChangesOnlyRounding(t *testing.T) {
	for seed := range uint64(4000) {
		random := rand.New(rand.NewPCG(seed, 11))
		size, rows := 1+random.IntN(8), 1+random.IntN(10)
		if seed%200 == 0 {
			size, rows = 30, 1+random.IntN(40)
		}
		p := plant(random, size, rows)
		warm, cold := New(p.Set, Options{}), New(p.Set, Options{Cold: true})
		for call := range 8 {
			v, step, spread := slices.Clone(p.v), float64(random.IntN(3))/2, [...]float64{0, 1e-9, 0.1, 10}[random.IntN(4)]
			for a := range v {
				v[a] += spread * random.NormFloat64()
			}
			want := slices.Clone(v)
			warm.Prox(v, step)
			cold.Prox(want, step)
			if miss := floats.Distance(v, want, 2); !(miss <= 1e-9) {
				t.Fatalf("seed %d, call %d: off by %g", seed, call, miss)
			}
		}
	}
}

func TestAWarmStartRecoversFromBadInputAndDoesNotAllocate(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 12))
		p := plant(random, 6, 1+int(seed%5))
		units, metric := p.stretch(random, 6)
		m, x := New(p.Set, Options{Metric: metric}), make([]float64, len(p.v))
		allocations := testing.AllocsPerRun(1, func() {
			for _, far := range [...]float64{1e3, 1e40, math.MaxFloat64, math.NaN()} {
				for a := range x {
					x[a] = far * (2*random.Float64() - 1)
				}
				m.Prox(x, 1)
			}
			copy(x, p.v)
			m.Prox(x, p.t)
		})
		floats.Sub(x, p.want)
		floats.Div(x, units)
		if allocations != 0 || !(maxAbs(x) <= 1e-9) {
			t.Fatalf("seed %d: %v allocations, and off by %g", seed, allocations, maxAbs(x))
		}
	}
}

func TestIndependentParts(t *testing.T) {
	row := func(c ...float64) Row { return Row{c, -inf, 1} }
	set := Set{Lower: make([]float64, 6), Rows: []Row{
		row(1, 0, 0, 0, 0, 0), row(0, 1, 0, 0, 0, 1), row(0, 0, 0, 2, 0, 0), row(0, 0, 0, 0, 0, 0), row(1, 0, 0, 1, 1, 0),
	}}
	parts, free := set.independentParts()
	want := []part{{[]int{0, 3, 4}, []int{0, 2, 4}}, {[]int{1, 5}, []int{1}}, {nil, []int{3}}}
	same := func(p, q part) bool { return slices.Equal(p.variables, q.variables) && slices.Equal(p.rows, q.rows) }
	if !slices.EqualFunc(parts, want, same) || !slices.Equal(free, []int{2}) {
		t.Errorf("got the parts %v and the free variables %v", parts, free)
	}
}

func TestEmptinessAndTheBoundingBoxDoNotDependOnUnits(t *testing.T) {
	for seed := range uint64(1500) {
		random := rand.New(rand.NewPCG(seed, 78))
		p := plant(random, 2+random.IntN(5), 2+random.IntN(5))
		lower, upper := New(p.Set, Options{}).BoundingBox()
		want := slices.Concat(lower, upper)
		units, _ := p.stretch(random, 12)
		if IsEmpty(p.Set) {
			t.Fatalf("seed %d: a set with a point is called empty", seed)
		}
		lower, upper = New(p.Set, Options{}).BoundingBox()
		floats.Div(lower, units)
		floats.Div(upper, units)
		if got := slices.Concat(lower, upper); !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}
