package expression

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func expectation(tb testing.TB, g *Graph, n Node) Node {
	tb.Helper()
	expected, err := g.Expect(n)
	if err != nil {
		tb.Fatal(err)
	}
	return expected[0]
}

func TestExpectationsAgainstClosedForms(t *testing.T) {
	const x = 0.7
	normal := distuv.UnitNormal
	// shortfall is E max(m - t, 0).
	shortfall := func(t float64) float64 { return normal.Prob(t) - t*normal.Survival(t) }
	for text, want := range map[string]float64{
		"n*u*s*x":                   4 * x,
		"n*n*x":                     1.25 * x,
		"(n + x)*(n + u)":           1.25 + 2 + 3*x,
		"(x - n - u - s)^2":         (x-5)*(x-5) + 0.25 + 1.0/3 + 14.0/3,
		"(m + x)^4":                 3 + 6*x*x + x*x*x*x,
		"(m*w*x)^2":                 x * x / 3,
		"w^5 + s^3":                 1.0/6 + 42,
		"exp(n*x)":                  math.Exp(x + x*x/8),
		"exp(n*x)*exp(m)*exp(w)/u":  math.Exp(x+x*x/8+0.5) * (math.E - 1) * math.Log(3) / 2,
		"exp(n*x + m + w)":          math.Exp(x+x*x/8+0.5) * (math.E - 1),
		"x/u":                       x * math.Log(3) / 2,
		"log(x + s)":                math.Log(x*(x+1)*(x+5)) / 3,
		"max(s - x, 0)":             (6 - 2*x) / 3,
		"abs(w - x)":                (x*x + (1-x)*(1-x)) / 2,
		"max(m - x, 0)":             shortfall(x),
		"max(m*x - 1, 0)":           x * shortfall(1/x),
		"max(m, 0)*x":               x * shortfall(0),
		"min(max(m - x, 0), 1)":     shortfall(x) - shortfall(x+1),
		"max(m - x, 0, 2*m - 3)":    shortfall(x) + shortfall(3-x),
		"max(m + s - x, 0)":         (shortfall(x) + shortfall(x-1) + shortfall(x-5)) / 3,
		"max(m - x, 0)*(u + m - m)": 2 * shortfall(x),
		"max(exp(m) - x, 0)":        math.Exp(0.5)*normal.CDF(1-math.Log(x)) - x*normal.CDF(-math.Log(x)),
		"max(exp(m) + x, 0)":        math.Exp(0.5) + x,
		"max(exp(m), -1)":           math.Exp(0.5),
		"1/(1 + exp(6*m))":          0.5,
		"max(u, x)":                 2,
	} {
		g := testGraph(t)
		expected := expectation(t, g, read(t, g, text))
		if got := evaluate(g, expected, 0, x); g.IsRandom(expected) || !near(got, want, 1e-11) {
			t.Errorf("E[%s] = %v, want %v", text, got, want)
		}
	}
}

func TestExpectationsAgreeWithAFineGrid(t *testing.T) {
	const points, trials = 20_000, 200
	rng, compared := rand.New(rand.NewPCG(3, 4)), 0
	for trial := range trials {
		text, exact := randomFormula(rng, 1+rng.IntN(3))
		name, from, to, density := "u", 1.0, 3.0, distuv.Uniform{Min: 1, Max: 3}.Prob
		if trial%2 == 0 {
			name, from, to, density = "n", -3.0, 5.0, distuv.Normal{Mu: 1, Sigma: 0.5}.Prob
		}
		g, point := testGraph(t), []float64{rng.NormFloat64(), rng.NormFloat64(), 0}
		expected, err := g.Expect(read(t, g, strings.ReplaceAll(text, "z", name)))
		if err != nil {
			continue
		}
		want, step := 0.0, (to-from)/points
		for k := range points {
			point[2] = from + step*(float64(k)+0.5)
			want += step * density(point[2]) * exact(point)
		}
		if got := evaluate(g, expected[0], 0, point...); !math.IsNaN(got) {
			if compared++; !near(got, want, 1e-6) {
				t.Errorf("E[%s] with z = %s at %v = %v, want %v", text, name, point[:2], got, want)
			}
		}
	}
	if compared < trials*8/10 {
		t.Errorf("only %d of %d expectations were computed", compared, trials)
	}
}

func TestTheExpectedSlopeAcrossAKink(t *testing.T) {
	g := testGraph(t)
	slope := expectation(t, g, gradientOf(t, g, "max(m - x, 0)")[0])
	for x := -12.0; x <= 12; x += 0.25 {
		if got, want := evaluate(g, slope, 0, x), -distuv.UnitNormal.Survival(x); !near(got, want, 1e-12) {
			t.Errorf("at %v: got %v, want %v", x, got, want)
		}
	}
}

func TestAnAffineExpectationStaysAffine(t *testing.T) {
	g := testGraph(t)
	slope := expectation(t, g, gradientOf(t, g, "(exp(n)*x - n*y)^2")[0])
	if _, ok := g.Affine(slope, func(int, float64) {}); !ok {
		t.Error("it is not affine")
	}
}

func TestAnInaccurateQuadratureGivesNaN(t *testing.T) {
	g := testGraph(t)
	expected := expectation(t, g, read(t, g, "1/(x + w)"))
	for x := 1.0; x > 1e-9; x /= 2 {
		got := evaluate(g, expected, 0, x)
		if !near(got, math.Log1p(1/x), 1e-9) && (x > 0.01 || !math.IsNaN(got)) {
			t.Errorf("at %v: got %v, want %v", x, got, math.Log1p(1/x))
		}
	}
}

func TestAQuadratureThatMissesTheTailsGivesNaN(t *testing.T) {
	g := testGraph(t)
	expected := expectation(t, g, read(t, g, "exp(x*m)"))
	for x := 0.0; x < 20; x += 0.125 {
		got := evaluate(g, expected, 0, x)
		if !near(got, math.Exp(x*x/2), 1e-7) && (x < 3 || !math.IsNaN(got)) {
			t.Errorf("at %v: got %v, want %v", x, got, math.Exp(x*x/2))
		}
	}
}

func TestRefusedExpectations(t *testing.T) {
	for text, want := range map[string]string{
		"exp(x + n + m + u + w)": "4 random variables (n, m, u, w) enter one term",
		"x*log(m)":               "undefined",
		"exp(7*m)":               "varies too sharply",
		"1/n":                    "undefined",
		"max(x, n + u)":          "may hold one normal or uniform variable, but one holds n, u",
		"max(x, n^2 + n)":        "the value of n at which abs, min or max switches",
	} {
		g := testGraph(t)
		if _, err := g.Expect(read(t, g, text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}
