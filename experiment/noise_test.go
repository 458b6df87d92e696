package experiment_test

import (
	"strconv"
	"testing"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/solvers"
)

func TestGrowingBatchesImproveWhereOneSampleStalls(t *testing.T) {
	meanDistance := func(rounds int, settings ...string) float64 {
		const seeds = 8
		sum := 0.0
		for seed := range seeds {
			s := parse(t, "{game: {preset: cournot-damped, seed: 1}, solver: {name: pfb}}",
				append(settings, "seed="+strconv.Itoa(seed), "stop.max_steps="+strconv.Itoa(rounds))...)
			sum += mustRun(t, s, inline).Distance
		}
		return sum / seeds
	}
	early, late := meanDistance(500), meanDistance(3000)
	singleEarly, singleLate := meanDistance(500, "solver.batch=1"), meanDistance(3000, "solver.batch=1")
	if !(late < early/2 && singleLate > singleEarly/2 && singleLate > 5*late) {
		t.Errorf("default batches go from %g to %g, one sample from %g to %g", early, late, singleEarly, singleLate)
	}
}

func TestNoisyRunsAgreeBetweenEnginesAndCountSamples(t *testing.T) {
	for _, solver := range solvers.Names() {
		for _, drawAll := range []string{"false", "true"} {
			s := parse(t, "{game: {preset: charging, equality: true}, solver: {batch: 3}, stop: {max_steps: 50}}", "solver.name="+solver, "solver.draw_all="+drawAll)
			want, got := mustRun(t, s, inline), mustRun(t, s, experiment.Options{})
			if state(got) != state(want) || got.Samples != 3*got.Activations {
				t.Errorf("%s on actors: %s\ninline: %s", solver, state(got), state(want))
			}
		}
	}
}
