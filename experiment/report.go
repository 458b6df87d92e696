package experiment

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/folder"
	"github.com/gnesim/gnesim/experiment/internal/sweep"
	"github.com/gnesim/gnesim/metrics"
	"github.com/gnesim/gnesim/topology"
)

// Report draws the report of a run or a sweep again from the files in its
// folder, and stores its charts in the given formats (svg, png, pdf).
func Report(dir string, formats []string) error {
	if err := metrics.CheckFormats(formats); err != nil {
		return err
	}
	if _, err := os.Stat(dir); err != nil {
		return folder.Blame(dir, err)
	}
	if sweep.Stored(dir) {
		return reportSweep(dir, formats)
	}
	if !exists(filepath.Join(dir, resultFile)) {
		return folder.Blame(dir, errors.New("holds neither a run nor a sweep of gnesim"))
	}
	result, err := loadResult(dir)
	if err != nil {
		return err
	}
	var graph *topology.Graph
	if len(result.Players) <= drawnPlayers && exists(filepath.Join(dir, scenarioFile)) {
		built, err := loadResolved(dir)
		if err != nil {
			return err
		}
		graph = built.Graph
	}
	return runReport(result, graph).Write(dir, formats)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// drawnPlayers is the largest game whose graph a report shows.
const drawnPlayers = 200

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
	if len(r.Players) > drawnPlayers {
		report.Players = len(r.Players)
	} else if graph != nil {
		report.Players, report.Edges = len(r.Players), graph.Edges()
		report.PlayerNames = convert(r.Players, func(p PlayerOutcome) string { return p.Name })
	}
	return report
}
