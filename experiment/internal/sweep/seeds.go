package sweep

import (
	"math"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// takeSeeds fills in the seeds if they are listed, or else returns their number.
// The values of a varied seed are such a list, and make no axis.
func (p *Plan) takeSeeds(block scenario.Sweep, request Request) (count int, err error) {
	var varied []string
	if at := findAxis(p.axes, seedKey); at >= 0 {
		varied = p.axes[at].Values
		p.axes = slices.Delete(p.axes, at, at+1)
	}
	requested := findAxis(request.Vary, seedKey) >= 0
	switch {
	case request.Seeds < 0 || request.Seeds > limits.SweepRuns:
		return 0, input.Errorf("--seeds", "must be between 1 and %d, not %d", limits.SweepRuns, request.Seeds)
	case request.Seeds > 0 && requested:
		return 0, input.Errorf("--seeds", "--vary seed already lists the seeds; give one of the two, or vary game.seed")
	case request.Seeds > 0:
		return request.Seeds, nil
	case varied != nil && !requested && (block.Seeds != nil || block.SeedCount > 0):
		return 0, input.Errorf("sweep.seeds", "sweep.vary already lists the seeds; give one of the two, or vary game.seed")
	case varied != nil:
		p.Seeds, err = readSeeds(varied)
		return 0, err
	case slices.ContainsFunc(request.Fixed, sameKeyAs(seedKey)):
		return max(1, block.SeedCount, len(block.Seeds)), nil
	}
	p.Seeds = block.Seeds
	return max(1, block.SeedCount), nil
}

// readSeeds leaves it to the scenario reader to say what a list of seeds is.
func readSeeds(values []string) ([]uint64, error) {
	const source = "the values of seed"
	document, err := scenario.Parse(source, []byte("sweep: {seeds: ["+strings.Join(values, ", ")+"]}"))
	var block scenario.Sweep
	if err == nil {
		block, err = document.Sweep()
	}
	if err != nil {
		return nil, &input.Error{File: source, Cause: cause(err)}
	}
	return block.Seeds, nil
}

// countSeeds counts up from the scenario's seed. It reads that in the first cell,
// since the scenario may be incomplete without one.
func (p *Plan) countSeeds(build Builder) error {
	document, err := p.unseeded(0)
	if err != nil {
		return p.Blame(0, err)
	}
	first, err := build(document)
	if err != nil {
		return p.Blame(0, err)
	}
	if first.Seed > math.MaxUint64-uint64(len(p.Seeds)-1) {
		return first.Locate(input.Errorf(seedKey, "%d seeds from %d on would pass the largest, 2^64 - 1", len(p.Seeds), first.Seed))
	}
	for k := range p.Seeds {
		p.Seeds[k] = first.Seed + uint64(k)
	}
	return nil
}
