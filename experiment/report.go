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

	"github.com/gnesim/gnesim/experiment/internal/folder"
	"github.com/gnesim/gnesim/experiment/internal/sweep"
	"github.com/gnesim/gnesim/internal/limits"
	"github.com/gnesim/gnesim/metrics"
	"github.com/gnesim/gnesim/topology"
)

// Report draws the report of a run or a sweep again from the files in its
// folder, and stores its charts in the given formats (svg, png, pdf).
func Report(dir string, formats []string) error {
	if err := metrics.CheckFormats(formats); err != nil {
		return err
	}
	switch info, err := os.Stat(dir); {
	case err != nil:
		return folder.Blame(cmp.Or(dir, `""`), err)
	case !info.IsDir():
		return folder.Blame(dir, errors.New("is a file; name the folder that --out made"))
	case sweep.Stored(dir):
		return reportSweep(dir, formats)
	case exists(filepath.Join(dir, resultFile)):
		return reportRun(dir, formats)
	}
	return folder.Blame(dir, errors.New("holds neither a run nor a sweep of gnesim"))
}

func reportSweep(dir string, formats []string) error {
	results, err := sweep.Load(dir)
	if err != nil {
		return err
	}
	report, _ := results.Report(loadTrace) // The page shows the notices.
	return report.Write(dir, formats)
}

func reportRun(dir string, formats []string) error {
	result, err := loadResult(dir)
	if err != nil {
		return err
	}
	if result.Status == "" || result.Solver == "" || len(result.Players) == 0 {
		// Other programs name files so too, and the report beside it is then theirs.
		return folder.Blame(filepath.Join(dir, resultFile), errors.New("is not a result of gnesim: it lacks the status, solver or players"))
	}
	var graph *topology.Graph
	if len(result.Players) <= limits.DrawnPlayers && exists(filepath.Join(dir, scenarioFile)) {
		built, err := loadResolved(dir)
		if err != nil {
			return err
		}
		if graph = built.Graph; graph.Players() != len(result.Players) {
			return folder.Blame(filepath.Join(dir, scenarioFile), fmt.Errorf("has %d players, and %s has %d", graph.Players(), resultFile, len(result.Players)))
		}
	}
	return runReport(result, graph).Write(dir, formats)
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

// drawRun writes the report of a run that has just been stored. log may be nil.
func drawRun(dir string, r *Result, graph *topology.Graph, formats []string, _ io.Writer) error {
	return runReport(r, graph).Write(dir, formats)
}
