package cli

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/internal/cell"
)

// twoFirms has the equilibrium (1, 1) at the price 7 while the limit is 2, and (2, 2) at 4 while it is 4.
const twoFirms = "game: {type: affine, players: 2, M: [[2, 1], [1, 2]], q: -10, A: [[1, 1]], b: 2}\n"

func runInto(t *testing.T, dir string, args ...string) *outcome {
	t.Helper()
	return gnesim(t, slices.Concat([]string{"run", "--json", "--out", dir, "--format="}, args)...).expect(t, 0)
}

func columnOf(rows []map[string]string, heading string) string {
	var cells []string
	for _, row := range rows {
		cells = append(cells, row[heading])
	}
	return strings.Join(cells, " ")
}

func TestTrajectoryHoldsTheStatesOfShorterRuns(t *testing.T) {
	dir := newOut(t)
	runInto(t, dir, delayedCournot, "--set", "record.every=7", "--set", "stop={max_steps: 30}")
	rows := csvRows(t, dir, "trajectory.csv")
	if steps := columnOf(rows, "step"); steps != "0 7 14 21 28 30" {
		t.Fatalf("rows at the steps %s", steps)
	}
	for _, row := range rows {
		result := gnesim(t, "run", delayedCournot, "--json", "--engine", "inline", "--set", "stop={max_steps: "+row["step"]+"}").result(t)
		want := map[string]string{"step": row["step"]}
		for k, value := range result.X {
			want[fmt.Sprint("x_", k+1)] = cell.Number(value)
		}
		for i, multiplier := range result.Multipliers {
			for r, value := range multiplier {
				want[fmt.Sprintf("lambda_%d_%d", i+1, r+1)] = cell.Number(value)
			}
		}
		if !maps.Equal(row, want) {
			t.Errorf("the row is\n%v, and a run of so many steps ends at\n%v", row, want)
		}
	}
}

func TestRecordingChangesNoResult(t *testing.T) {
	summary := func(o *outcome) string {
		result := o.result(t)
		result.Seconds = 0
		return fmt.Sprint(result.Sample, result.X, result.Multipliers)
	}
	for _, scenario := range []string{delayedCournot, file(t, "curved.yaml", `
game: {type: formula, players: [{variables: [x], lower: 1, cost: "x^4 - 9*x*y"}, {variables: [y], lower: 1, cost: "exp(y) - 20*y + x*y"}]}`)} {
		want := summary(gnesim(t, "run", scenario, "--json").expect(t, 0))
		for _, record := range []string{"null", "{every: 3}"} {
			if got := summary(runInto(t, newOut(t), scenario, "--set", "record="+record)); got != want {
				t.Errorf("with record %s: %s\nunrecorded: %s", record, got, want)
			}
		}
	}
}

func TestLargeGamesRecordOnlyOnRequest(t *testing.T) {
	scenario := file(t, "large.yaml", "{game: {preset: charging, players: 60}, solver: pfb-aggregative-edge, stop: {max_steps: 2}}")
	dir := newOut(t)
	runInto(t, dir, scenario)
	if _, err := os.Stat(filepath.Join(dir, "trajectory.csv")); err == nil || !strings.Contains(textOf(t, dir, "report.html"), "record.players") {
		t.Error("a large game was recorded, or its report does not say how to")
	}
	dir = newOut(t)
	result := runInto(t, dir, scenario, "--set", "record.players=[60]").result(t)
	last, size := csvRows(t, dir, "trajectory.csv")[2], len(result.X)
	if len(last) != 1+size/60+len(result.Rows) || last[fmt.Sprint("x_", size)] != cell.Number(result.X[size-1]) || last["lambda_60_1"] == "" {
		t.Errorf("the last row is %v", last)
	}
}

func TestChartsMarkEquilibriaFaultsAndChanges(t *testing.T) {
	dir := newOut(t)
	runInto(t, dir, file(t, "moving.yaml", twoFirms+`
clock: {compute: 1}
delay: {max: 2}
faults: {pauses: [{player: 2, from: 5, until: 9}]}
changes: [{at: 100, set: {game.b: 4}}]`))
	if kinds := columnOf(csvRows(t, dir, "events.csv"), "kind"); kinds != "pause change" {
		t.Errorf("the events are %s", kinds)
	}
	var prices []string
	for _, row := range csvRows(t, dir, "equilibrium.csv") {
		price, _ := cell.ParseNumber(row["price_1"])
		prices = append(prices, fmt.Sprintf("%.6g", price))
	}
	if !slices.Equal(prices, []string{"7", "4"}) {
		t.Errorf("the equilibria have the prices %v", prices)
	}
	gnesim(t, "report", dir, "--width", "3.5in", "--font-size", "8", "--lines", "player=2", "--label", "multiplier=λ = price").expect(t, 0)
	chart := textOf(t, dir, "charts/decisions-multipliers-simulated-time.svg")
	for _, text := range []string{`width="252pt"`, ">player paused<", ">change<", ">equilibrium<", ">λ = price<", ">simulated time (s)<"} {
		if !strings.Contains(chart, text) {
			t.Errorf("the chart lacks %s", text)
		}
	}
	if data := textOf(t, dir, "charts/decisions.csv"); strings.Contains(data, "x_1") || !strings.Contains(data, "\nx_2,0,0\n") {
		t.Errorf("the chart's data are %.200s", data)
	}
}

func TestReportExplainsADamagedTrajectory(t *testing.T) {
	dir := newOut(t)
	runInto(t, dir, file(t, "firms.yaml", twoFirms), "--set", "stop.max_steps=2")
	whole := textOf(t, dir, "trajectory.csv")
	for words, text := range map[string]string{
		"trajectory.csv:5: wrong number of fields":  whole + "3,1",
		`trajectory.csv:2: column x_1: "no" is not`: strings.Replace(whole, "\n0,0", "\n0,no", 1),
		"trajectory.csv:1: the header has no colum": "a,b\n",
		"has no row of this run's decisions":        "step,x_1\n",
	} {
		putText(t, dir, "trajectory.csv", text)
		mustContain(t, &gnesim(t, "report", dir).expect(t, exitBadInput).stderr, words)
	}
}

func TestReportFlagsTakeLabelsAndLinesApart(t *testing.T) {
	labels, err := parseLabels([]string{"a=b=c", "delay bound = 5=K = 5", "x <= 1=limit", "old = new", "gone="})
	if want := map[string]string{"a": "b=c", "delay bound = 5": "K = 5", "x <= 1": "limit", "old": "new", "gone": ""}; err != nil || !maps.Equal(labels, want) {
		t.Errorf("labels %q, %v", labels, err)
	}
	lines, err := parseLines([]string{"graph={type: ring, chords: 2},star", `x[1, 2],"a, b"`})
	if want := []string{"graph={type: ring, chords: 2}", "graph=star", "x[1, 2]", "a, b"}; err != nil || !reflect.DeepEqual(lines, want) {
		t.Errorf("lines %q, %v", lines, err)
	}
	for _, width := range []string{"8.5", "-1cm", "wide", "NaNpt"} {
		mustContain(t, &gnesim(t, "report", "folder", "--width", width).expect(t, exitBadInput).stderr, "with its unit")
	}
}
