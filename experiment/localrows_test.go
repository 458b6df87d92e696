package experiment_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/cases"
)

// reportStepRatio runs two scenarios in turn, and reports the ratio of their median times per step.
func reportStepRatio(b *testing.B, unit string, options experiment.Options, s, base *experiment.Scenario) {
	perStep := func(s *experiment.Scenario) float64 {
		result := mustRun(b, s, options)
		return 1e9 * result.Seconds / float64(result.Steps)
	}
	var times, baseTimes []float64
	for b.Loop() {
		times, baseTimes = append(times, perStep(s)), append(baseTimes, perStep(base))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(times), "ns/step")
	b.ReportMetric(median(baseTimes), "base-ns/step")
	b.ReportMetric(median(times)/median(baseTimes), unit)
}

// withLocalRowsShared returns a game in which each local equality row is a shared row.
func withLocalRowsShared(game *games.Game) *games.Game {
	shared := *game
	shared.Players, shared.Rows, shared.Written = slices.Clone(game.Players), slices.Clone(game.Rows), nil
	for i := range shared.Players {
		p := &shared.Players[i]
		p.A = slices.Clone(p.A)
		for _, row := range p.Set.Constraints {
			for a, c := range row.Coefficients {
				if c != 0 {
					p.A = append(p.A, games.Entry{Row: int32(len(shared.Rows)), Col: int32(a), Value: c})
				}
			}
			shared.Rows = append(shared.Rows, games.Row{Bound: row.Max, Equality: true})
		}
		slices.SortStableFunc(p.A, func(e, f games.Entry) int { return int(e.Col - f.Col) })
		p.Set.Constraints = nil
	}
	return &shared
}

// BenchmarkLocalRows sets a step of the peer-to-peer market, with 96 local rows a
// player, beside a step of the same market with those rows shared.
func BenchmarkLocalRows(b *testing.B) {
	document, err := scenario.Open(cases.Path("games/default", "p2p-market"))
	if err != nil {
		b.Fatal(err)
	}
	market, err := document.BuildGame()
	if err != nil {
		b.Fatal(err)
	}
	game := market.Game
	for _, solver := range []struct {
		name  string
		steps int
	}{{"ad-geno", 12000}, {"sd-geno", 2000}} {
		b.Run("solver="+solver.name, func(b *testing.B) {
			settings := []string{"reference=none", "solver.name=" + solver.name, fmt.Sprint("stop.max_steps=", solver.steps)}
			reportStepRatio(b, "x-shared", inline,
				withSettings(b, experiment.ForGame(game), nil, settings), withSettings(b, experiment.ForGame(withLocalRowsShared(game)), nil, settings))
		})
	}
}

// The run loop measures at other moments on each engine and under each observer.
// None of that may reach a player's warm start.
func TestWarmProjectionsKeepTheEnginesEqual(t *testing.T) {
	const ramps = `
game:
  type: aggregative
  slots: [{price: 9, slope: 1, capacity: 3}, {price: 2, slope: 2, capacity: 8}, {price: 7, slope: 1, capacity: 4}]
  players:
    - &player {quadratic: 0.3, l1: 0.2, budget: {min: 2, max: 3}, local: {A: [[1, -1, 0], [0, -1, 1]], b: [0.7, 0.3]}}
    - *player
    - {quadratic: 1, local: {A: [[1, -1, 0], [0.3, 1, 0]], b: [0.1, 2]}}
delay: {type: uniform, max: 4}
solver: {steps: {variable_scale: [1, 0.3, 2, 1, 1, 0.5, 0.2, 1, 1]}}
stop: {max_steps: 600}
`
	warm := runOnInlineAndActors(t, parse(t, ramps))
	cold := mustRun(t, parse(t, ramps, "solver.projection=cold"), inline)
	if gap := largestDifference(warm, cold); !(gap <= 1e-12) {
		t.Errorf("warm and cold projections end %g apart", gap)
	}
}
