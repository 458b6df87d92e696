package live

import (
	"bytes"
	"encoding/csv"
	"net/http"
	"slices"

	"github.com/gnesim/gnesim/internal/cell"
	"github.com/gnesim/gnesim/metrics/internal/chart"
	"github.com/gnesim/gnesim/metrics/internal/tracefile"
)

const csvType = "text/csv; charset=utf-8"

// downloads are the run's data, with the columns of the files in a run's folder.
var downloads = []struct {
	name    string
	content func(*snapshot) []byte
}{
	{"trace.csv", (*snapshot).traceCSV},
	{"trajectory.csv", (*snapshot).trajectoryCSV},
}

func (s *snapshot) traceCSV() []byte {
	var file bytes.Buffer
	_ = tracefile.Write(&file, len(s.points), s.sampleAt) // A buffer takes everything.
	return file.Bytes()
}

func (s *snapshot) trajectoryCSV() []byte {
	t := s.trajectory()
	rows := [][]string{{"step"}}
	for _, path := range slices.Concat(t.Decisions, t.Multipliers) {
		rows[0] = append(rows[0], path.Column)
	}
	for k, point := range s.points {
		rows = append(rows, append(cell.Numbers(t.Steps[k]), cell.Numbers(point.values...)...))
	}
	var file bytes.Buffer
	_ = csv.NewWriter(&file).WriteAll(rows) // A buffer takes everything.
	return file.Bytes()
}

// serveChartData answers with the numbers of a chart as it was last drawn.
func (p *Page) serveChartData(w http.ResponseWriter, r *http.Request) {
	p.mu.Lock()
	figures := p.figures
	p.mu.Unlock()
	for _, figure := range figures {
		if figure.ID+".csv" == r.PathValue("file") && figure.chart != nil {
			_, _ = w.Write(chart.CSV(figure.chart))
			return
		}
	}
	http.NotFound(w, r)
}

// serveReport answers with the report of the sweep's runs so far.
func (p *Page) serveReport(w http.ResponseWriter, r *http.Request) {
	p.mu.Lock()
	page, err := p.sweepReport()
	p.mu.Unlock()
	switch {
	case err != nil:
		http.Error(w, err.Error(), http.StatusInternalServerError)
	case page == nil:
		http.NotFound(w, r)
	default:
		// A report holds its own style sheet, and no script.
		w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'")
		_, _ = w.Write(page)
	}
}

// reportLink and sweepReport need mu to be held.
func (p *Page) reportLink(closing bool) (link, error) {
	report := link{Text: "Report", Path: "report.html"}
	if !closing {
		return report, nil
	}
	page, err := p.sweepReport()
	report.Content = string(page)
	return report, err
}

func (p *Page) sweepReport() ([]byte, error) {
	progress := p.sweep.Progress()
	if p.report != nil && p.reportRuns == progress.Done() {
		return p.report, nil
	}
	report := p.sweep.Report()
	if report == nil {
		return nil, nil
	}
	page, err := report.HTML()
	if err == nil {
		p.report, p.reportRuns = page, progress.Done()
	}
	return page, err
}
