// Package trajectory stores the players' decisions and multipliers along a run,
// with the equilibria and the events that its charts mark, and reads them back.
package trajectory

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/gnesim/gnesim/experiment/internal/folder"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
	"github.com/gnesim/gnesim/internal/cell"
	"github.com/gnesim/gnesim/internal/measure"
)

// The files, in a run's folder.
const (
	File            = "trajectory.csv"
	equilibriumFile = "equilibrium.csv"
	eventsFile      = "events.csv"
)

const (
	stepColumn    = "step"
	secondsColumn = "simulated_seconds"
)

// Writer streams the rows of some players to a new file.
type Writer struct {
	dir     string
	game    *games.Game
	players []int
	// begun tells that the header is written, and timed that it has the simulated time.
	begun, timed bool

	file *os.File
	out  *bufio.Writer
	// equilibria has a row of equilibriumFile for each game so far, and solved tells that one is known.
	equilibria [][]string
	solved     bool
}

// Create begins the file in a folder.
func Create(dir string, game *games.Game, players []int) (*Writer, error) {
	file, err := folder.Create(filepath.Join(dir, File))
	if err != nil {
		return nil, err
	}
	return &Writer{dir: dir, game: game, players: players, file: file, out: bufio.NewWriterSize(file, 64<<10)}, nil
}

func (w *Writer) writeHeader() {
	fmt.Fprint(w.out, stepColumn)
	for k := range w.decisions {
		fmt.Fprint(w.out, ",", measure.DecisionColumn(k))
	}
	for _, i := range w.players {
		for r := range w.game.Rows {
			fmt.Fprint(w.out, ",", measure.MultiplierColumn(i, r))
		}
	}
	if w.timed {
		fmt.Fprint(w.out, ",", secondsColumn)
	}
	fmt.Fprintln(w.out)
}

// decisions yields the place in x of each recorded variable.
func (w *Writer) decisions(yield func(int) bool) {
	for _, i := range w.players {
		p := &w.game.Players[i]
		for k := range p.Size() {
			if !yield(p.Offset + k) {
				return
			}
		}
	}
}

// Add writes the row of a step, given each player's decision and multiplier.
// seconds is NaN in a run without simulated time.
func (w *Writer) Add(step int64, seconds float64, decision, multiplier func(player int) []float64) error {
	if !w.begun {
		w.begun, w.timed = true, !math.IsNaN(seconds)
		w.writeHeader()
	}
	// The buffer keeps its first error, and returns it from the last write.
	put := func(value float64) {
		_, _ = w.out.Write(cell.AppendNumber(append(w.out.AvailableBuffer(), ','), value))
	}
	_, _ = w.out.Write(strconv.AppendInt(w.out.AvailableBuffer(), step, 10))
	for _, values := range []func(int) []float64{decision, multiplier} {
		for _, i := range w.players {
			for _, value := range values(i) {
				put(value)
			}
		}
	}
	if w.timed {
		put(seconds)
	}
	return w.out.WriteByte('\n')
}

// Equilibrium notes the solution of the game that is in force from a step on. It is nil if unknown.
func (w *Writer) Equilibrium(step int64, solution *reference.Solution) {
	row := []string{strconv.FormatInt(step, 10)}
	if solution != nil {
		for k := range w.decisions {
			row = append(row, cell.Number(solution.X[k]))
		}
		row, w.solved = append(row, cell.Numbers(solution.Multipliers[:len(w.game.Rows)]...)...), true
	}
	w.equilibria = append(w.equilibria, row)
}

// Close ends the file, and writes the equilibria beside it.
func (w *Writer) Close() error {
	if err := errors.Join(w.out.Flush(), w.file.Close()); err != nil || !w.solved {
		return err
	}
	header := []string{stepColumn}
	for k := range w.decisions {
		header = append(header, measure.DecisionColumn(k))
	}
	for r := range w.game.Rows {
		header = append(header, measure.PriceColumn(r))
	}
	rows := [][]string{header}
	for _, row := range w.equilibria {
		rows = append(rows, slices.Concat(row, make([]string, len(header)-len(row))))
	}
	return writeTable(filepath.Join(w.dir, equilibriumFile), rows)
}

// Discard removes the file of a run that came to no result.
func (w *Writer) Discard() {
	// What cannot be removed is only left behind.
	_ = w.file.Close()
	_ = os.Remove(w.file.Name())
}

var eventsHeader = []string{"kind", "from", "until", "unit", "description"}

const (
	inSteps   = "steps"
	inSeconds = "seconds"
)

// WriteEvents stores a run's faults and changes, if it has any.
func WriteEvents(dir string, events []measure.Event) error {
	if len(events) == 0 {
		return nil
	}
	rows := [][]string{eventsHeader}
	for _, e := range events {
		unit := inSteps
		if e.Timed {
			unit = inSeconds
		}
		rows = append(rows, []string{e.Kind, cell.Number(e.From), cell.Number(e.Until), unit, cell.Text(e.Text)})
	}
	return writeTable(filepath.Join(dir, eventsFile), rows)
}

func writeTable(path string, rows [][]string) error {
	return folder.Write(path, func(w io.Writer) error { return csv.NewWriter(w).WriteAll(rows) })
}

// Never is the step of a row that will not come.
const Never = math.MaxInt64

// Spacing says at which steps a run records a row.
type Spacing struct {
	// Every is the number of steps between rows, or 0 for rows that are dense at
	// the start and after a change, when the players move most.
	Every int64
	// Changed is the step of the latest change.
	Changed int64
}

// After returns the first step after the given one that gets a row.
func (s Spacing) After(step int64) int64 {
	gap := max(1, (step-s.Changed)/50, step/2000)
	if s.Every > 0 {
		gap = s.Every - step%s.Every
	}
	return step + min(gap, Never-step)
}
