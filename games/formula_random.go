package games

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/gnesim/gnesim/games/internal/expression"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/stream"
)

// RandomVariable is Mean plus Noise. An empirical one takes the values of its
// samples as they are, and so has no Mean.
type RandomVariable struct {
	Noise
	Mean float64
}

// randomSource is a checked RandomVariable.
type randomSource struct {
	mean  float64
	noise *sampler
}

func (v RandomVariable) source() (randomSource, error) {
	noise, err := v.sampler()
	if err := cmp.Or(err, checkNumber("mean", v.Mean)); err != nil {
		return randomSource{}, err
	}
	switch {
	case len(v.Samples) == 0:
		return randomSource{mean: v.Mean, noise: noise}, nil
	case v.Mean != 0:
		return randomSource{}, input.Errorf("mean", "does not apply to an empirical variable, which has the mean of its samples")
	case noise == nil:
		return randomSource{mean: v.Samples[0]}, nil
	}
	return randomSource{mean: v.Samples[0] - noise.centred[0], noise: noise}, nil
}

func (b *formulaBuilder) declareRandoms(variables map[string]RandomVariable) error {
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		key := expression.Key("random", name)
		source, err := variables[name].source()
		if err != nil {
			return input.Under(key, err)
		}
		if source.noise == nil {
			// Without spread it is a constant, and the game is not noisy for it.
			err = b.graph.DeclareFormula(key, name, fmt.Sprint(source.mean))
		} else {
			b.randoms = append(b.randoms, source)
			err = b.graph.DeclareRandom(key, name, expression.Distribution{
				Mean: source.mean, Std: source.noise.std, HalfWidth: source.noise.halfWidth, Offsets: source.noise.centred,
			})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// checkExpectations refuses a gradient whose quadrature fails at every point tried,
// which says more than the NaN that a run would meet.
func (b *formulaBuilder) checkExpectations() error {
	if !b.game.Noisy {
		return nil
	}
	random, points := stream.New(0, stream.Probe, 0), make([]*expression.Point, 3)
	for k := range points {
		points[k] = &expression.Point{X: b.game.RandomStart(random)}
	}
	for i, m := range b.members {
		if p := &b.players[i]; p.sampled != nil && !slices.ContainsFunc(points, p.expected.AccurateAt) {
			return m.scope.Blame("", input.Errorf(m.objectiveKey(), "its expectation cannot be computed: the gradient varies "+
				"too sharply with its random variables for quadrature; give their samples as an empirical variable"))
		}
	}
	return nil
}
