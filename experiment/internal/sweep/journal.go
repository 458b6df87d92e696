package sweep

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/folder"
	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/cell"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

// endings are the statuses of a run that is a result.
var endings = []metrics.Status{metrics.Converged, metrics.Completed, metrics.Limit, metrics.Diverged, metrics.Failed}

// entry is a line of the journal, which alone says which runs are done. The CSV
// files could not serve: a spreadsheet that saves one rounds its numbers.
type entry struct {
	// Run counts from 1.
	Run int `json:"run"`
	// Measures are text, since JSON has no infinity.
	Measures map[string]string `json:"measures"`
	Details
}

// Numbers is a list that JSON holds as one text, for the same reason.
type Numbers []float64

// MarshalText implements encoding.TextMarshaler.
func (n Numbers) MarshalText() ([]byte, error) {
	return []byte(strings.Join(cell.Numbers(n...), ",")), nil
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (n *Numbers) UnmarshalText(list []byte) error {
	*n = nil
	for entry := range strings.SplitSeq(string(list), ",") {
		value, err := cell.ParseNumber(entry)
		if err != nil {
			return err
		}
		*n = append(*n, value)
	}
	return nil
}

func encodeEntry(run int, r *Record) ([]byte, error) {
	e := entry{Run: run + 1, Details: r.Details, Measures: map[string]string{}}
	for _, c := range slices.Concat(firstColumns, laterColumns(r.sample().OwnNames())) {
		e.Measures[c.name] = c.format(r)
	}
	line, err := json.Marshal(e)
	return append(line, '\n'), err
}

func (r *Results) decodeEntry(line []byte) error {
	var e entry
	switch err := json.Unmarshal(line, &e); {
	case err != nil:
		return err
	case e.Run < 1 || e.Run > len(r.records):
		return fmt.Errorf("run %d is not among the sweep's %d", e.Run, len(r.records))
	case r.records[e.Run-1] != nil:
		return fmt.Errorf("run %d is there twice", e.Run)
	case !slices.Contains(endings, e.Status):
		return fmt.Errorf("%s is not how a run ends", input.Quote(string(e.Status)))
	}
	record := Unstarted()
	record.Details = e.Details
	for k, c := range slices.Concat(firstColumns, laterColumns(r.Own)) {
		value, given := e.Measures[c.name]
		if !given && k < len(firstColumns) {
			return fmt.Errorf("%s is missing", c.name)
		} else if !given {
			continue
		}
		if err := c.parse(record, value); err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
	}
	r.records[e.Run-1] = record
	return nil
}

func (r *Results) readJournal() error {
	path := r.path(journalFile)
	return folder.Read(path, func(file io.Reader) error { return r.decodeJournal(path, bufio.NewReader(file)) })
}

// decodeJournal passes over a last line that a kill cut short.
func (r *Results) decodeJournal(path string, lines *bufio.Reader) error {
	for number, last := 1, false; !last; number++ {
		line, err := lines.ReadBytes('\n')
		if last = errors.Is(err, io.EOF); err != nil && !last {
			return input.Blame(path, err)
		}
		if line = bytes.TrimSpace(line); len(line) == 0 || last && isTorn(line) {
			continue
		}
		if err := r.decodeEntry(line); err != nil {
			return text.Errorf(path, number, "the line is damaged (%w); delete it, and the sweep repeats whatever is missing", err)
		}
	}
	return nil
}

// isTorn tells that a line ends in the middle of a JSON value. A power cut may pad it with zeros.
func isTorn(line []byte) bool {
	err := json.NewDecoder(bytes.NewReader(bytes.TrimRight(line, "\x00"))).Decode(new(json.RawMessage))
	return errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF)
}

func (r *Results) writeJournal(w io.Writer) error {
	for run, record := range r.records {
		if record == nil {
			continue
		}
		line, err := encodeEntry(run, record)
		if err != nil {
			return err
		}
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}
