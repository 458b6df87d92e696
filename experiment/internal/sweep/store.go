package sweep

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"

	"github.com/gofrs/flock"

	"github.com/gnesim/gnesim/experiment/internal/folder"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

// Store is the folder of a sweep that is running, which no other may use meanwhile.
// A run is stored by writing its trace and then a line of the journal, so a kill
// at any moment loses only the runs in progress.
type Store struct {
	Results
	lock *flock.Flock

	mutex sync.Mutex
	// rows is runs.csv, which grows as runs end, for those who look early.
	journal, rows *os.File
}

// Open claims a folder that is new or empty, or else holds the earlier sweep. The
// caller must have made sure that the runs of that one are among those of the manifest.
func Open(dir string, manifest, earlier *Manifest) (*Store, error) {
	// Even the lock must not be put in somebody else's folder.
	if err := checkFolder(dir, earlier); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, input.Blame(dir, err)
	}
	s := &Store{Results: Results{Manifest: *manifest, dir: dir, records: make([]*Record, manifest.Runs())}}
	s.lock = flock.New(s.path(lockFile), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	if locked, err := s.lock.TryLock(); err != nil {
		return nil, input.Blame(dir, err)
	} else if !locked {
		return nil, input.Blame(dir, errors.New("another sweep is running in this folder; wait for it, or name a new one"))
	}
	if err := s.resume(earlier); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func checkFolder(dir string, earlier *Manifest) error {
	switch found, err := Earlier(dir); {
	case err != nil:
		return err
	case (found == nil) != (earlier == nil) || found != nil && (found.Digest != earlier.Digest || !found.equal(&earlier.Grid)):
		return input.Blame(dir, errors.New("another sweep has used this folder meanwhile; run the command again"))
	case found != nil:
		return nil
	}
	entries, err := os.ReadDir(dir)
	// A sweep that was killed before its manifest was whole leaves only these.
	foreign := func(e fs.DirEntry) bool { return e.Name() != lockFile && e.Name() != "."+manifestFile+".partial" }
	if err != nil || slices.ContainsFunc(entries, foreign) {
		return folder.CheckUnused(dir)
	}
	return nil
}

func (s *Store) resume(earlier *Manifest) error {
	// Another sweep may have come and gone before the lock was taken.
	err := checkFolder(s.dir, earlier)
	if err == nil && earlier != nil {
		err = s.takeOver(earlier)
	}
	if err == nil {
		err = s.writeManifest(s.dir)
	}
	if err != nil {
		return err
	}
	s.removeLeftovers()
	if err := os.MkdirAll(s.path(traceFolder), 0o777); err != nil {
		return err
	}
	if s.journal, err = s.rewrite(journalFile, s.writeJournal); err != nil {
		return err
	}
	s.rows, err = s.rewrite(runsFile, s.writeRuns)
	return err
}

// takeOver reads the runs of the earlier sweep, and renumbers them if the grid has grown.
func (s *Store) takeOver(earlier *Manifest) error {
	if err := moveIn(s.dir); err != nil {
		return err
	}
	if s.equal(&earlier.Grid) {
		return s.readJournal()
	}
	old, err := Load(s.dir)
	if err == nil {
		err = s.stage(old)
	}
	if err != nil {
		return err
	}
	return moveIn(s.dir)
}

// AddStepSizes asks for the step sizes of each run that was stored without them, as
// in format 1. It must come before any Add.
func (s *Store) AddStepSizes(of func(run int) (StepSizes, error)) (err error) {
	added := false
	for run, record := range s.records {
		if record != nil && record.Sizes == nil && record.Status != metrics.Failed {
			if record.StepSizes, err = of(run); err != nil {
				return err
			}
			added = true
		}
	}
	if !added {
		return nil
	}
	if err := s.journal.Close(); err != nil {
		return err
	}
	s.journal, err = s.rewrite(journalFile, s.writeJournal)
	return err
}

// SoFar returns the results as they stand. It is safe for concurrent use.
func (s *Store) SoFar() *Results {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return &Results{Manifest: s.Manifest, dir: s.dir, records: slices.Clone(s.records)}
}

// removeLeftovers removes the parts of a report that a kill left behind. Other
// unfinished files get their old names again, and so go by themselves.
func (s *Store) removeLeftovers() {
	for _, pattern := range []string{"report.html.[0-9]*.tmp", "charts/*.[0-9]*.tmp"} {
		// The patterns are well formed, and what cannot be removed does no harm.
		names, _ := fs.Glob(os.DirFS(s.dir), pattern)
		for _, name := range names {
			_ = os.Remove(s.path(filepath.FromSlash(name)))
		}
	}
}

// rewrite rids a file of a torn last line, and opens it for more.
func (s *Store) rewrite(name string, write func(io.Writer) error) (*os.File, error) {
	if err := folder.Write(s.path(name), write); err != nil {
		return nil, err
	}
	return os.OpenFile(s.path(name), os.O_WRONLY|os.O_APPEND, 0)
}

// Add stores a run that has ended. It is safe for concurrent use.
func (s *Store) Add(run int, record *Record, samples []metrics.Sample) error {
	var trace metrics.Trace
	for _, sample := range samples {
		trace.Observe(&metrics.Frame{Sample: sample, Recorded: true})
	}
	if err := folder.Write(s.path(s.traceName(run)), trace.WriteCSV); err != nil {
		return err
	}
	line, err := encodeEntry(run, record)
	if err != nil {
		return err
	}
	row := append([]string{strconv.Itoa(run + 1)}, s.runCells(run, record)...)

	s.mutex.Lock()
	defer s.mutex.Unlock()
	if _, err := s.journal.Write(line); err != nil {
		// Nothing may follow a line that a full disk has torn.
		return errors.Join(err, s.journal.Close())
	}
	s.records[run] = record
	return writeCSV(s.rows, slices.Values([][]string{row}))
}

// WriteTables ends the adding of runs, and writes each table in grid order.
func (s *Store) WriteTables() error {
	return errors.Join(
		s.closeFiles(), folder.Write(s.path(runsFile), s.writeRuns), folder.Write(s.path(summaryFile), s.writeSummary),
		folder.Write(s.path(decisionsFile), s.writeDecisions), folder.Write(s.path(stepSizesFile), s.writeStepSizes),
	)
}

func (s *Store) closeFiles() (err error) {
	for _, file := range []*os.File{s.journal, s.rows} {
		if file == nil {
			continue
		}
		if closeErr := file.Close(); !errors.Is(closeErr, fs.ErrClosed) {
			err = errors.Join(err, closeErr)
		}
	}
	return err
}

// Close frees the folder. The lock's file stays, since removing it would let two
// later sweeps each lock a file of that name.
func (s *Store) Close() error { return errors.Join(s.closeFiles(), s.lock.Unlock()) }
