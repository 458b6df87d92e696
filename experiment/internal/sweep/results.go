package sweep

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/gnesim/gnesim/experiment/internal/folder"
	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

// format is the version of a sweep's folder.
const format = 2

// The files of a sweep's folder, beside the report.
const (
	manifestFile  = "sweep.json"
	journalFile   = "journal.jsonl"
	runsFile      = "runs.csv"
	summaryFile   = "summary.csv"
	decisionsFile = "decisions.csv"
	stepSizesFile = "step_sizes.csv"
	sourceFile    = "scenario.yaml"
	traceFolder   = "traces"
	lockFile      = ".sweep.lock"
)

// Manifest says which sweep a folder holds.
type Manifest struct {
	Name string `json:"name"`
	Grid
	// Live tells that the runs are those of the live engine. The others give the same results.
	Live bool `json:"live"`
	// Digest covers all else that decides the results.
	Digest  string   `json:"digest"`
	Notices []string `json:"notices"`
	// Own names the solvers' own measures.
	Own []string `json:"measures,omitempty"`
	// Released tells that the sweep began in format 1, and so runs by the defaults of that release.
	Released bool `json:"began_in_format_1,omitempty"`
}

type versionedManifest struct {
	Version int `json:"version"`
	Manifest
}

// Results are the runs of a sweep that have ended.
type Results struct {
	Manifest
	dir string
	// records has a place for each run, which is nil until it ends.
	records []*Record
}

// Stored tells whether a folder has the manifest of a sweep.
func Stored(dir string) bool {
	_, err := os.Lstat(filepath.Join(dir, manifestFile))
	return err == nil
}

// Load reads a stored sweep, which may be unfinished or still running.
func Load(dir string) (*Results, error) {
	if staged(dir) {
		return nil, input.Blame(dir, errors.New("the sweep was stopped while more runs were being added; run its command again"))
	}
	manifest, err := readManifest(dir)
	if err != nil {
		return nil, err
	}
	r := &Results{Manifest: *manifest, dir: dir, records: make([]*Record, manifest.Runs())}
	return r, r.readJournal()
}

// Earlier returns the manifest of the sweep that a folder holds, or nil if it holds none.
func Earlier(dir string) (*Manifest, error) {
	switch {
	case staged(dir):
		return readManifest(filepath.Join(dir, stagingFolder))
	case Stored(dir):
		return readManifest(dir)
	}
	return nil, nil
}

func readManifest(dir string) (*Manifest, error) {
	path := filepath.Join(dir, manifestFile)
	file, err := text.Load(path)
	if err != nil {
		return nil, err
	}
	var stored versionedManifest
	switch err := json.Unmarshal([]byte(file.Text), &stored); {
	case stored.Version > format:
		return nil, text.Errorf(path, 0, "the sweep has format version %d, and this gnesim reads versions up to %d", stored.Version, format)
	case err != nil:
		return nil, text.Errorf(path, 0, "is not the manifest of a sweep: %w", err)
	case stored.Version < 1 || stored.Digest == "":
		return nil, text.Errorf(path, 0, "is not the manifest of a sweep: it lacks its version or digest")
	}
	if err := stored.checkSize(); err != nil {
		return nil, input.Blame(path, err)
	}
	stored.Released = stored.Released || stored.Version == 1
	return &stored.Manifest, nil
}

func (m *Manifest) writeManifest(dir string) error {
	data, err := json.MarshalIndent(versionedManifest{format, *m}, "", "  ")
	if err != nil {
		return err
	}
	return folder.WriteBytes(filepath.Join(dir, manifestFile), append(data, '\n'))
}

func (r *Results) path(name string) string { return filepath.Join(r.dir, name) }

// traceName is relative to the folder, and sorts in grid order.
func (r *Results) traceName(run int) string {
	return fmt.Sprintf("%s/run-%0*d.csv", traceFolder, len(strconv.Itoa(len(r.records))), run+1)
}

// all yields the records of the runs that have ended.
func (r *Results) all(yield func(*Record) bool) {
	for _, record := range r.records {
		if record != nil && !yield(record) {
			return
		}
	}
}

// Statuses lists how each run ended, of those that have.
func (r *Results) Statuses() []metrics.Status { return statusesOf(r.records) }

func statusesOf(records []*Record) []metrics.Status {
	var statuses []metrics.Status
	for _, record := range records {
		if record != nil {
			statuses = append(statuses, record.Status)
		}
	}
	return statuses
}

// Pending lists the runs that have not ended, in a good order for so many runners.
func (r *Results) Pending(runners int) []int {
	return slices.DeleteFunc(r.order(runners), func(run int) bool { return r.records[run] != nil })
}

// ended returns the records of a cell.
func (r *Results) ended(cell int) []*Record {
	seeds := len(r.Seeds)
	return slices.DeleteFunc(slices.Clone(r.records[cell*seeds:(cell+1)*seeds]), func(record *Record) bool { return record == nil })
}
