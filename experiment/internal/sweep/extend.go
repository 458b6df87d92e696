package sweep

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/folder"
)

// More seeds or values give most runs a new number, and so change the manifest, the
// journal and the names of the traces at once. To survive a kill, all of those are
// first put in stagingFolder, the manifest last. From then on they are the sweep,
// and moveIn, which can be repeated, puts them in place.
const stagingFolder = ".extending"

func staged(dir string) bool { return Stored(filepath.Join(dir, stagingFolder)) }

// Places returns where each cell of an earlier grid lies in this one, or else says
// in what the earlier one is not a part of this.
func (g *Grid) Places(earlier *Grid) (cells []int, difference string) {
	cases, casesFound := placesOf(earlier.Cases, g.Cases)
	axes, axesFound := placesOf(earlier.keys(), g.keys())
	if !casesFound || len(cases) == 0 && len(g.Cases) > 0 {
		return nil, "other cases"
	}
	if !axesFound || len(axes) != len(g.Axes) {
		return nil, "other keys or values"
	}
	values := make([][]int, len(axes))
	for k, axis := range earlier.Axes {
		var found bool
		if values[k], found = placesOf(axis.Values, g.Axes[axes[k]].Values); !found {
			return nil, "other keys or values"
		}
	}
	if _, found := placesOf(earlier.Seeds, g.Seeds); !found {
		return nil, "other seeds"
	}
	valueAt := make([]int, len(axes))
	for old := range earlier.Cells() {
		caseAt, oldValueAt := earlier.coordinates(old)
		for k, at := range oldValueAt {
			valueAt[axes[k]] = values[k][at]
		}
		cell := 0
		if len(cases) > 0 {
			cell = cases[caseAt]
		}
		for k, axis := range g.Axes {
			cell = cell*len(axis.Values) + valueAt[k]
		}
		cells = append(cells, cell)
	}
	return cells, ""
}

// placesOf returns where each item of a part is in the whole, and whether all are there, each in its own place.
func placesOf[T comparable](part, whole []T) (places []int, found bool) {
	free := make(map[T]int, len(whole))
	for k, item := range whole {
		free[item] = k
	}
	for _, item := range part {
		place, found := free[item]
		if !found {
			return nil, false
		}
		places = append(places, place)
		delete(free, item)
	}
	return places, true
}

func (g *Grid) equal(other *Grid) bool {
	return slices.Equal(g.Cases, other.Cases) && slices.Equal(g.Seeds, other.Seeds) &&
		slices.EqualFunc(g.Axes, other.Axes, func(a, b Axis) bool { return a.Key == b.Key && slices.Equal(a.Values, b.Values) })
}

// stage takes over the runs of an earlier grid that is a part of this one.
func (r *Results) stage(earlier *Results) error {
	staging := &Results{Manifest: r.Manifest, dir: r.path(stagingFolder), records: r.records}
	if err := errors.Join(os.RemoveAll(staging.dir), os.MkdirAll(staging.path(traceFolder), 0o777)); err != nil {
		return err
	}
	cells, _ := r.Places(&earlier.Grid)
	seeds, _ := placesOf(earlier.Seeds, r.Seeds)
	for old, record := range earlier.records {
		if record == nil {
			continue
		}
		run := cells[old/len(seeds)]*len(r.Seeds) + seeds[old%len(seeds)]
		r.records[run] = record
		// Traces may have been deleted to save space.
		if err := duplicate(earlier.path(earlier.traceName(old)), staging.path(r.traceName(run))); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if err := folder.Write(staging.path(journalFile), staging.writeJournal); err != nil {
		return err
	}
	return r.writeManifest(staging.dir)
}

var traceFileName = regexp.MustCompile(`^\.?run-\d+\.csv(\.partial)?$`)

// moveIn replaces the folder's sweep by the staged one, if that is whole.
func moveIn(dir string) error {
	staging := filepath.Join(dir, stagingFolder)
	if !staged(dir) {
		return os.RemoveAll(staging)
	}
	// These go by the old numbers, and are made again from the journal.
	for _, name := range []string{runsFile, summaryFile, decisionsFile, stepSizesFile} {
		if err := os.Remove(filepath.Join(dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	traces := filepath.Join(dir, traceFolder)
	err := os.MkdirAll(traces, 0o777)
	if err == nil {
		err = eachTrace(traces, os.Remove)
	}
	if err == nil {
		err = eachTrace(filepath.Join(staging, traceFolder), func(path string) error { return duplicate(path, filepath.Join(traces, filepath.Base(path))) })
	}
	if err == nil {
		err = copyFile(filepath.Join(staging, journalFile), filepath.Join(dir, journalFile))
	}
	if err == nil {
		err = os.Rename(filepath.Join(staging, manifestFile), filepath.Join(dir, manifestFile))
	}
	if err != nil {
		return err
	}
	return os.RemoveAll(staging)
}

// eachTrace passes over the files that a user has put among the traces.
func eachTrace(dir string, do func(path string) error) error {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if err == nil && traceFileName.MatchString(entry.Name()) {
			err = do(filepath.Join(dir, entry.Name()))
		}
	}
	return err
}

// duplicate gives a file a second name, or copies it where the file system has no links.
func duplicate(from, to string) error {
	if os.Link(from, to) == nil {
		return nil
	}
	return copyFile(from, to)
}

func copyFile(from, to string) error {
	file, err := os.Open(from)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // It was only read.
	return folder.Write(to, func(w io.Writer) error {
		_, err := io.Copy(w, file)
		return err
	})
}
