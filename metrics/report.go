package metrics

import (
	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/figure"
	"github.com/gnesim/gnesim/metrics/internal/report"
	"github.com/gnesim/gnesim/topology"
)

// Fact is one labelled line at the head of a report.
type Fact struct {
	Name, Value string
}

// Table is a table of text in a report. One without rows is left out.
type Table struct {
	Title  string
	Header []string
	Rows   [][]string
}

// RunReport is all that the report of one run shows. Any part may be empty.
type RunReport struct {
	Name, Solver string
	Status       Status
	Facts        []Fact
	Notices      []string
	// Tables follow the charts.
	Tables  []Table
	Samples []Sample
	// Staleness[s] counts the reads of a link that were s steps stale.
	Staleness []int64
	// Players and Edges give the communication graph, which is drawn for at most
	// 200 players and 5,000 edges; past that, Edges may be left out.
	Players     int
	PlayerNames []string
	Edges       []topology.Edge
}

// SweepReport is all that the report of a sweep shows.
type SweepReport struct {
	Name    string
	Facts   []Fact
	Notices []string
	// Keys are the varied scenario keys.
	Keys    []string
	Cells   []Cell
	Summary Table
}

// Cell is one point of a sweep's grid, with a run per seed.
type Cell struct {
	// Case is the name of the cell's case, or empty.
	Case string
	// Values holds the value of each varied key, as the user wrote it.
	Values []string
	Runs   []Outcome
}

// Outcome is one run of a sweep.
type Outcome struct {
	Status Status
	Final  Sample
	Trace  []Sample
}

// Write writes dir/report.html, which needs no other file and no network, and
// each chart under dir/charts in each of the formats: "svg", "png" or "pdf". It
// replaces an earlier report, and creates dir if need be.
func (r *RunReport) Write(dir string, formats []string) error {
	page := pageOf(r.Name, r.Facts, r.Notices, r.Tables)
	page.Subtitle, page.Status = r.Solver, string(r.Status)
	page.Figures = figure.Run{Trace: traceOf(r.Samples), Diverged: r.Status == Diverged}.Figures()
	if staleness := figure.Staleness(r.Staleness); staleness.Chart != nil {
		page.Figures = append(page.Figures, staleness)
	}
	if r.Players > 0 {
		edges := func() []topology.Edge { return r.Edges }
		page.Figures = append(page.Figures, figure.NewGraph(r.Players, len(r.Edges), edges, r.PlayerNames).Figure())
	}
	return page.Write(dir, formats)
}

// Write writes the report as [RunReport.Write] does.
func (r *SweepReport) Write(dir string, formats []string) error {
	page := pageOf(r.Name, r.Facts, r.Notices, []Table{r.Summary})
	sweep := figure.Sweep{Keys: r.Keys}
	for _, cell := range r.Cells {
		runs := make([]figure.Outcome, len(cell.Runs))
		for k, run := range cell.Runs {
			runs[k] = figure.Outcome{Status: string(run.Status), Final: measure.Sample(run.Final), Trace: traceOf(run.Trace)}
		}
		sweep.Cells = append(sweep.Cells, figure.Cell{Case: cell.Case, Values: cell.Values, Runs: runs})
	}
	page.Figures = sweep.Figures()
	return page.Write(dir, formats)
}

// CheckFormats tells whether a report can be written with these formats, so that
// a mistake shows before a long run.
func CheckFormats(formats []string) error {
	_, err := report.ParseFormats(formats)
	return err
}

func pageOf(title string, facts []Fact, notices []string, tables []Table) *report.Page {
	page := &report.Page{Title: title, Notices: notices}
	for _, fact := range facts {
		page.Facts = append(page.Facts, report.Fact(fact))
	}
	for _, table := range tables {
		if len(table.Rows) > 0 {
			page.Tables = append(page.Tables, report.Table(table))
		}
	}
	return page
}
