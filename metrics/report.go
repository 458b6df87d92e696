package metrics

import (
	"errors"

	"gonum.org/v1/plot/vg"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/chart"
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
	// Trajectory has the players' decisions and multipliers along the run.
	Trajectory *Trajectory
	// Events are the faults and changes that the charts mark.
	Events []Event
}

// The parts of a report that the packages behind this one declare.
type (
	// Trajectory holds players' decisions and multipliers along a run.
	Trajectory = measure.Trajectory
	// Path is one variable of a player, or its multiplier for one shared row.
	Path = measure.Path
	// Event is a fault or a change.
	Event = measure.Event
	// NamedValue is a decision or a price at the end of a run.
	NamedValue = measure.Named
)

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
	// Decisions and Prices are those at its end, or the first of them in a large game.
	Decisions, Prices []NamedValue
	// Changes lists the steps at which the game or the graph changed. If there are
	// any, Recovery is the most steps that the run took to come back within its
	// target, or infinite, and TrackingError its mean distance from the first on.
	Changes                 []int64
	Recovery, TrackingError float64
}

// ReportOptions say how a report's charts look, and in which files they are stored.
type ReportOptions struct {
	// Formats are those of the chart files: "svg", "png" or "pdf".
	Formats []string
	// Width, Height and FontSize are in points of 1/72 inch, or 0 for the default.
	// Height leaves out the legend.
	Width, Height, FontSize float64
	// Fonts are the paths of TrueType or OpenType files, which come before the built-in font.
	Fonts []string
	// Labels replaces the label of an axis or a line, or a varied key or its value, by other text.
	Labels map[string]string
	// Lines keeps only some lines. Each entry is KEY=VALUE, such as player=2 or
	// delay.max=5, or a VALUE that is no number.
	Lines []string
}

// Write writes dir/report.html, which needs no other file and no network, and
// each chart under dir/charts in each of the formats: "svg", "png" or "pdf", with
// its data as CSV. It replaces an earlier report, and creates dir if need be.
func (r *RunReport) Write(dir string, formats []string) error {
	_, err := r.WriteWith(dir, ReportOptions{Formats: formats})
	return err
}

// WriteWith is [RunReport.Write] with options. It writes nothing if one of them is
// bad, and returns warnings for the user, such as of characters that no font has.
func (r *RunReport) WriteWith(dir string, options ReportOptions) (warnings []string, err error) {
	return options.write(dir, r.page)
}

func (r *RunReport) page(choice *figure.Choice) *report.Page {
	page := pageOf(r.Name, r.Facts, r.Notices, r.Tables)
	page.Subtitle, page.Status = r.Solver, string(r.Status)
	run := figure.Run{Trace: traceOf(r.Samples), Diverged: r.Status == Diverged, Trajectory: r.Trajectory, Events: r.Events, Choice: choice}
	if last := len(r.Samples) - 1; last >= 0 {
		run.Own = sampleAt(r.Samples)(last).OwnNames()
	}
	page.Figures = run.Figures()
	if staleness := figure.Staleness(r.Staleness); staleness.Chart != nil {
		page.Figures = append(page.Figures, staleness)
	}
	if r.Players > 0 {
		edges := func() []topology.Edge { return r.Edges }
		page.Figures = append(page.Figures, figure.NewGraph(r.Players, len(r.Edges), edges, r.PlayerNames).Figure())
	}
	return page
}

// Write writes the report as [RunReport.Write] does.
func (r *SweepReport) Write(dir string, formats []string) error {
	_, err := r.WriteWith(dir, ReportOptions{Formats: formats})
	return err
}

// WriteWith writes the report as [RunReport.WriteWith] does.
func (r *SweepReport) WriteWith(dir string, options ReportOptions) (warnings []string, err error) {
	return options.write(dir, r.page)
}

func (r *SweepReport) page(choice *figure.Choice) *report.Page {
	page := pageOf(r.Name, r.Facts, r.Notices, []Table{r.Summary})
	page.Figures = r.grid(choice).Figures()
	return page
}

func (r *SweepReport) grid(choice *figure.Choice) *figure.Sweep {
	sweep := &figure.Sweep{Keys: r.Keys, Choice: choice}
	for _, cell := range r.Cells {
		runs := make([]figure.Outcome, len(cell.Runs))
		for k, run := range cell.Runs {
			runs[k] = figure.Outcome{
				Status: string(run.Status), Final: measure.Sample(run.Final), Trace: traceOf(run.Trace),
				Decisions: run.Decisions, Prices: run.Prices, Changes: run.Changes, Recovery: run.Recovery, TrackingError: run.TrackingError,
			}
		}
		sweep.Cells = append(sweep.Cells, figure.Cell{Case: cell.Case, Values: cell.Values, Runs: runs})
	}
	return sweep
}

func (o *ReportOptions) write(dir string, compose func(*figure.Choice) *report.Page) (warnings []string, err error) {
	formats, err := report.ParseFormats(o.Formats)
	look := chart.Look{Width: vg.Length(o.Width), Height: vg.Length(o.Height), FontSize: vg.Length(o.FontSize)}
	if err = errors.Join(err, input.Under("", look.Check())); err != nil {
		return nil, err
	}
	for _, path := range o.Fonts {
		font, err := chart.LoadFont(path)
		if err != nil {
			return nil, input.Blame(path, err)
		}
		look.Fonts = append(look.Fonts, font)
	}
	choice := &figure.Choice{Labels: o.Labels, Lines: o.Lines}
	page := compose(choice)
	choice.Relabel(page.Figures)
	if err := choice.Check(); err != nil {
		return nil, err
	}
	return page.Write(dir, formats, look)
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
