package metrics_test

import (
	"encoding/csv"
	"encoding/xml"
	"errors"
	"flag"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

var gallery = flag.String("gallery", "", "keep the test reports in this folder, in every format, to look at")

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	check(t, err)
	return string(content)
}

// svgText checks that svg is well formed with finite coordinates, and returns its text.
func svgText(t *testing.T, svg string) string {
	t.Helper()
	var text strings.Builder
	for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return text.String()
		}
		check(t, err)
		switch token := token.(type) {
		case xml.CharData:
			text.Write(token)
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text"}, token.Name.Local) {
				t.Errorf("the chart has an element %s", token.Name.Local)
			}
			for _, attribute := range token.Attr {
				if attribute.Name.Local == "style" || strings.Contains(attribute.Value, "NaN") || strings.Contains(attribute.Value, "Inf") {
					t.Errorf("the chart has %s=%.80q", attribute.Name.Local, attribute.Value)
				}
			}
		}
	}
}

// caveats are what an exhibit must say of what it leaves out or cannot show.
var caveats = map[string][]string{
	"run-empty":        {"The run recorded no sample", "100,000 players is not drawn"},
	"run-diverged":     {"where a run diverged"},
	"sweep-200":        {"Shows 12 of 200 lines"},
	"sweep-map":        {">most diverged<", ">half or more did not converge<", ">some did not converge<", "Hollow: some runs did not converge"},
	"sweep-stragglers": {"Convergence against activations"},
	"sweep-empty":      {"No run has finished"},
}

func TestReportsHaveTheChartsThatApply(t *testing.T) {
	for _, exhibit := range append(runExhibits(), sweepExhibits()...) {
		t.Run(exhibit.name, func(t *testing.T) {
			dir, formats := t.TempDir(), []string{"svg"}
			if *gallery != "" {
				dir, formats = filepath.Join(*gallery, exhibit.name), []string{"svg", "png", "pdf"}
			}
			check(t, exhibit.report.Write(dir, formats))
			page := read(t, dir, "report.html")
			files, err := filepath.Glob(filepath.Join(dir, "charts", "*.svg"))
			check(t, err)
			var charts []string
			for _, file := range files {
				charts = append(charts, strings.TrimSuffix(filepath.Base(file), ".svg"))
				svg := read(t, file)
				svgText(t, svg)
				if rows, err := csv.NewReader(strings.NewReader(read(t, strings.TrimSuffix(file, "svg")+"csv"))).ReadAll(); err != nil || len(rows) == 0 {
					t.Errorf("the data of %s have %d rows: %v", file, len(rows), err)
				}
				if !strings.Contains(page, svg) {
					t.Errorf("the page lacks %s", file)
				}
			}
			slices.Sort(charts)
			if want := slices.Sorted(strings.FieldsSeq(exhibit.charts)); !slices.Equal(charts, want) {
				t.Errorf("charts %v, want %v", charts, want)
			}
			for _, text := range caveats[exhibit.name] {
				if !strings.Contains(page, text) {
					t.Errorf("the page does not say %q", text)
				}
			}
			for _, outside := range []string{"<script", "<img", "url(", "@import", `href="http`, `href="//`} {
				if strings.Contains(page, outside) {
					t.Errorf("the page holds %s", outside)
				}
			}
		})
	}
}

func TestReportKeepsNamesAsText(t *testing.T) {
	report := plainRun()
	report.Name, report.Solver, report.Status, report.PlayerNames = markup, markup, markup, []string{"<b>&", "東京"}
	report.Facts, report.Notices = []metrics.Fact{{Name: markup, Value: markup}}, []string{markup}
	report.Tables = []metrics.Table{{Title: markup, Header: []string{markup}, Rows: [][]string{{markup}}}}
	dir := t.TempDir()
	check(t, report.Write(dir, []string{"svg"}))
	page := read(t, dir, "report.html")
	if strings.Contains(page, "<img") || strings.Contains(page, "<b>") || strings.Count(page, "&lt;img src=x") < 10 {
		t.Error("a name is missing from the page, or is markup there")
	}
	if text := svgText(t, read(t, dir, "charts", "graph.svg")); !strings.Contains(text, "1: <b>&") || !strings.Contains(text, "2: 東京") {
		t.Errorf("the graph's text is %q", text)
	}
}

func TestReportWritesEachFormat(t *testing.T) {
	dir := t.TempDir()
	report := &metrics.RunReport{Players: 5, Edges: ring(5), PlayerNames: awkwardNames()}
	check(t, report.Write(dir, []string{"PNG", "pdf", "png"}))
	picture, err := png.DecodeConfig(strings.NewReader(read(t, dir, "charts", "graph.png")))
	check(t, err)
	if picture.Width < 1200 {
		t.Errorf("a PNG %d pixels wide is too coarse to print", picture.Width)
	}
	if !strings.HasPrefix(read(t, dir, "charts", "graph.pdf"), "%PDF-") {
		t.Error("graph.pdf is not a PDF")
	}
	if files, _ := os.ReadDir(filepath.Join(dir, "charts")); len(files) != 3 {
		t.Errorf("charts holds %v", files)
	}
}

func TestUnknownFormatWritesNothing(t *testing.T) {
	dir := t.TempDir()
	for _, err := range []error{metrics.CheckFormats([]string{"gif"}), plainRun().Write(dir, []string{"svg", "gif"})} {
		if !input.Is(err) || !strings.Contains(err.Error(), `"gif"`) {
			t.Errorf("error %v", err)
		}
	}
	if files, _ := os.ReadDir(dir); len(files) > 0 {
		t.Errorf("wrote %v", files)
	}
}

func TestReportNamesAFolderThatItCannotWrite(t *testing.T) {
	file := filepath.Join(t.TempDir(), "taken")
	check(t, os.WriteFile(file, []byte("mine"), 0o666))
	if err := plainRun().Write(file, []string{"svg"}); err == nil || !strings.Contains(err.Error(), file) || read(t, file) != "mine" {
		t.Errorf("error %v", err)
	}
}

func TestRedrawnReportIsTheSame(t *testing.T) {
	for _, exhibit := range []exhibit{runExhibits()[1], sweepExhibits()[1]} {
		dir := t.TempDir()
		check(t, exhibit.report.Write(dir, nil))
		first := read(t, dir, "report.html")
		check(t, exhibit.report.Write(dir, nil))
		if first != read(t, dir, "report.html") {
			t.Errorf("%s differs when drawn again", exhibit.name)
		}
	}
}

func BenchmarkRunReport(b *testing.B) {
	for _, format := range []string{"svg", "png", "pdf"} {
		b.Run(format, func(b *testing.B) {
			report, dir := plainRun(), b.TempDir()
			for b.Loop() {
				check(b, report.Write(dir, []string{format}))
			}
		})
	}
}
