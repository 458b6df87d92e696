package scenario

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/limits"
)

const resultFile = "result.json"

// storedResult returns the path of the result that a start names, with the field
// that names it. The path is empty for any other start.
func (f field) storedResult() (field, string) {
	if f.is(tree.Map) && len(f.node.Keys()) == 1 {
		f = f.child("file")
	}
	if !f.is(tree.Scalar) || f.isNumber() || slices.ContainsFunc(startRules, f.says) {
		return f, ""
	}
	if strings.EqualFold(filepath.Ext(f.node.Text), ".json") {
		return f, f.path()
	}
	if f.document.folder != nil {
		if info, err := os.Stat(f.path()); err == nil && info.IsDir() {
			return f, filepath.Join(f.path(), resultFile)
		}
	}
	return f, ""
}

// storedPoint is what a start takes from the JSON of gnesim run or gnesim solve.
type storedPoint struct {
	X           storedNumbers     `json:"x"`
	Multipliers storedMultipliers `json:"multipliers"`
	Own         storedNumbers     `json:"own_multipliers"`
}

// storedNumbers refuses null, which a result has for a number that is not finite.
type storedNumbers []float64

func (n *storedNumbers) UnmarshalJSON(data []byte) error {
	if bytes.HasPrefix(data, []byte("[")) && bytes.Contains(data, []byte("null")) {
		return errors.New("some of its numbers are not finite, as after a run that diverged")
	}
	return json.Unmarshal(data, (*[]float64)(n))
}

// storedMultipliers has a list per player after a run, and a single list after solve.
type storedMultipliers []storedNumbers

func (m *storedMultipliers) UnmarshalJSON(data []byte) error {
	if bytes.Count(data, []byte("[")) > 1 {
		return json.Unmarshal(data, (*[]storedNumbers)(m))
	}
	*m = make(storedMultipliers, 1)
	return json.Unmarshal(data, &(*m)[0])
}

func (s *Scenario) readStoredStart(f field, path string) {
	result, ok := f.loadText(path)
	if !ok {
		return
	}
	if strings.Count(result, ",") > 2*limits.Values {
		f.fail("%s holds more than %d values, which is the limit", path, 2*limits.Values)
		return
	}
	var point storedPoint
	err := json.Unmarshal([]byte(result), &point)
	switch wrongType := (*json.UnmarshalTypeError)(nil); {
	case errors.As(err, &wrongType) || err == nil && point.X == nil:
		f.fail("%s is not a result of gnesim run or gnesim solve: it needs a list x, and may have multipliers", path)
	case err != nil:
		f.fail("%s cannot serve as a start: %w", path, err)
	case len(point.X) != s.Game.Size():
		f.fail("%s has %d decisions, and this game has %d variables", path, len(point.X), s.Game.Size())
	default:
		s.Start = point.X
		s.moveIntoSets(f, path)
		s.adoptMultipliers(f, path, point.Multipliers)
		s.adoptOwnMultipliers(f, path, point.Own)
	}
}

// moveIntoSets lets the result of a game with other bounds serve as a start.
func (s *Scenario) moveIntoSets(f field, path string) {
	moved := 0
	for i := range s.Game.Players {
		player := &s.Game.Players[i]
		x := s.Start[player.Offset:][:player.Size()]
		if checkStart(i, player, x) != nil {
			player.Set.NewProjector().Prox(x, 0)
			moved++
		}
	}
	if moved > 0 {
		f.notice(fmt.Sprintf("start: %s is outside the local sets of %d of the players, who start from their nearest point instead", path, moved))
	}
	s.checkDecisions(f)
}

func (s *Scenario) adoptMultipliers(f field, path string, lists storedMultipliers) {
	rows, players := s.Game.Rows, len(s.Game.Players)
	if len(rows) == 0 {
		return
	}
	if len(lists) != 1 && len(lists) != players || slices.ContainsFunc(lists, func(own storedNumbers) bool { return len(own) != len(rows) }) {
		f.notice(fmt.Sprintf("start: %s has no multipliers for %d players and %d shared rows, so they start at 0", path, players, len(rows)))
		return
	}
	for _, own := range lists {
		clipPrices(own, rows)
	}
	s.StartMultipliers = make([][]float64, players)
	for i := range players {
		s.StartMultipliers[i] = lists[i%len(lists)]
	}
}

func (s *Scenario) adoptOwnMultipliers(f field, path string, own []float64) {
	switch rows := ownRows(s.Game); len(rows) {
	case 0:
	case len(own):
		clipPrices(own, rows)
		s.StartOwn = own
	default:
		f.notice(fmt.Sprintf("start: %s has no multipliers for the players' %d own constraints, so they start at 0", path, len(rows)))
	}
}

func clipPrices(prices []float64, rows []games.Row) {
	for r, row := range rows {
		if !row.Equality {
			prices[r] = max(prices[r], 0)
		}
	}
}
