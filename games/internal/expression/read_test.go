package expression

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/internal/finite"
)

// testGraph knows the variables x, y and z, and the random variables
// n ~ N(1, 0.5²), m ~ N(0, 1), u ~ U[1, 3], w ~ U[0, 1] and s ∈ {0, 1, 5}.
func testGraph(tb testing.TB) *Graph {
	tb.Helper()
	g := NewGraph()
	for _, err := range []error{
		g.DeclareVariable("x", "x", 0), g.DeclareVariable("y", "y", 1), g.DeclareVariable("z", "z", 2),
		g.DeclareRandom("n", "n", Distribution{Mean: 1, Std: 0.5}),
		g.DeclareRandom("m", "m", Distribution{Std: 1}),
		g.DeclareRandom("u", "u", Distribution{Mean: 2, HalfWidth: 1}),
		g.DeclareRandom("w", "w", Distribution{Mean: 0.5, HalfWidth: 0.5}),
		g.DeclareRandom("s", "s", Distribution{Mean: 2, Offsets: []float64{-2, -1, 3}}),
	} {
		if err != nil {
			tb.Fatal(err)
		}
	}
	return g
}

func read(tb testing.TB, g *Graph, text string) Node {
	tb.Helper()
	n, err := g.Read(text)
	if err != nil {
		tb.Fatalf("%s: %v", Quote(text), err)
	}
	return n
}

func evaluate(g *Graph, n Node, width float64, point ...float64) float64 {
	return g.Compile(n).ValueAt(point, width)
}

func near(got, want, tolerance float64) bool {
	return got == want || math.IsNaN(got) && math.IsNaN(want) || finite.Is(want) && math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

func TestFormulasReadAsOnPaper(t *testing.T) {
	for text, want := range map[string]float64{
		"-x^2": -9, "-2^2": -4, "(-x)^2": 9, "2^x^2": 512, "2**x**2": 512, "2^-x": 0.125, "2^-y^2": 0.0625, "2^-x*8": 1,
		"1/2": 0.5, "x/y/y": 0.75, "x/y*y": 3, "x-y-1": 0, "x - -y": 5, "+x*-y": -6, "x-(y-1)": 2, "x*y^2": 12,
		"1e-6*1E+6": 1, ".5 + 5.": 5.5, "010": 10, "100000000000000000000000/1e23": 1,
		"−x × y ÷ 2 · 1e−1": -0.3, "x\u00a0+\n\ty": 5,
		"exp(log(x))": 3, "sqrt(x*12)": 6, "abs(y-x)": 1, "min(x, y, 7, 2.5)": 2, "max(x, y, -1)": 3, "x^y": 9, "x^0": 1,
	} {
		g := testGraph(t)
		if got := evaluate(g, read(t, g, text), 0, 3, 2); !near(got, want, 1e-15) {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestTheParsersOwnWordsAreOrdinaryNames(t *testing.T) {
	for _, name := range strings.Fields("in not let if else and or nil true len sum count max exp matches b λ x₁ 价格 _a") {
		g := testGraph(t)
		if err := g.Define("let", map[string]string{name: "x + 1"}); err != nil {
			t.Fatal(err)
		}
		if got := evaluate(g, read(t, g, name+" * max("+name+", 1)"), 0, 3); got != 16 {
			t.Errorf("%s: got %v, want 16", name, got)
		}
	}
}

func TestRefusedFormulas(t *testing.T) {
	for text, want := range map[string]string{
		" ":         "missing or empty",
		"x % 2":     `column 3: "%" is not allowed`,
		"x // 2":    `column 3: "//" is not allowed`,
		"x /* y */": `column 4: unexpected "*"`,
		"x[1]":      `column 2: "[" is not allowed`,
		"x²":        `column 2: "²" is not allowed`,
		"x\x1b":     `column 2: "\x1b" is not allowed`,
		"x\xff":     `column 2: "\xff" is not allowed`,
		"x > 1":     `column 3: ">" is not allowed; a constraint compares with <=, >= or ==`,
		"x <= 1":    `column 3: "<=" is not allowed here`,
		"2x":        `column 2: a sign is missing between "2" and "x"`,
		"(x)(y)":    `column 4: a sign is missing between ")" and "("`,
		"x and y":   `column 3: a sign is missing`,
		"2(x + 1)":  `column 1: "2" is not a function; write * for a product`,
		"x(y)":      `column 1: "x" is not a function`,
		"1,5*x":     "column 2: unexpected \",\"",
		"x +":       `column 3: the formula ends after "+"`,
		"x * (y":    "column 5: this parenthesis is never closed",
		"x)":        `column 2: unexpected ")"`,
		"()":        `column 2: unexpected ")"`,
		"pow(x,2)":  "write x^y for a power",
		"1+sin(x)":  `column 3: unknown function "sin"`,
		"ln(x)":     "log is the natural logarithm",
		"Sqrt(x)":   `did you mean "sqrt"?`,
		"log(x, 2)": "log takes one argument, not 2",
		"exp()":     "exp takes one argument, not 0",
		"max(x)":    "max takes two or more arguments",
		"−X":        `column 2: unknown name "X"; did you mean "x"?`,
		"q":         `unknown name "q"; define it`,
		"e^x":       "write exp(1)",
		"log x":     "a sign is missing",
		"x/(y-y)":   `column 2: "/" does not give a finite number`,
		"x+log(0)":  `column 3: "log" does not give a finite number`,
		"1e999":     "too large",

		strings.Repeat("(", 50_000) + "x" + strings.Repeat(")", 50_000): "nest more than",
		strings.Repeat("-", 6000) + "x":                                 "nest more than",
		strings.Repeat("x*y*", 20_000) + "x":                            "nest more than",
		strings.Repeat("x+", maxLength) + "x":                           "the limit is",
	} {
		if _, err := testGraph(t).Read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", Quote(text), err, want)
		}
	}
}

func TestALongSumIsNotDeep(t *testing.T) {
	g := testGraph(t)
	if got := evaluate(g, read(t, g, strings.Repeat("2*x*y + ", 20_000)+"1"), 0, 3, 2); got != 240_001 {
		t.Errorf("got %v", got)
	}
}

// chain defines a0 as x, and each later name by a rule on the one before.
func chain(length int, rule string) map[string]string {
	lets := map[string]string{"a0": "x"}
	for k := 1; k <= length; k++ {
		lets[fmt.Sprint("a", k)] = strings.ReplaceAll(rule, "@", fmt.Sprint("a", k-1))
	}
	return lets
}

func TestDoublingDefinitionsAreShared(t *testing.T) {
	g := testGraph(t)
	if err := g.Define("let", chain(500, "sqrt((@*@ + @*y)/2)")); err != nil {
		t.Fatal(err)
	}
	gradient, err := g.Gradient(read(t, g, "a500"), 1, 1)
	if err != nil {
		t.Fatal(err)
	}
	// The chain converges to y from any x.
	if got := evaluate(g, gradient[0], 0, 3, 2); !near(got, 1, 1e-12) || len(g.nodes) > 20_000 {
		t.Errorf("got the slope %v from %d nodes", got, len(g.nodes))
	}
}

func TestRefusedDefinitions(t *testing.T) {
	for want, lets := range map[string]map[string]string{
		"let.a: is defined by itself: a → b → c → a":      {"a": "b", "b": "1 + c", "c": "a"},
		"let.a: is defined by itself: a → a":              {"a": "a"},
		`let.b: column 1: unknown name "prise"; did you`:  {"a": "2*b", "b": "prise", "price": "1"},
		`let.x: the name "x" is already defined at x`:     {"x": "1"},
		`let: "a\nb" is not a name`:                       {"a\nb": "1"},
		"nest more than":                                  chain(6000, "exp(@)"),
		`let.a1024: column 7: "+" does not give a finite`: chain(1100, "@ + @"),
	} {
		if err := testGraph(t).Define("let", lets); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWorkIsBounded(t *testing.T) {
	g := testGraph(t)
	g.work = maxWork - 10
	if _, err := g.Read("x*y + y*z + exp(x)"); err == nil || !strings.Contains(err.Error(), "too large") {
		t.Errorf("got %v", err)
	}
}
