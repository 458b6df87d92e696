package trajectory

import (
	"encoding/csv"
	"errors"
	"io"
	"math"
	"path/filepath"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/folder"
	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/cell"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/internal/thin"
)

// Reading keeps at most so many rows and numbers of a file, evenly spaced.
const (
	maxRows    = 1000
	maxNumbers = 5_000_000
)

// Player gives a player's number of variables, and the user's names, if there are any.
type Player struct {
	Name      string
	Variables []string
	Size      int
}

// Read returns the trajectory in a run's folder, or nil if there is none. It takes
// the run's number of players, each of them, and the name of each shared row.
func Read(dir string, players int, playerAt func(int) Player, rows []string) (*measure.Trajectory, error) {
	path := filepath.Join(dir, File)
	columns, thinned, err := readColumns(path)
	if err != nil || columns == nil {
		return nil, err
	}
	equilibria, _, err := readColumns(filepath.Join(dir, equilibriumFile))
	if err != nil {
		return nil, err
	}
	t := &measure.Trajectory{Steps: columns[stepColumn], Seconds: columns[secondsColumn], GameSteps: equilibria[stepColumn], Thinned: thinned}
	add := func(paths *[]measure.Path, p measure.Path, equilibrium string) {
		if p.Values, p.Equilibria = columns[p.Column], equilibria[equilibrium]; p.Values != nil {
			*paths = append(*paths, p)
		}
	}
	offset := 0
	for i := range players {
		player, before := playerAt(i), len(t.Decisions)
		for a := range player.Size {
			p := measure.Path{Column: measure.DecisionColumn(offset + a), Player: i, Index: a, PlayerName: player.Name}
			if a < len(player.Variables) {
				p.Name = player.Variables[a]
			}
			add(&t.Decisions, p, p.Column)
		}
		for r := 0; r < len(rows) && len(t.Decisions) > before; r++ {
			p := measure.Path{Column: measure.MultiplierColumn(i, r), Player: i, Index: r, PlayerName: player.Name, Name: rows[r]}
			add(&t.Multipliers, p, measure.PriceColumn(r))
		}
		offset += player.Size
	}
	if len(t.Decisions) == 0 {
		return nil, text.Errorf(path, 0, "has no row of this run's decisions; delete the file to draw the rest")
	}
	return t, nil
}

// readColumns returns the columns of a table of numbers by name, or nil if there is no such file.
func readColumns(path string) (columns map[string][]float64, thinned bool, err error) {
	type row struct {
		line  int
		cells []string
	}
	var header []string
	var kept thin.List[row]
	count := 0
	err = readRows(path, func(line int, cells []string) error {
		if header != nil {
			count++
			*kept.Add(min(max(2, maxNumbers/len(header)), maxRows)) = row{line, cells}
		} else if header = cells; !slices.Contains(header, stepColumn) {
			return errors.New("the header has no column " + stepColumn)
		}
		return nil
	})
	if err != nil || header == nil {
		return nil, false, err
	}
	columns = make(map[string][]float64, len(header))
	for c, name := range header {
		var values []float64
		for _, row := range kept.Items() {
			value, err := cell.ParseNumber(row.cells[c])
			if err != nil {
				return nil, false, text.Errorf(path, row.line, "column %s: %w", input.Label(name), err)
			}
			values = append(values, value)
		}
		columns[name] = values
	}
	return columns, len(kept.Items()) < count, nil
}

// ReadEvents returns the faults and changes that a run's folder lists.
func ReadEvents(dir string) (events []measure.Event, err error) {
	headed := false
	err = readRows(filepath.Join(dir, eventsFile), func(_ int, cells []string) error {
		if !headed {
			if headed = true; !slices.Equal(cells, eventsHeader) {
				return errors.New("the header is not that of a run's events")
			}
			return nil
		}
		from, fromErr := cell.ParseNumber(cells[1])
		until, untilErr := cell.ParseNumber(cells[2])
		if !math.IsNaN(from + until) {
			events = append(events, measure.Event{Kind: cells[0], From: from, Until: until, Timed: cells[3] == inSeconds, Text: cells[4]})
		}
		return errors.Join(fromErr, untilErr)
	})
	return events, err
}

// readRows streams a table whose rows all have one length. A file that is not there has none.
func readRows(path string, take func(line int, cells []string) error) error {
	return folder.Read(path, func(file io.Reader) error { return takeRows(path, csv.NewReader(file), take) })
}

func takeRows(path string, reader *csv.Reader, take func(line int, cells []string) error) error {
	for {
		cells, err := reader.Read()
		var malformed *csv.ParseError
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.As(err, &malformed):
			return text.Errorf(path, malformed.StartLine, "%w", malformed.Err)
		case err != nil:
			return input.Blame(path, err)
		}
		line, _ := reader.FieldPos(0)
		if err := take(line, cells); err != nil {
			return text.Errorf(path, line, "%w", err)
		}
	}
}
