package metrics_test

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/image/font/gofont/goregular"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

// trackedRun has two players with one variable each and one shared row, a change at step 8 and a cut.
func trackedRun() *metrics.RunReport {
	path := func(column string, player int, name string, values ...float64) metrics.Path {
		return metrics.Path{Column: column, Player: player, PlayerName: name, Values: values, Equilibria: []float64{values[1], values[2]}}
	}
	return &metrics.RunReport{
		Samples: []metrics.Sample{sampleAt(0, 1), sampleAt(8, 0.1), sampleAt(16, 0.01)},
		Trajectory: &metrics.Trajectory{
			Steps: []float64{0, 8, 16}, GameSteps: []float64{0, 8},
			Decisions:   []metrics.Path{path("x_1", 0, "Mill", 0, 0.1, 1.0/3), path("x_2", 1, "", 0, 2, 3)},
			Multipliers: []metrics.Path{path("lambda_1_1", 0, "Mill", 0, 5, 7), path("lambda_2_1", 1, "", 1, 5, 7)},
		},
		Events: []metrics.Event{
			{Kind: "change", Text: "the limit drops", From: 8, Until: 8}, {Kind: "cut", Text: "a link is cut", From: 2, Until: math.Inf(1)},
			{Kind: "pause", Text: "a player is paused", From: 99, Until: 100},
		},
	}
}

func writeWith(t *testing.T, report reporter, options metrics.ReportOptions) (charts string, warnings []string) {
	t.Helper()
	dir := t.TempDir()
	if options.Formats == nil {
		options.Formats = []string{"svg"}
	}
	warnings, err := report.WriteWith(dir, options)
	check(t, err)
	return filepath.Join(dir, "charts"), warnings
}

func mustSay(t *testing.T, text string, said, unsaid []string) {
	t.Helper()
	for _, words := range said {
		if !strings.Contains(text, words) {
			t.Errorf("%q is missing from %.500q", words, text)
		}
	}
	for _, words := range unsaid {
		if strings.Contains(text, words) {
			t.Errorf("%q is in %.500q", words, text)
		}
	}
}

func TestTrajectoryChartMarksEquilibriaAndEvents(t *testing.T) {
	charts, _ := writeWith(t, trackedRun(), metrics.ReportOptions{})
	text := svgText(t, read(t, charts, "decisions-multipliers.svg"))
	mustSay(t, text, []string{"decision", "multiplier", "player 2", "equilibrium", "change", "link cut"}, []string{"paused"})
	if strings.Count(text, "Mill") != 1 {
		t.Error("the two panels do not share one legend")
	}
	const want = "line,x,y\nlambda_1_1,0,0\nlambda_1_1,8,5\nlambda_1_1,16,7\nlambda_2_1,0,1\nlambda_2_1,8,5\nlambda_2_1,16,7\n" +
		"equilibrium price_1,0,5\nequilibrium price_1,8,5\nequilibrium price_1,8,7\nequilibrium price_1,16,7\n"
	if got := read(t, charts, "multipliers.csv"); got != want {
		t.Errorf("the data are\n%s", got)
	}
	mustSay(t, read(t, charts, "decisions-multipliers.csv"), []string{"\ndecision,x_1,16,0.3333333333333333\n"}, nil)
	mustSay(t, read(t, charts, "..", "report.html"), []string{"At step 8: the limit drops. From step 2 on, a link is cut."}, nil)
}

func TestChartsHaveTheWidthAndFontSizeAskedFor(t *testing.T) {
	charts, _ := writeWith(t, trackedRun(), metrics.ReportOptions{Formats: []string{"svg", "pdf"}, Width: 252, FontSize: 8})
	svg := read(t, charts, "decisions-multipliers.svg")
	mustSay(t, svg, []string{`width="252pt"`, `font-size="8px"`}, nil)
	for _, size := range regexp.MustCompile(`font-size="([^"]*)"`).FindAllStringSubmatch(svg, -1) {
		if size[1] != "8px" {
			t.Errorf("some text has the size %s", size[1])
		}
	}
	mustSay(t, read(t, charts, "decisions-multipliers.pdf"), []string{"/MediaBox [0 0 252.00 "}, nil)
}

func TestLabelsAndLinesOfARun(t *testing.T) {
	charts, _ := writeWith(t, trackedRun(), metrics.ReportOptions{
		Labels: map[string]string{"activations": "Iteration k", "multiplier": "λ"}, Lines: []string{"player=2", "residual"},
	})
	mustSay(t, svgText(t, read(t, charts, "decisions-multipliers.svg")), []string{"Iteration k", "λ"}, []string{"activations", "Mill"})
	mustSay(t, read(t, charts, "decisions-multipliers.csv"), []string{"x_2", "lambda_2_1"}, []string{"x_1", "lambda_1_1"})
	mustSay(t, read(t, charts, "convergence-steps.csv"), []string{"residual"}, []string{"distance"})
}

func TestLabelsAndLinesOfASweep(t *testing.T) {
	sweep := func() *metrics.SweepReport {
		return madeUpSweep([]string{"solver.steps.relax", "graph"}, numbers(7, 0.1), []string{"{type: ring, chords: 2}", "complete"}, 1,
			func(_, _ int, seed uint64) metrics.Outcome { return madeUpRun(seed, -0.1, 1000) })
	}
	charts, _ := writeWith(t, sweep(), metrics.ReportOptions{})
	mustSay(t, svgText(t, read(t, charts, "convergence-steps.svg")), []string{"relaxation = 0.1, ring (chords 2)"}, []string{"solver", "Shows"})
	mustSay(t, read(t, charts, "..", "report.html"), []string{"Shows 12 of 14 lines"}, nil)

	charts, _ = writeWith(t, sweep(), metrics.ReportOptions{
		Labels: map[string]string{"solver.steps.relax": "η", "complete": "all to all"}, Lines: []string{"solver.steps.relax=0.2", "solver.steps.relax=0.7"},
	})
	mustSay(t, svgText(t, read(t, charts, "convergence-steps.svg")), []string{"η = 0.2, all to all", "η = 0.7, ring"}, []string{"= 0.1"})
	mustSay(t, svgText(t, read(t, charts, "heatmap-steps.svg")), []string{"η", "all to all"}, []string{"relaxation"})
}

func TestBadOptionsWriteNothing(t *testing.T) {
	notAFont := filepath.Join(t.TempDir(), "font.ttf")
	check(t, os.WriteFile(notAFont, []byte("text"), 0o666))
	for want, options := range map[string]metrics.ReportOptions{
		`the choices are "measure=distance"`: {Lines: []string{"player=3"}},
		"no line has all of these":           {Lines: []string{"player=1", "x_2"}},
		`the labels are "activations"`:       {Labels: map[string]string{"steps": "k"}},
		"too small for text of 9 pt":         {Width: 50},
		"too small for text of 12 pt":        {Height: 100, FontSize: 12},
		"at most 20 inches":                  {Width: math.Inf(1)},
		"from 3 to 72 pt":                    {FontSize: nan},
		"font.ttf: is not a TrueType":        {Fonts: []string{notAFont}},
		"font.ttf.gone: no such file":        {Fonts: []string{notAFont + ".gone"}},
	} {
		dir := t.TempDir()
		options.Formats = []string{"svg"}
		if _, err := trackedRun().WriteWith(dir, options); !input.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
		if files, _ := os.ReadDir(dir); len(files) > 0 {
			t.Errorf("%s: wrote %v", want, files)
		}
	}
}

func TestAGivenFontSuppliesMissingCharacters(t *testing.T) {
	// The Go fonts have this sign, and the built-in font does not.
	const name = "∪"
	font := filepath.Join(t.TempDir(), "go.ttf")
	check(t, os.WriteFile(font, goregular.TTF, 0o666))
	report := func(name string) reporter {
		return &metrics.RunReport{Players: 2, Edges: ring(2)[:1], PlayerNames: []string{name}}
	}
	for _, c := range []struct {
		name, format string
		fonts        []string
		warned       bool
	}{{"北京", "pdf", nil, true}, {"北京", "svg", nil, false}, {"北京", "pdf", []string{font}, true}, {name, "pdf", []string{font}, false}} {
		_, warnings := writeWith(t, report(c.name), metrics.ReportOptions{Formats: []string{c.format}, Fonts: c.fonts})
		if warning := strings.Join(warnings, ""); (strings.Contains(warning, c.name) && strings.Contains(warning, "--font")) != c.warned {
			t.Errorf("%+v: %q", c, warnings)
		}
	}
}

func TestADecisionInLargeUnitsIsNotTakenForARunaway(t *testing.T) {
	report := trackedRun()
	report.Trajectory.GameSteps = nil
	report.Trajectory.Decisions = []metrics.Path{{Column: "x_1", Values: []float64{1, 1e5, 4e9}}, {Column: "x_2", Player: 1, Values: []float64{0, 1, 2}}}
	report.Trajectory.Multipliers = nil
	charts, _ := writeWith(t, report, metrics.ReportOptions{})
	mustSay(t, svgText(t, read(t, charts, "decisions.svg")), []string{"4×10"}, nil)
}
