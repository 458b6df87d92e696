package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/sweep"
	"github.com/gnesim/gnesim/experiment/internal/trajectory"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
	"github.com/gnesim/gnesim/metrics"
	"github.com/gnesim/gnesim/topology"
)

// Report draws the report of a run or a sweep again from the files in its
// folder, and stores its charts in the given formats (svg, png, pdf).
func Report(dir string, formats []string) error {
	_, err := ReportWith(dir, metrics.ReportOptions{Formats: formats})
	return err
}

// ReportWith is [Report] with a choice of size, font, labels and lines. It returns
// warnings for the user, such as of characters that no font has.
func ReportWith(dir string, options metrics.ReportOptions) (warnings []string, err error) {
	if err := metrics.CheckFormats(options.Formats); err != nil {
		return nil, err
	}
	switch info, err := os.Stat(dir); {
	case err != nil:
		return nil, input.Blame(cmp.Or(dir, `""`), err)
	case !info.IsDir():
		return nil, input.Blame(dir, errors.New("is a file; name the folder that --out made"))
	case sweep.Stored(dir):
		return reportSweep(dir, options)
	case exists(filepath.Join(dir, resultFile)):
		return reportRun(dir, options)
	}
	return nil, input.Blame(dir, errors.New("holds neither a run nor a sweep of gnesim"))
}

func reportSweep(dir string, options metrics.ReportOptions) (warnings []string, err error) {
	results, err := sweep.Load(dir)
	if err != nil {
		return nil, err
	}
	report, _ := results.Report(loadTrace, sweep.DrawnTraces) // The page shows the notices.
	return report.WriteWith(dir, options)
}

func reportRun(dir string, options metrics.ReportOptions) (warnings []string, err error) {
	result, err := loadResult(dir)
	if err != nil {
		return nil, err
	}
	if result.Status == "" || result.Solver == "" || len(result.Players) == 0 {
		// Other programs name files so too, and the report beside it is then theirs.
		return nil, input.Blame(filepath.Join(dir, resultFile), errors.New("is not a result of gnesim: it lacks the status, solver or players"))
	}
	var graph *topology.Graph
	if len(result.Players) <= limits.DrawnPlayers && exists(filepath.Join(dir, scenarioFile)) {
		built, err := loadResolved(dir)
		if err != nil {
			return nil, err
		}
		if graph = built.Graph; graph.Players() != len(result.Players) {
			return nil, input.Blame(filepath.Join(dir, scenarioFile), fmt.Errorf("has %d players, and %s has %d", graph.Players(), resultFile, len(result.Players)))
		}
	}
	return writeRunReport(dir, result, graph, options)
}

// drawRun writes the report of a run that has just been stored. log may be nil.
func drawRun(dir string, r *Result, graph *topology.Graph, formats []string, log io.Writer) error {
	warnings, err := writeRunReport(dir, r, graph, metrics.ReportOptions{Formats: formats})
	logRemarks(log, warnings, nil)
	return err
}

// writeRunReport adds the folder's trajectory and events to the report of its result.
func writeRunReport(dir string, r *Result, graph *topology.Graph, options metrics.ReportOptions) (warnings []string, err error) {
	report := runReport(r, graph)
	if report.Events, err = trajectory.ReadEvents(dir); err != nil {
		return nil, err
	}
	player := func(i int) trajectory.Player {
		return trajectory.Player{Name: r.Players[i].Name, Variables: r.Players[i].Variables, Size: len(r.Players[i].X)}
	}
	rows := convert(r.Rows, func(row RowOutcome) string { return row.Name })
	if report.Trajectory, err = trajectory.Read(dir, len(r.Players), player, rows); err != nil {
		return nil, err
	}
	if report.Trajectory == nil && len(r.X)+len(r.Players)*len(r.Rows) > recordedByDefault {
		report.Notices = append(report.Notices, "a game of this size stores its trajectory only on request, as with --set 'record.players=[1, 2]'")
	}
	return report.WriteWith(dir, options)
}

// chartFormats lists the formats in which a folder's report has been drawn.
func chartFormats(dir string) []string {
	return slices.DeleteFunc([]string{"svg", "png", "pdf"}, func(format string) bool {
		return !exists(filepath.Join(dir, "charts", "convergence-steps."+format))
	})
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// runReport describes a result. graph may be nil.
func runReport(r *Result, graph *topology.Graph) *metrics.RunReport {
	report := &metrics.RunReport{
		Name: r.Name, Solver: r.Solver, Status: r.Status, Facts: r.Facts(), Notices: slices.Concat(r.Warnings, r.Notices),
		Tables: r.Tables(), Samples: r.Trace,
	}
	if r.Reason != "" {
		report.Notices = slices.Insert(report.Notices, 0, r.Reason)
	}
	if !r.Synchronous {
		report.Staleness = r.Staleness
	}
	if len(r.Players) > limits.DrawnPlayers {
		report.Players = len(r.Players)
	} else if graph != nil {
		report.Players, report.Edges = len(r.Players), graph.Edges()
		report.PlayerNames = convert(r.Players, func(p PlayerOutcome) string { return p.Name })
	}
	return report
}
