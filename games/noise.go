package games

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/input"
)

// Noise is a distribution with mean zero. Each entry of the coefficient that it
// is added to gets its own draw.
type Noise struct {
	// Type is "normal", "uniform" or "empirical", which use the next three fields in turn.
	Type      string
	Std       float64
	HalfWidth float64
	// Samples are resampled with replacement, after their mean is taken off.
	Samples []float64
}

// sampler draws from a checked Noise. A nil sampler always gives 0.
type sampler struct {
	std, halfWidth float64
	centred        []float64
}

// sampler checks the noise, and returns nil if it is always 0. Error keys are
// relative to the noise.
func (n Noise) sampler() (*sampler, error) {
	own, known := map[string]string{"normal": "std", "uniform": "half_width", "empirical": "samples"}[n.Type]
	if !known {
		return nil, input.Errorf("type", "must be normal, uniform or empirical, not %q", n.Type)
	}
	for _, field := range []struct {
		key   string
		value float64
	}{{"std", n.Std}, {"half_width", n.HalfWidth}, {"samples", float64(len(n.Samples))}} {
		if field.key != own && field.value != 0 {
			return nil, input.Errorf(field.key, "does not apply to %s noise, which takes %s", n.Type, own)
		}
		if field.value < 0 || !finite.Is(field.value) {
			return nil, input.Errorf(field.key, "must be a finite number of at least 0, not %v", field.value)
		}
	}
	switch {
	case n.Type == "empirical":
		return empiricalSampler(n.Samples)
	case n.Std == 0 && n.HalfWidth == 0:
		return nil, nil
	}
	return &sampler{std: n.Std, halfWidth: n.HalfWidth}, nil
}

func empiricalSampler(samples []float64) (*sampler, error) {
	if len(samples) < 2 {
		return nil, input.Errorf("samples", "empirical noise needs at least 2 samples, but has %d", len(samples))
	}
	if err := checkList("samples", samples, len(samples), "sample"); err != nil {
		return nil, err
	}
	least, most := slices.Min(samples), slices.Max(samples)
	if least == most {
		return nil, nil
	}
	if !finite.Is(most - least) {
		return nil, input.Errorf("samples", "are too far apart to be centred")
	}
	centred := slices.Clone(samples)
	// The second pass removes what rounding left of a mean far above the spread.
	for range 2 {
		mean := 0.0
		for _, sample := range centred {
			mean += sample / float64(len(centred))
		}
		for k := range centred {
			centred[k] -= mean
		}
	}
	return &sampler{centred: centred}, nil
}

// draw returns one sample.
func (s *sampler) draw(random *rand.Rand) float64 {
	switch {
	case s == nil:
		return 0
	case s.std != 0:
		return float64(s.std * random.NormFloat64())
	case s.halfWidth != 0:
		return float64(s.halfWidth * (2*random.Float64() - 1))
	}
	return s.centred[random.IntN(len(s.centred))]
}

// mean returns the mean of batch ≥ 1 samples. That of normal samples is itself
// normal, so one draw serves.
func (s *sampler) mean(sampling Sampling, batch int64) float64 {
	if s == nil {
		return 0
	}
	if s.std != 0 && !sampling.DrawAll {
		return s.draw(sampling.Rand) / math.Sqrt(float64(batch))
	}
	sum := 0.0
	for k := int64(0); k < batch && !sampling.halted(k); k++ {
		sum += s.draw(sampling.Rand)
	}
	return sum / float64(batch)
}

// samplersFor checks a family's noise and returns a sampler per coefficient.
func samplersFor(noise map[string]Noise, coefficients ...string) ([]*sampler, error) {
	samplers := make([]*sampler, len(coefficients))
	for _, name := range slices.Sorted(maps.Keys(noise)) {
		k := slices.Index(coefficients, name)
		if k < 0 {
			return nil, input.Errorf("noise."+name, "this type of game has no such coefficient; it takes noise on %s", strings.Join(coefficients, ", "))
		}
		var err error
		if samplers[k], err = noise[name].sampler(); err != nil {
			return nil, input.Under("noise."+name, err)
		}
	}
	return samplers, nil
}
