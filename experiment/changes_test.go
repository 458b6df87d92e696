package experiment_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/metrics"
)

// fleet is a game with the constants of a fleetState.
const fleet = `
game:
  type: formula
  let: {price: %g, limit: %g, rate: %g, weight: [0.8, 1, 1.2, 0.9, 1.1]}
  players:
    - for: i in 1..5
      variables: x[i, t] for t in 1..2
      lower: 0
      upper: %s
      cost: sum((weight[i]*x[i, t] + 0.2*sum(x[j, t] for j in 1..5) - price - t) * x[i, t] for t in 1..2)
  constraints:
    - sum(x[i, t] for i in 1..5) <= limit for t in 1..2
graph: complete
delay: {max: 3}
`

type fleetState struct {
	price, limit, rate float64
	// away is a player's number, or 0.
	away int
}

var firstFleet = fleetState{price: 5, limit: 6, rate: 3}

func (s fleetState) text() string {
	return fmt.Sprintf(fleet, s.price, s.limit, s.rate, fmt.Sprintf("0 if i == %d else rate", s.away))
}

// randomChanges returns a list of changes, and the state that they lead to.
func randomChanges(rng *rand.Rand, gap float64) (string, fleetState) {
	s, list := firstFleet, []string{}
	for k := range 5 {
		var change string
		switch kind := rng.IntN(6); {
		case kind == 0:
			s.price = 4 + 3*rng.Float64()
			change = fmt.Sprintf("set: {game.let.price: %g}", s.price)
		case kind == 1:
			s.limit = 3 + 4*rng.Float64()
			change = fmt.Sprintf("set: {game.let.limit: %g}", s.limit)
		case kind == 2:
			s.rate = 1 + rng.Float64()
			change = fmt.Sprintf("set: {game.let.rate: %g}", s.rate)
		case kind == 3:
			change = "set: {graph: " + []string{"ring", "complete"}[rng.IntN(2)] + "}"
		case s.away == 0:
			s.away = 1 + rng.IntN(5)
			change = fmt.Sprintf("leave: [%d]", s.away)
		default:
			change, s.away = fmt.Sprintf("join: [%d]", s.away), 0
		}
		list = append(list, fmt.Sprintf("{at: %g, %s}", gap*float64(k+rng.IntN(2)), change))
	}
	return "changes=[" + strings.Join(list, ", ") + "]", s
}

func TestAfterAnyChangesARunEndsAtTheFinalEquilibrium(t *testing.T) {
	solvers := []string{"ad-geno", "ad-geed", "sd-geno", "ad-network", "pfb-network-edge"}
	for seed := range 10 {
		settings, gap := []string{"solver.name=" + solvers[seed%len(solvers)], fmt.Sprint("seed=", seed)}, 70.0
		if seed >= len(solvers) {
			settings, gap = append(settings, "clock.compute={type: exponential, mean: 0.01}"), 0.125
		}
		changes, last := randomChanges(rand.New(rand.NewPCG(15, uint64(seed))), gap)
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			s, dir := parse(t, firstFleet.text(), append(settings, changes)...), t.TempDir()
			r := mustConverge(t, s, inline)
			want, err := experiment.Solve(t.Context(), parse(t, last.text()), experiment.SolveOptions{})
			if err != nil {
				t.Fatal(err)
			}
			if off := relativeError(r.X, want.X); off > 1e-6 || len(r.Changes) != 5 || r.Changes[4].Recovery != r.Steps-r.Changes[4].Step {
				t.Errorf("%s: off by %g after %d steps, with %+v", changes, off, r.Steps, r.Changes)
			}
			options := experiment.Options{}
			if seed%len(solvers) == 0 {
				options.Out = dir
			}
			if onActors := mustRun(t, s, options); state(onActors) != state(r) {
				t.Errorf("%s\ninline: %s\nactors: %s", changes, state(r), state(onActors))
			}
			if options.Out != "" {
				if _, err := experiment.Replay(t.Context(), dir, inline); err != nil {
					t.Error(err)
				}
			}
		})
	}
}

func TestEachChangeTellsItsRecovery(t *testing.T) {
	r := mustConverge(t, parse(t, firstFleet.text(), "stop.distance=1e-3",
		"changes=[{at: 5000, set: {game.let.limit: 4}}, {at: 10000, leave: [2]}, {at: 10005, join: [2]}]"), inline)
	if c := r.Changes; len(c) != 3 || c[0].Recovery <= 0 || c[0].Recovery >= 5000 || c[1].Recovery != -1 || c[2].Step != 10005 ||
		!(r.TrackingError > 0 && r.TrackingError < c[1].MeanDistance) {
		t.Errorf("tracking error %g, changes %+v", r.TrackingError, c)
	}
}

func TestTargetsCountOnlyAfterTheLastChange(t *testing.T) {
	r := mustRun(t, parse(t, firstFleet.text(), "stop={distance: 0.1, max_steps: 3000}", "changes=[{at: 4000, leave: [2]}]"), inline)
	if r.Status != metrics.Limit || !strings.Contains(r.Reason, "came before changes[1]") {
		t.Errorf("%s: %s", r.Status, r.Reason)
	}
}

func TestAChangeThatRuinsTheRunIsRefusedFirst(t *testing.T) {
	for change, words := range map[string]string{
		"set: {game.let.limit: -1}": "infeasible",
		"leave: [3]":                "player 1 cannot reach player 4",
	} {
		for _, reference := range []string{"auto", "none"} {
			s := parse(t, firstFleet.text(), "graph=path", "reference="+reference, "changes=[{at: 5, set: {game.let.price: 6}}, {at: 9, "+change+"}]")
			_, err := experiment.Run(t.Context(), s, inline)
			if !experiment.IsBadInput(err) || !strings.Contains(err.Error(), "changes[2]") || !strings.Contains(err.Error(), words) {
				t.Errorf("%s: got %v", change, err)
			}
		}
	}
}
