// Package recording stores the schedule of a live run as CSV, a line per step:
//
//	step,player,stale,lost
//	17,3,1:2 5:1,4
//
// Here player 3 took step 17. It had not seen what player 1 wrote from 2 steps
// before on, nor player 5 from 1 step before, and its write to player 4 was dropped.
package recording

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

const header = "step,player,stale,lost"

// Writer writes a schedule.
type Writer struct {
	out  *bufio.Writer
	step int64
}

// NewWriter starts a schedule.
func NewWriter(w io.Writer) *Writer {
	out := bufio.NewWriter(w)
	// A bufio.Writer keeps its first error for Flush.
	fmt.Fprintln(out, header)
	return &Writer{out: out}
}

// Write adds the next step.
func (w *Writer) Write(event delays.Event) error {
	line := append(strconv.AppendInt(w.out.AvailableBuffer(), w.step, 10), ',')
	line = append(strconv.AppendInt(line, int64(event.Player)+1, 10), ',')
	for k, stale := range event.Stale {
		line = append(appendPlayer(line, k, stale.Writer), ':')
		line = strconv.AppendInt(line, stale.Age, 10)
	}
	line = append(line, ',')
	for k, reader := range event.Lost {
		line = appendPlayer(line, k, reader)
	}
	w.step++
	_, err := w.out.Write(append(line, '\n'))
	return err
}

func appendPlayer(line []byte, place int, player int32) []byte {
	if place > 0 {
		line = append(line, ' ')
	}
	return strconv.AppendInt(line, int64(player)+1, 10)
}

// Flush writes what is buffered.
func (w *Writer) Flush() error { return w.out.Flush() }

// Reader reads a schedule, and checks it against its scenario.
type Reader struct {
	name              string
	lines             *bufio.Scanner
	players, maxDelay int
	// line counts the lines read, and Steps the steps among them.
	line  int
	Steps int64
	// Err is the fault that ended the reading, if any.
	Err error
}

// NewReader reads the file of that name from r.
func NewReader(name string, r io.Reader, players, maxDelay int) *Reader {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, limits.FileBytes)
	return &Reader{name: name, lines: lines, players: players, maxDelay: maxDelay}
}

// Next returns the next step. It returns false at the end, and after a fault.
func (r *Reader) Next() (delays.Event, bool) {
	for r.Err == nil && r.lines.Scan() {
		r.line++
		line := strings.TrimSpace(strings.TrimPrefix(r.lines.Text(), "\ufeff"))
		if line == "" || r.Steps == 0 && line == header {
			continue
		}
		event, err := r.parse(line)
		if err == nil {
			r.Steps++
			return event, true
		}
		r.Err = &input.Error{File: r.name, Line: r.line, Cause: err}
	}
	if err := r.lines.Err(); r.Err == nil && err != nil {
		r.Err = &input.Error{File: r.name, Line: r.line + 1, Cause: err}
	}
	return delays.Event{}, false
}

func (r *Reader) parse(line string) (event delays.Event, err error) {
	cells := strings.Split(line, ",")
	if len(cells) != 4 || cells[0] != strconv.FormatInt(r.Steps, 10) {
		return event, fmt.Errorf("expected step %d in the columns %s, as gnesim wrote them", r.Steps, header)
	}
	within := func(text, what string, most int) int {
		value, fault := strconv.Atoi(text)
		if fault != nil || value < 1 || value > most {
			err = errors.Join(err, fmt.Errorf("%.20q is not %s from 1 to %d", text, what, most))
		}
		return value
	}
	player := func(text string) int32 { return int32(within(text, "a player", r.players) - 1) }
	event.Player = player(cells[1])
	for item := range strings.FieldsSeq(cells[2]) {
		writer, age, _ := strings.Cut(item, ":")
		event.Stale = append(event.Stale, delays.StaleRead{Writer: player(writer), Age: int64(within(age, "a staleness", r.maxDelay))})
	}
	for reader := range strings.FieldsSeq(cells[3]) {
		event.Lost = append(event.Lost, player(reader))
	}
	return event, err
}
