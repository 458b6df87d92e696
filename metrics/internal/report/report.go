// Package report writes a self-contained HTML page, and its charts as files.
package report

import (
	"bytes"
	"html/template"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/internal/input"
)

// Fact is one labelled line.
type Fact struct{ Name, Value string }

// Table is a table of text.
type Table struct {
	Title  string
	Header []string
	Rows   [][]string
}

// Page is a report.
type Page struct {
	Title, Subtitle, Status string
	Facts                   []Fact
	Notices                 []string
	Tables                  []Table
}

// ParseFormats checks the names of chart formats.
func ParseFormats(names []string) ([]string, error) {
	for _, name := range names {
		if !slices.Contains([]string{"svg", "png", "pdf"}, strings.ToLower(name)) {
			return nil, input.Errorf("", "unknown chart format %q; the formats are svg, png and pdf", name)
		}
	}
	return names, nil
}

// Write writes dir/report.html.
func (p *Page) Write(dir string, formats []string) error {
	if _, err := ParseFormats(formats); err != nil {
		return err
	}
	var text bytes.Buffer
	layout := template.Must(template.New("").Parse(`<!doctype html><meta charset="utf-8"><h1>{{.Title}}</h1>{{range .Facts}}<p>{{.Name}}: {{.Value}}{{end}}`))
	if err := layout.Execute(&text, p); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, "report.html"), text.Bytes(), 0o666)
}
