package chart

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
	"pgregory.net/rapid"

	"github.com/gnesim/gnesim/topology"
)

var (
	anyNumber = rapid.OneOf(rapid.Float64(), rapid.Float64Range(0, 10),
		rapid.SampledFrom([]float64{0, 1, math.NaN(), math.Inf(1), math.Inf(-1), 1e300, -1e300, math.MaxFloat64, 5e-324, 1e-300}))
	// wild finds a coordinate that is not a number, or is far off the page.
	wild = regexp.MustCompile(`(d|x|y|transform)="[^"]*(NaN|Inf|e\+|[ML,"]-?\d{4})`)
)

func anyAxis(t *rapid.T) Axis {
	flag := func() bool { return rapid.Bool().Draw(t, "flag") }
	return Axis{Label: rapid.String().Draw(t, "label"), Log: flag(), FromZero: flag(), Whole: flag()}
}

func checkDrawn(t *rapid.T, c Chart) {
	drawing, err := Render(c, SVG, rapid.SampledFrom([]Look{{}, {Width: 144}, {Width: 240, Height: 80, FontSize: 7}}).Draw(t, "look"))
	svg := drawing.File
	if found := wild.Find(svg); err != nil || found != nil || len(svg) > 200_000 {
		t.Fatalf("%d bytes with %q, %v", len(svg), found, err)
	}
}

func TestAnyLinesStayOnThePage(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		lines := &Lines{X: anyAxis(t), Y: anyAxis(t), Points: rapid.Bool().Draw(t, "points")}
		for k := range rapid.IntRange(0, 3).Draw(t, "series") {
			n := rapid.IntRange(0, 5).Draw(t, "points")
			values := func() []float64 { return rapid.SliceOfN(anyNumber, n, n).Draw(t, "values") }
			lines.Series = append(lines.Series, Series{
				Label: rapid.String().Draw(t, "label"), Style: Style{k, k}, X: values(), Y: values(), Low: values(), High: values(),
			})
		}
		before := fmt.Sprint(lines)
		checkDrawn(t, lines)
		if fmt.Sprint(lines) != before {
			t.Fatal("drawing changed the chart")
		}
	})
}

func TestAnyHeatMapStaysOnThePage(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		names := rapid.SliceOfN(rapid.String(), 1, 4)
		heat := &HeatMap{X: Axis{Categories: names.Draw(t, "x")}, Y: Axis{Categories: names.Draw(t, "y")}}
		for k := range len(heat.X.Categories) * len(heat.Y.Categories) {
			heat.Tiles = append(heat.Tiles, Tile{
				Column: k % len(heat.X.Categories), Row: k / len(heat.X.Categories),
				Value: anyNumber.Draw(t, "value"), Verdict: Verdict(rapid.IntRange(0, 3).Draw(t, "verdict")),
			})
		}
		checkDrawn(t, heat)
	})
}

func TestScalesLabelRoundNumbers(t *testing.T) {
	for _, c := range []struct {
		axis   Axis
		values []float64
		want   string
	}{
		{Axis{FromZero: true, Whole: true}, []float64{2830}, "0 500 1,000 1,500 2,000 2,500"},
		{Axis{}, []float64{-0.3, 0.29}, "−0.3 −0.2 −0.1 0 0.1 0.2 0.3"},
		{Axis{FromZero: true}, []float64{5e7}, "0 1×10^7 2×10^7 3×10^7 4×10^7 5×10^7"},
		{Axis{Log: true}, []float64{0, 1e-3, 1}, "0 10^−3 10^−2 10^−1 10^0"},
		{Axis{Log: true}, []float64{1e-200, 0.01, 10}, "≈ 0 10^−2 10^−1 10^0 10^1"},
		{Axis{Log: true}, []float64{900, 12000}, "1,000 2,000 5,000 10,000"},
		{Axis{Log: true}, []float64{1, 1e300, math.Inf(1)}, "10^0 10^50 10^100 10^150 10^200 10^250 10^300"},
	} {
		var labels []string
		for _, tick := range newScale(&c.axis, slices.Clone(c.values)).ticks {
			if !tick.IsMinor() {
				labels = append(labels, strings.ReplaceAll(tick.Label, raise, "^"))
			}
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("%v: %s, want %s", c.values, got, c.want)
		}
	}
}

func TestARunawayFlattensNoOtherCurve(t *testing.T) {
	falling, rising := Series{Y: []float64{1, 1e-6}}, Series{Y: []float64{1, 1e300}}
	if ceiling := (&Lines{Series: []Series{falling, rising}}).ceiling(); ceiling > 1e4 {
		t.Errorf("beside a falling curve, the axis reaches %g", ceiling)
	}
	if ceiling := (&Lines{Series: []Series{rising}}).ceiling(); ceiling < 1e300 {
		t.Errorf("alone, it is cut at %g", ceiling)
	}
}

func TestLongNamesKeepBothEnds(t *testing.T) {
	pen := newPen(PNG, Look{})
	line := pen.fit("start "+strings.Repeat("x", 1e5)+" end", 80)
	if !strings.HasPrefix(line, "start") || !strings.HasSuffix(line, "end") || pen.width(line, textSize) > 80 {
		t.Errorf("fitted to %q", line)
	}
}

func TestLayoutPartsTheNodes(t *testing.T) {
	const nodes = 40
	for name, parent := range map[string]func(int) int{
		"star": func(int) int { return 0 }, "path": func(i int) int { return i - 1 }, "tree": func(i int) int { return (i - 1) / 3 },
	} {
		var edges []topology.Edge
		for i := 1; i < nodes; i++ {
			edges = append(edges, topology.Edge{I: parent(i), J: i})
		}
		places := NewLayout(nodes, edges).places
		for i, place := range places {
			for j, other := range places[:i] {
				if apart := r2.Norm(r2.Sub(place, other)); !(apart > 0.1) {
					t.Errorf("%s: nodes %d and %d are %g of an edge apart", name, j, i, apart)
				}
			}
		}
	}
}
