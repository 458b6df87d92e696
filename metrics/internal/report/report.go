// Package report writes a self-contained HTML page, and its charts as files.
package report

import (
	"bytes"
	_ "embed"
	"errors"
	"fmt"
	"html/template"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics/internal/chart"
	"github.com/gnesim/gnesim/metrics/internal/figure"
)

// maxRows keeps a browser quick.
const maxRows = 2000

// Style is the style sheet, which the live page shares.
//
//go:embed style.css
var Style string

//go:embed report.html
var layoutText string

var layout = sync.OnceValue(func() *template.Template { return template.Must(template.New("report").Parse(layoutText)) })

// Fact is one labelled line.
type Fact struct{ Name, Value string }

// Table is a table of text.
type Table struct {
	Title  string
	Header []string
	Rows   [][]string
}

// Shown returns the rows that the page holds.
func (t Table) Shown() [][]string { return t.Rows[:min(len(t.Rows), maxRows)] }

// Page is a report.
type Page struct {
	Title, Subtitle, Status string
	Facts                   []Fact
	Notices                 []string
	Figures                 []figure.Figure
	Tables                  []Table
}

// ParseFormats checks the names of chart formats, and drops repeats.
func ParseFormats(names []string) ([]chart.Format, error) {
	var formats []chart.Format
	for _, name := range names {
		format := chart.Format(strings.ToLower(strings.TrimSpace(name)))
		if format != chart.SVG && format != chart.PNG && format != chart.PDF {
			return nil, input.Errorf("", "unknown chart format %q; the formats are svg, png and pdf", name)
		}
		if !slices.Contains(formats, format) {
			formats = append(formats, format)
		}
	}
	return formats, nil
}

// drawn is a figure as the page holds it.
type drawn struct {
	figure.Figure
	SVG template.HTML
	// Files lists the extensions of its files under charts.
	Files   []string
	missing []rune
}

// HTML returns the page alone, with no links to files.
func (p *Page) HTML() ([]byte, error) {
	figures, err := p.draw("", nil, chart.Look{})
	if err != nil {
		return nil, err
	}
	return p.html(figures)
}

// Write writes each chart and its data under dir/charts, and then dir/report.html.
// It returns what the user should be warned of.
func (p *Page) Write(dir string, formats []chart.Format, look chart.Look) (warnings []string, err error) {
	figures, err := p.draw(filepath.Join(dir, "charts"), formats, look)
	if err != nil {
		return nil, err
	}
	var missing []rune
	for _, figure := range figures {
		missing = append(missing, figure.missing...)
	}
	if len(missing) > 0 {
		warnings = append(warnings, missingGlyphs(missing))
	}
	page := *p
	page.Notices = slices.Concat(p.Notices, warnings)
	text, err := page.html(figures)
	if err != nil {
		return warnings, err
	}
	return warnings, replace(filepath.Join(dir, "report.html"), text)
}

func missingGlyphs(missing []rune) string {
	const most = 20
	var distinct []rune
	for _, r := range missing {
		if len(distinct) < most && !slices.Contains(distinct, r) {
			distinct = append(distinct, r)
		}
	}
	return fmt.Sprintf("the font of the PNG and PDF charts lacks the characters %q, so they appear as codes such as [%X]; "+
		"name a font that has them with gnesim report DIR --font FILE", string(distinct), distinct[0])
}

func (p *Page) draw(dir string, formats []chart.Format, look chart.Look) ([]drawn, error) {
	figures := make([]drawn, len(p.Figures))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k := range figures {
		figures[k].Figure = p.Figures[k]
		if figures[k].Chart != nil {
			group.Go(func() error { return figures[k].render(dir, formats, look) })
		}
	}
	return figures, group.Wait()
}

func (p *Page) html(figures []drawn) ([]byte, error) {
	var text bytes.Buffer
	err := layout().Execute(&text, struct {
		*Page
		Style template.CSS
		Drawn []drawn
	}{p, template.CSS(Style), figures})
	return bytes.ToValidUTF8(text.Bytes(), []byte("\uFFFD")), err
}

func (d *drawn) render(dir string, formats []chart.Format, look chart.Look) error {
	svg, err := chart.Render(d.Chart, chart.SVG, look)
	if err != nil {
		return fmt.Errorf("drawing %s: %w", d.ID, err)
	}
	d.SVG = template.HTML(svg.File) // The renderer escapes all text.
	d.Caption = strings.TrimSpace(d.Caption + " " + svg.Note)
	if len(formats) == 0 {
		return nil
	}
	store := func(extension string, file []byte) error {
		d.Files = append(d.Files, extension)
		return replace(filepath.Join(dir, d.ID+"."+extension), file)
	}
	// An SVG that is there must go on matching the data beside it.
	if _, err := os.Stat(filepath.Join(dir, d.ID+".svg")); err == nil && !slices.Contains(formats, chart.SVG) {
		formats = append([]chart.Format{chart.SVG}, formats...)
	}
	for _, format := range formats {
		drawing := svg
		if format != chart.SVG {
			if drawing, err = chart.Render(d.Chart, format, look); err != nil {
				return fmt.Errorf("drawing %s: %w", d.ID, err)
			}
		}
		d.missing = append(d.missing, drawing.Missing...)
		if err := store(string(format), drawing.File); err != nil {
			return err
		}
	}
	return store("csv", chart.CSV(d.Chart))
}

// replace leaves the old file or the new one at path, never a part of either.
func replace(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	partial := fmt.Sprintf("%s.%d.tmp", path, os.Getpid())
	err := os.WriteFile(partial, content, 0o666)
	if err == nil {
		err = os.Rename(partial, path)
	}
	if err != nil {
		_ = os.Remove(partial) // It may never have been made.
		return fmt.Errorf("writing %s: %w", path, errors.Unwrap(err))
	}
	return nil
}
