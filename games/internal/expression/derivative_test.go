package expression

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func gradientOf(tb testing.TB, g *Graph, text string) []Node {
	tb.Helper()
	partials, err := g.Partials(read(tb, g, text), 0)
	if err != nil {
		tb.Fatalf("%s: %v", text, err)
	}
	gradient := make([]Node, 3)
	for _, p := range partials {
		gradient[p.Variable] = p.Slope
	}
	return gradient
}

// randomFormula returns a formula that is defined everywhere, with a Go function of its own that computes it.
func randomFormula(rng *rand.Rand, depth int) (string, func(p []float64) float64) {
	if depth == 0 {
		if k := rng.IntN(4); k < 3 {
			return "xyz"[k : k+1], func(p []float64) float64 { return p[k] }
		}
		c := 2 * rng.Float64()
		return fmt.Sprint(c), func([]float64) float64 { return c }
	}
	rules := []struct {
		text  string
		value func(a, b float64) float64
	}{
		{"(%s + %s)", func(a, b float64) float64 { return a + b }},
		{"(%s - 2*%s)", func(a, b float64) float64 { return a - 2*b }},
		{"(%s * -%s)", func(a, b float64) float64 { return a * -b }},
		{"(%s / (1 + %s^2))", func(a, b float64) float64 { return a / (1 + b*b) }},
		{"(%s^3/9 + exp(-%s^2))", func(a, b float64) float64 { return a*a*a/9 + math.Exp(-b*b) }},
		{"log(1 + %s^2 + %s^4)", func(a, b float64) float64 { return math.Log(1 + a*a + b*b*b*b) }},
		{"(sqrt(1 + %s^2) * (2 + %s^2)^-1.3)", func(a, b float64) float64 { return math.Sqrt(1+a*a) * math.Pow(2+b*b, -1.3) }},
		{"((1 + %s^2)^(1/(1 + %s^2)))", func(a, b float64) float64 { return math.Pow(1+a*a, 1/(1+b*b)) }},
		{"(sin(%s) * tanh(%s))", func(a, b float64) float64 { return math.Sin(a) * math.Tanh(b) }},
		{"(tan(cos(%s)) + log10(1 + %s^2))", func(a, b float64) float64 { return math.Tan(math.Cos(a)) + math.Log10(1+b*b) }},
		{"max(%s, %s, 0.3)", func(a, b float64) float64 { return max(a, b, 0.3) }},
		{"min(%s, abs(%s))", func(a, b float64) float64 { return min(a, math.Abs(b)) }},
	}
	rule := rules[rng.IntN(len(rules))]
	aText, a := randomFormula(rng, depth-1)
	bText, b := randomFormula(rng, rng.IntN(depth))
	return fmt.Sprintf(rule.text, aText, bText), func(p []float64) float64 { return rule.value(a(p), b(p)) }
}

func TestGradientsAgreeWithFiniteDifferences(t *testing.T) {
	const h = 1e-6
	rng := rand.New(rand.NewPCG(1, 2))
	for range 1500 {
		text, exact := randomFormula(rng, 1+rng.IntN(4))
		g, point := testGraph(t), []float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
		cost, gradient := read(t, g, text), gradientOf(t, g, text)
		if got := evaluate(g, cost, 0, point...); !near(got, exact(point), 1e-11) {
			t.Fatalf("%s at %v = %v, want %v", text, point, got, exact(point))
		}
		for k, slope := range gradient {
			above, below := slices.Clone(point), slices.Clone(point)
			above[k] += h
			below[k] -= h
			for _, width := range []float64{0, 0.5} {
				want := (evaluate(g, cost, width, above...) - evaluate(g, cost, width, below...)) / (2 * h)
				if got := evaluate(g, slope, width, point...); !near(got, want, 1e-5) {
					t.Fatalf("%s at %v, width %v: slope %d = %v, want %v", text, point, width, k, got, want)
				}
			}
		}
	}
}

func TestSlopesAtSpecialPoints(t *testing.T) {
	for _, c := range []struct {
		text       string
		x, y, want float64
	}{
		{"x^1", 0, 0, 1}, {"x^2", 0, 0, 0}, {"x^1.5", 0, 0, 0}, {"x^y", 0, 2, 0}, {"x^y", 0, 1, 1}, {"y^x", 2, 0, 0},
		{"x*sqrt(x)", 0, 0, 0}, {"sqrt(x)^2", 0, 0, 1}, {"x^2*log(x)", 0, 0, 0}, {"(x-1)*sqrt(x-1)", 1, 0, 0},
		{"sqrt(x*y)", 1, 0, 0}, {"sqrt(x^2 + y^2)", 0, 0, 0}, {"sqrt(max(x, 0))", -1, 0, 0}, {"abs(x)^1.5", 0, 0, 0},
		{"abs(x)", 0, 0, 0}, {"max(x, y)", 1, 1, 0.5}, {"max(x, 0) + min(x, 0)", 0, 0, 1},
		{"sqrt(x)", 0, 0, math.Inf(1)}, {"log(x)", 0, 0, math.Inf(1)},
		{"log(x)", -1, 0, math.NaN()}, {"x^1.5", -1, 0, math.NaN()}, {"x/(x + y)", 0, 0, math.NaN()}, {"max(x, sqrt(y))", 1, -1, math.NaN()},
	} {
		g := testGraph(t)
		if got := evaluate(g, gradientOf(t, g, c.text)[0], 0, c.x, c.y); !near(got, c.want, 1e-15) {
			t.Errorf("the slope of %s at (%v, %v) = %v, want %v", c.text, c.x, c.y, got, c.want)
		}
	}
}

func TestSmoothingIsConvexAndExactAwayFromKinks(t *testing.T) {
	const width = 0.1
	g := testGraph(t)
	slope := gradientOf(t, g, "abs(x) + max(x, 2*x - 1, 3*x - 3) - min(x, -1)")[0]
	previous := math.Inf(-1)
	for x := -2.0; x < 3; x += 0.001 {
		got := evaluate(g, slope, width, x)
		away := math.Abs(x-math.Round(x)) > 1.5*width
		if got < previous-1e-12 || x > -2 && got > previous+0.03 || away && got != evaluate(g, slope, 0, x) {
			t.Fatalf("the slope goes from %v to %v at %v", previous, got, x)
		}
		previous = got
	}
}
