package expression

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/games/internal/syntax"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/input"
)

// testGraph knows the variables x, y and z, and the random variables
// n ~ N(1, 0.5²), m ~ N(0, 1), u ~ U[1, 3], w ~ U[0, 1] and s ∈ {0, 1, 5}.
func testGraph(tb testing.TB) *Graph {
	tb.Helper()
	g := NewGraph()
	variables, _ := syntax.List("x", "x, y, z")
	for _, item := range variables.Items {
		if _, err := g.DeclareVariable(Scope{}, variables, item, 0); err != nil {
			tb.Fatal(err)
		}
	}
	if err := errors.Join(
		g.DeclareRandom("n", "n", Distribution{Mean: 1, Std: 0.5}),
		g.DeclareRandom("m", "m", Distribution{Std: 1}),
		g.DeclareRandom("u", "u", Distribution{Mean: 2, HalfWidth: 1}),
		g.DeclareRandom("w", "w", Distribution{Mean: 0.5, HalfWidth: 0.5}),
		g.DeclareRandom("s", "s", Distribution{Mean: 2, Offsets: []float64{-2, -1, 3}}),
		g.DeclareArray("list", "list", Array{Shape: []int{3}, Values: []float64{10, 0, 30}, Formulas: map[int]string{1: "40/2"}}),
		g.DeclareArray("M", "M", Array{Shape: []int{2, 3}, Values: []float64{1, 2, 3, 4, 5, 6}}),
		g.DeclareArray("row", "row", Array{Shape: []int{1, 2}, Values: []float64{7, 8}}),
		g.DeclareFormula("fib", "fib[k]", "fib[k - 1] + fib[k - 2] if k > 2 else x"),
		g.Resolve(),
	); err != nil {
		tb.Fatal(err)
	}
	return g
}

func define(g *Graph, lets map[string]string) error {
	for _, head := range slices.Sorted(maps.Keys(lets)) {
		if err := g.DeclareFormula(Key("let", head), head, lets[head]); err != nil {
			return err
		}
	}
	return g.Resolve()
}

func tryRead(g *Graph, source string) (Node, error) {
	text, err := syntax.Formula("cost", source)
	if err != nil {
		return 0, err
	}
	return g.Read(Scope{}, text, text.Items[0])
}

func read(tb testing.TB, g *Graph, text string) Node {
	tb.Helper()
	n, err := tryRead(g, text)
	if err != nil {
		tb.Fatal(err)
	}
	return n
}

func evaluate(g *Graph, n Node, width float64, point ...float64) float64 {
	return g.Compile(n).At(&Point{X: point}, width).Value()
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
		"sin(pi/2) + cos(0*x) + tan(π/4)": 3, "tanh(x)": math.Tanh(3), "log2(y)": 1, "log10(x*100/3)": 2, "floor(log10(1000)) + ceil(0.1)": 4,
		"list[2] + M[2, 1] + M[1][3] + row[2]": 35, "len(list) + 10*len(M) + 100*len(row)": 223, "(1 - 2) % 3 + 7 % 3": 3, "fib[10]": 165,
		"sum(i*x for i in 1..4)": 30, "prod(y + i for i in 0..2)": 24, "mean(list[i] for i in 1..3)": 20, "sum(x for i in 1..0) + prod(x for i in 1..0)": 1,
		"min(x - i for i in 1..3)": 0, "max(M[i, j]*y for i in 1..2 for j in i..2)": 10, "sum(1 for i in 1..3, j in 1..3 if j != i)": 6,
		"sum(i for i in 1..9 if i > 2 and not i >= 5 or i == 9)": 16, "sum(x if i < 2 else y if i < 3 else 100 for i in 1..3)": 105,
		"1 + x if 0 else 2 + y": 4, "x if 1 > 0 or list[9] > 0 else list[9]": 3, "sum(sum(i for i in 1..i) for i in 1..3)": 10, "sum(i for i in -1..1+1)": 2,
	} {
		g := testGraph(t)
		if got := evaluate(g, read(t, g, text), 0, 3, 2); !near(got, want, 1e-15) {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestKeywordsAndFunctionsAreOrdinaryNames(t *testing.T) {
	for _, name := range strings.Fields("for sin pi inf in not let if else and or nil true len sum count max exp matches b λ x₁ 价格 _a") {
		g := testGraph(t)
		if err := define(g, map[string]string{name: "x + 1"}); err != nil {
			t.Fatal(err)
		}
		if got := evaluate(g, read(t, g, strings.ReplaceAll("@ * max(@, sum(@ for k in 1..1 if k > 0) if 1 else @)", "@", name)), 0, 3); got != 16 {
			t.Errorf("%s: got %v, want 16", name, got)
		}
	}
}

func TestRefusedFormulas(t *testing.T) {
	for text, want := range map[string]string{
		" ":         "missing or empty",
		"x % 2":     `column 1: each side of % may use only constants`,
		"x // 2":    `column 3: "//" is not allowed`,
		"x /* y */": `column 4: unexpected "*"`,
		"x[1]":      `column 1: "x" takes no index, not 1`,
		"x²":        `column 2: "²" is not allowed`,
		"x\x1b":     `column 2: "\x1b" is not allowed`,
		"x\xff":     `column 2: "\xff" is not allowed`,
		"x > 1":     `column 3: ">" is not allowed here; only a constraint compares`,
		"x <= 1":    `column 3: "<=" is not allowed here`,
		"2x":        `column 2: a sign is missing between "2" and "x"`,
		"(x)(y)":    `column 4: a sign is missing between ")" and "("`,
		"x and y":   `column 3: "and" is not allowed here`,
		"2(x + 1)":  `column 1: "2" is not a function; write * for a product`,
		"x(y)":      `column 1: "x" is not a function`,
		"1,5*x":     "column 2: unexpected \",\"",
		"x +":       `column 3: the formula ends after "+"`,
		"x * (y":    "column 5: this parenthesis is never closed",
		"x)":        `column 2: unexpected ")"`,
		"()":        `column 2: unexpected ")"`,
		"pow(x,2)":  "write x^y for a power",
		"1+erf(x)":  `column 3: unknown function "erf"`,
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

		"sum(list[i + 1] for i in 1..3)":         `"sum(list[i + 1] for i in 1..3)": column 12: the index 4 is out of range: list has 3 entries, counted from 1 (i = 3)`,
		"M[1, 0]":                                "column 6: the index 0 is out of range: M has 3 columns",
		"M[1]":                                   `"M" takes 2 indices, not 1`,
		"list[1.5]":                              "must be a whole number, not 1.5",
		"list[x]":                                "an index or a range may use only constants",
		"sum(list[k] for i in 1..2)":             `column 10: unknown name "k"; a constant must be defined under let, and an index by a "for"`,
		"list(1)":                                "indices stand in square brackets",
		"list[1":                                 "this bracket is never closed",
		"sum(list)":                              "sum takes a term and clauses",
		"exp(x for i in 1..2)":                   "takes no clauses",
		"x for i in 1..2":                        "a clause cannot stand here",
		"sum(x for i in 3)":                      "a clause is written as",
		"sum(x if i > 1 for i in 1..2)":          `needs an "else"`,
		"x if y > 0 else 1":                      "a condition may use only constants",
		"x if 0 < 1 < 2 else 1":                  "join two conditions",
		"mean(x for i in 1..0)":                  "mean has no terms",
		"sum(x for i in 1..1e12)":                "too large",
		"sum(x for i in 1..1e5 for j in 1..1e5)": "the ranges are too large",
		"sum(x for i in 1..1e9 if i < 0)":        "the ranges are too large",
		"sum(sum(i*x for j in 1..1e4) for i in 1..1e6)": "the formulas are too large",

		strings.Repeat("(", 50_000) + "x" + strings.Repeat(")", 50_000): "nest more than",
		strings.Repeat("-", 6000) + "x":                                 "nest more than",
		strings.Repeat("x*y*", 20_000) + "x":                            "nest more than",
		strings.Repeat("x+", syntax.MaxLength) + "x":                    "the limit is",
	} {
		if _, err := tryRead(testGraph(t), text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", input.Quote(text), err, want)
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
	if err := define(g, chain(500, "sqrt((@*@ + @*y)/2)")); err != nil {
		t.Fatal(err)
	}
	gradient := gradientOf(t, g, "a500")
	// The chain converges to y from any x.
	if got := evaluate(g, gradient[1], 0, 3, 2); !near(got, 1, 1e-12) || len(g.nodes) > 20_000 {
		t.Errorf("got the slope %v from %d nodes", got, len(g.nodes))
	}
}

func TestRefusedDefinitions(t *testing.T) {
	for want, lets := range map[string]map[string]string{
		`let.c: "a": column 1: a is defined by itself: a → b → c → a`:      {"a": "b", "b": "1 + c", "c": "a"},
		"a is defined by itself: a → a":                                    {"a": "a"},
		`let.b: "prise": column 1: unknown name "prise"; did you`:          {"a": "2*b", "b": "prise", "price": "1"},
		`let.x: the name "x" is already defined at x`:                      {"x": "1"},
		`let: "a\nb" is not a name`:                                        {"a\nb": "1"},
		"f[2] → f[1] → f[2] (t = 1)":                                       {"a": "f[2]", "f[t]": "f[3 - t]"},
		"the definition never ends":                                        {"a": "f[2]", "f[t]": "f[t - 1] + x"},
		"must be a name of its own":                                        {"f[0]": "1"},
		"nest more than":                                                   chain(6000, "exp(@)"),
		`let.a1024: "a1023 + a1023": column 7: "+" does not give a finite`: chain(1100, "@ + @"),
	} {
		if err := define(testGraph(t), lets); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWorkIsBounded(t *testing.T) {
	g := testGraph(t)
	g.work = maxWork - 10
	if _, err := tryRead(g, "x*y + y*z + exp(x)"); err == nil || !strings.Contains(err.Error(), "too large") {
		t.Errorf("got %v", err)
	}
}
