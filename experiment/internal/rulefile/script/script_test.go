package script

import (
	"strings"
	"testing"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/gnesim/gnesim/internal/input"
)

type testHost struct {
	halted  bool
	printed []string
}

func (h *testHost) Halted() bool                         { return h.halted }
func (h *testHost) Print(_ syntax.Position, text string) { h.printed = append(h.printed, text) }

func run(t *testing.T, host Host, operations uint64, text string) (*Machine, *Fault) {
	t.Helper()
	program, err := Compile("test.star", text)
	if err != nil {
		t.Fatal(err)
	}
	return program.Start(host, operations)
}

const vectors = "u = vector([1, -2, 4])\nv = vector([2, 2, 0.5])\n"

func TestValues(t *testing.T) {
	for text, want := range map[string]string{
		"u + v, u - v, u * v, u / v":                    "([3, 0, 4.5], [-1, -4, 3.5], [2, -4, 2], [0.5, -1, 8])",
		"1 - u, u - 1, 8 / u, u / 2, 2 * u, u * 2, -u":  "([0, 3, -3], [0, -3, 3], [8, -4, 2], [0.5, -1, 2], [2, -4, 8], [2, -4, 8], [-1, 2, -4])",
		"u[0], u[-1], u[1:], u[::-1], u[2:1], len(u)":   "(1.0, 4.0, [-2, 4], [4, -2, 1], [], 3)",
		"sum(u), sum([u, v, 1, u]), sum([]), u":         "(3.0, [5, -1, 9.5], 0, [1, -2, 4])",
		"sum([1, 2, True]), sum([u], v), v":             "(4, [3, 0, 4.5], [2, 2, 0.5])",
		"dot(u, v), dot(0, u), norm([3, 4]), norm(-2)":  "(0.0, 0.0, 5.0, 2.0)",
		"norm(u, 1), norm(u, inf), min(u), max(1, 2)":   "(7.0, 4.0, -2.0, 2)",
		"abs(u), abs(-1), sign(u), max(u, 0), min(u,v)": "([1, 2, 4], 1, [1, -1, 1], [1, 0, 4], [1, -2, 0.5])",
		"pow(u, 2), sqrt(9), round([0.5, 1.5]), log(1)": "([1, 4, 16], 3.0, [0, 2], 0.0)",
		"where(less(u, v), u, 9), clamp(u, 0, v)":       "([1, -2, 9], [1, 0, 0.5])",
		"concat(u, 7, [8]), ones(2), zeros(0)":          "([1, -2, 4, 7, 8], [1, 1], [])",
		"u.replace(-1, 0), u.replace(0, v[1:]), u":      "([1, -2, 0], [2, 0.5, 4], [1, -2, 4])",
		"u == u + 0, u != v, [x for x in u]":            "(True, True, [1.0, -2.0, 4.0])",
		`[0] * 2 + [1], 2 * "ab" + "%d" % 3, 7 % 4`:     `([0, 0, 1], "abab3", 3)`,
		`sorted(u, reverse = True), max(*u), "abc"[1:]`: "([4.0, 1.0, -2.0], 4.0, \"bc\")",
	} {
		m, fault := run(t, new(testHost), Operations, vectors+"result = "+text)
		if fault != nil {
			t.Errorf("%s: %s", text, fault.Message)
		} else if got := m.Globals["result"].String(); got != want {
			t.Errorf("%s is %s, want %s", text, got, want)
		}
	}
}

func TestAddingInPlaceChangesAListAndNotAVector(t *testing.T) {
	m, fault := run(t, new(testHost), Operations, "a = [1]\nb = a\nb += [2]\nu = ones(1)\nv = u\nv += 1\nresult = a, u, v")
	if fault != nil || m.Globals["result"].String() != "([1, 2], [1], [2])" {
		t.Errorf("got %v, %v", m, fault)
	}
}

func TestFaultsNameTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"u + zeros(2)":                     "have 3 and 2 entries",
		"max(u, zeros(2))":                 "have 3 and 2 entries",
		"dot(u, zeros(2))":                 "length 2, want length 3",
		"u / (v - 2)":                      "division by zero, at index 0",
		"sqrt(u)":                          "sqrt: is undefined at [-2]",
		"u[3]":                             "out of range",
		"u[0] = 1":                         "v.replace(",
		"u.replace(2, v)":                  "does not fit",
		"u < v":                            "less(a, b)",
		"u ^ 2":                            "pow(a, b)",
		"u + [1, 2, 3]":                    "vector(...)",
		`u + "text"`:                       "vector + string",
		"zeros(-1)":                        "whole number",
		"zeros(2.5)":                       "whole number",
		`sum(["a"])`:                       "want numbers or vectors",
		"norm(u, 3)":                       "1, 2 or inf",
		"def f(): return 1 // 0\nf()":      "(called from line 4)",
		"def f(): return f()\nf()":         "recursively",
		`fail("my own reason")`:            "my own reason",
		"exp()":                            "exp: got 0 arguments, want 1",
		"vector([1, None])":                "NoneType at index 1",
		"{u: 1}":                           "cannot be a key",
		"x = 3\nfor _ in range(99): x *=x": "larger than any float",
	} {
		_, fault := run(t, new(testHost), Operations, vectors+text)
		if fault == nil || !strings.Contains(fault.Message, want) || fault.At.Line < 3 {
			t.Errorf("%s: got %+v, want %q", text, fault, want)
		}
	}
}

func TestEndlessLoopsAndHugeValuesMeetTheLimit(t *testing.T) {
	for _, text := range []string{
		"x = len([])\nwhile True: pass",
		"for i in range(1000000000000): pass",
		"[i for i in range(1000000000000)]",
		"v = zeros(10000)\nwhile True: v += 1",
		"while True: print(1)",
		"zeros(1000000000000)",
		"[0] * 1000000000", "1000000000 * [0]", `"x" * 1000000000`, "x = [0]\nx *= 1000000000",
		"list(range(1000000000))", "sorted(range(1000000000))", "max(range(1000000000000))", "sum(range(1000000000000))",
		"vector(range(1000000000))", "print(*range(1000000000))", "[].extend(range(1000000000))", "x = []\nx += range(1000000000)",
		"x = [0]\nwhile True: x += x", "x = [0]\nwhile True: x.extend(x)", "x = (0,)\nwhile True: x = x + x",
		"x = 'x'\nwhile True: x += x", "x = 'x'\nwhile True: x = ''.join([x, x])", "x = 'x'\nwhile True: x = '%s%s' % (x, x)",
		"x = ones(1)\nwhile True: x = concat(x, x)", "x = [0] * 10000\nfor i in range(20): x[:]",
	} {
		host := new(testHost)
		if _, fault := run(t, host, 100_000, text); fault == nil || !strings.Contains(fault.Message, "limit of 100000 operations") || int(fault.At.Line) != 1+strings.Count(text, "\n") || len(host.printed) > 101 {
			t.Errorf("%s: got %+v after %d lines", text, fault, len(host.printed))
		}
	}
}

func TestAHaltEndsALoop(t *testing.T) {
	if _, fault := run(t, &testHost{halted: true}, 1<<60, "while True: pass"); fault == nil || !strings.Contains(fault.Message, "halted") {
		t.Errorf("got %+v", fault)
	}
}

func TestCompileErrors(t *testing.T) {
	for text, want := range map[string]string{
		"x = 1\ny = x ** 2":                          "pow(a, b)",
		"x = 1\nimport numpy":                        "no modules",
		"x = 1\nload('other.star', 'y')":             "load is not available",
		"x = 1\ny = sum(k for k in x)":               "brackets",
		"x = 1\ny = open('file')":                    "undefined: open",
		"x = 1\ny = time.now()":                      "undefined: time",
		"\ufeffx = 1\r\ny = zeroes(1)\r\n":           "did you mean zeros?",
		"x = 1\ny = " + strings.Repeat("(", 100_000): "nesting",
	} {
		_, err := Compile("test.star", text)
		if !input.Is(err) || !strings.HasPrefix(err.Error(), "test.star:2: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

func TestMeasureFollowsCyclesAndClosures(t *testing.T) {
	m, fault := run(t, new(testHost), Operations, "def keep(v): return lambda: v\nx = [zeros(100), {1: keep(zeros(50))}]\nx.append(x)")
	if fault != nil {
		t.Fatal(fault)
	}
	if got := Measure([]starlark.Value{m.Globals["x"]}, 1<<20); got.Numbers != 151 || got.Bytes < 8*150 {
		t.Errorf("got %+v", got)
	}
}

func FuzzScript(f *testing.F) {
	f.Add(vectors + "def f(a, *b, **c):\n  while a: a -= 1\n  return [x % 2 for x in u[::2]] + list(b)\nf(2, *v, k = 1)")
	f.Fuzz(func(t *testing.T, text string) {
		if program, err := Compile("test.star", text); err == nil {
			program.Start(new(testHost), 10_000)
		} else if !input.Is(err) {
			t.Errorf("%v does not blame the input", err)
		}
	})
}
