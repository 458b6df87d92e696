package experiment_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/metrics"
)

var (
	campaignGames    = flag.Int("campaign", 2, "random games of each family in the campaign of default runs")
	campaignSeed     = flag.Uint64("campaign-seed", 0, "the seed of the campaign's first game")
	campaignSettings = flag.String("campaign-set", "", "settings KEY=VALUE for the campaign's runs, separated by semicolons")
)

// With -campaign 40 -campaign-seed 3000 -v this prints the figures in docs/steps.md.
func TestDefaultRunsOnRandomGames(t *testing.T) {
	// The default targets, with a limit that keeps a failure short.
	settings := []string{"stop={accuracy: 1e-4, max_steps: 1000000}"}
	if *campaignSettings != "" {
		settings = append(settings, strings.Split(*campaignSettings, ";")...)
	}
	runs, failures := 0, 0
	for f, family := range campaignFamilies {
		t.Run(family.name, func(t *testing.T) {
			var steps []int64
			for seed := *campaignSeed; seed < *campaignSeed+uint64(*campaignGames); seed++ {
				g := newDraft(dice{rand.New(rand.NewPCG(seed, uint64(100+f)))})
				family.draw(g)
				game, err := g.Build()
				if err != nil {
					t.Fatal(err)
				}
				s := withSettings(t, experiment.ForGame(game), nil, settings)
				result, err := experiment.Run(t.Context(), s, experiment.Options{Engine: experiment.Inline, Verify: true})
				switch runs++; {
				case err != nil:
					failures++
					t.Logf("seed %d: %v", seed, err)
				case result.Status != metrics.Converged:
					failures++
					t.Logf("seed %d: %s after %d steps, at a residual of %.2g: %s", seed, result.Status, result.Steps, result.Residual, result.Reason)
				default:
					steps = append(steps, result.Steps)
					if fault := g.fault(t, s, result, family.unique); fault != "" {
						t.Errorf("seed %d is wrongly converged: %s", seed, fault)
					}
				}
			}
			if slices.Sort(steps); len(steps) > 0 {
				t.Logf("%s: %d converged, in a median of %d steps and at most %d", family.name, len(steps), steps[len(steps)/2], slices.Max(steps))
			}
		})
	}
	if t.Logf("%d of %d runs converged", runs-failures, runs); 100*failures > runs {
		t.Error("that is less than 99%")
	}
}

// fault says how a result is off the equilibrium, in the game's natural units, or returns "".
func (g *draft) fault(t *testing.T, s *experiment.Scenario, result *experiment.Result, unique bool) string {
	for i, player := range result.Players {
		if gain := player.Gain / g.costUnit; !(gain <= 1e-4) {
			return fmt.Sprintf("player %d can gain %g", i+1, gain)
		}
	}
	central, err := experiment.Solve(t.Context(), s, experiment.SolveOptions{})
	if !unique || err != nil {
		return ""
	}
	for a, want := range central.X {
		size := math.Abs(want)
		if size <= 1e-6*g.units[a] {
			size = g.units[a]
		}
		if math.Abs(result.X[a]-want) > 1e-4*size {
			return fmt.Sprintf("variable %d is %g, not %g", a+1, result.X[a], want)
		}
	}
	return ""
}
