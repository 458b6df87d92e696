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
}

// Write writes each chart under dir/charts, and then dir/report.html.
func (p *Page) Write(dir string, formatNames []string) error {
	formats, err := ParseFormats(formatNames)
	if err != nil {
		return err
	}
	figures := make([]drawn, len(p.Figures))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k := range figures {
		figures[k].Figure = p.Figures[k]
		if figures[k].Chart != nil {
			group.Go(func() error { return figures[k].render(filepath.Join(dir, "charts"), formats) })
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}
	var text bytes.Buffer
	err = layout().Execute(&text, struct {
		*Page
		Style   template.CSS
		Drawn   []drawn
		Formats []chart.Format
	}{p, template.CSS(Style), figures, formats})
	if err != nil {
		return err
	}
	return replace(filepath.Join(dir, "report.html"), bytes.ToValidUTF8(text.Bytes(), []byte("\uFFFD")))
}

func (d *drawn) render(dir string, formats []chart.Format) error {
	svg, err := chart.Render(d.Chart, chart.SVG)
	if err != nil {
		return fmt.Errorf("drawing %s: %w", d.ID, err)
	}
	d.SVG = template.HTML(svg) // The renderer escapes all text.
	for _, format := range formats {
		file := svg
		if format != chart.SVG {
			if file, err = chart.Render(d.Chart, format); err != nil {
				return fmt.Errorf("drawing %s: %w", d.ID, err)
			}
		}
		if err := replace(filepath.Join(dir, d.ID+"."+string(format)), file); err != nil {
			return err
		}
	}
	return nil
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
