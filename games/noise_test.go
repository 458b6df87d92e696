package games

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/gnesim/gnesim/internal/stream"
)

const noiseDraws = 8000

// noiseOf returns, per variable, how player i's sampled gradients at x differ from the expected one.
func noiseOf(game *Game, i int, x []float64, drawAll bool, batch int64) [][]float64 {
	p := &game.Players[i]
	oracle := p.Cost.Oracle(Sampling{Rand: stream.New(1, stream.Noise, i), DrawAll: drawAll})
	expected, rivals := p.block(byField(game, x)), game.blocks(nil, p.Cost.Rivals(), x)
	shifts, dst := make([][]float64, p.Size()), make([]float64, p.Size())
	for range noiseDraws {
		oracle.Gradient(dst, p.block(x), rivals, batch)
		for a := range dst {
			shifts[a] = append(shifts[a], dst[a]-expected[a])
		}
	}
	return shifts
}

// wantMoments allows about 4.5 standard errors.
func wantMoments(t *testing.T, shifts []float64, std float64) {
	t.Helper()
	mean, got := stat.MeanStdDev(shifts, nil)
	if !(math.Abs(mean) <= 4.5*std/math.Sqrt(noiseDraws) && math.Abs(got/std-1) <= 0.04) {
		t.Errorf("noise has mean %g and deviation %g, want 0 and %g", mean, got, std)
	}
}

func wantUncorrelated(t *testing.T, what string, u, v []float64) {
	t.Helper()
	if r := stat.Correlation(u, v, nil); !(math.Abs(r) <= 4.5/math.Sqrt(noiseDraws)) {
		t.Errorf("%s have the correlation %g", what, r)
	}
}

// noisyPairs are games of two players with two variables each, to be taken at noisyPoint.
func noisyPairs(noise map[string]Noise) map[string]builder {
	markets := []Market{{Price: 5, Slope: 2}, {Price: 6, Slope: 1}}
	firm := Firm{Markets: []int{0, 1}, Quadratic: []float64{1}, Efficiency: []float64{0.5}}
	return map[string]builder{
		"cournot":     Cournot{Markets: markets, Players: []Firm{firm, firm}, Noise: noise},
		"aggregative": Aggregative{Slots: markets, Players: make([]Agent, 2), Noise: noise},
		"affine":      Affine{Players: []Block{{Size: 2}, {Size: 2}}, M: threeBlocks().M, Noise: noise},
	}
}

var noisyPoint = []float64{3, 1, 4, 2}

func TestSampledGradientsAreUnbiasedWithTheRightSpread(t *testing.T) {
	// Each has the deviation 2.
	distributions := []Noise{
		{Type: "normal", Std: 2}, {Type: "uniform", HalfWidth: 2 * math.Sqrt(3)},
		{Type: "empirical", Samples: []float64{99, 99, 99, 99, 104}},
	}
	// factor is the derivative of the first variable's gradient in the coefficient.
	for _, c := range []struct {
		family, coefficient string
		factor              float64
	}{
		{"cournot", "price", 0.5}, {"cournot", "slope", 2.5}, {"cournot", "quadratic", 6}, {"cournot", "linear", 1},
		{"aggregative", "price", 1}, {"aggregative", "slope", 5}, {"aggregative", "quadratic", 6}, {"aggregative", "linear", 1},
		{"affine", "q", 1},
	} {
		for _, noise := range distributions {
			t.Run(fmt.Sprintf("%s/%s/%s", c.family, c.coefficient, noise.Type), func(t *testing.T) {
				game := mustBuild(t, noisyPairs(map[string]Noise{c.coefficient: noise})[c.family])
				first, second := noiseOf(game, 0, noisyPoint, false, 1), noiseOf(game, 1, noisyPoint, false, 1)
				wantMoments(t, first[0], 2*c.factor)
				wantMoments(t, noiseOf(game, 0, noisyPoint, false, 4)[0], c.factor)
				wantUncorrelated(t, "two players", first[0], second[0])
				wantUncorrelated(t, "two entries", first[0], first[1])
				wantUncorrelated(t, "two batches", first[0][1:], first[0][:noiseDraws-1])
				wantClose(t, "expected gradient", byOracles(game, noisyPoint), byField(game, noisyPoint), 1e-14)
			})
		}
	}
}

func TestConstantCostMeanMatchesDrawnBatches(t *testing.T) {
	noise := map[string]Noise{"price": {Type: "normal", Std: 6}, "linear": {Type: "normal", Std: 4}}
	game := mustBuild(t, noisyPairs(noise)["cournot"])
	quick, drawn := noiseOf(game, 0, noisyPoint, false, 25)[0], noiseOf(game, 0, noisyPoint, true, 25)[0]
	wantMoments(t, quick, 1)
	wantMoments(t, drawn, 1)
	if quick[0] == drawn[0] {
		t.Error("DrawAll changed nothing")
	}
	slices.Sort(quick)
	slices.Sort(drawn)
	if gap := stat.KolmogorovSmirnov(quick, nil, drawn, nil); gap > 2*math.Sqrt(2.0/noiseDraws) {
		t.Errorf("the distributions are %g apart", gap)
	}
	// Drawing these samples one by one would take years.
	wantMoments(t, noiseOf(game, 0, noisyPoint, false, 25e12)[0], 1e-6)
}

func TestNoiseWithoutSpreadLeavesAGameExact(t *testing.T) {
	for _, noise := range []Noise{{Type: "normal"}, {Type: "uniform"}, {Type: "empirical", Samples: []float64{3, 3}}} {
		if mustBuild(t, noisyPairs(map[string]Noise{"price": noise})["cournot"]).Noisy {
			t.Errorf("%+v makes the game noisy", noise)
		}
	}
}

func sampledCustom() Custom {
	player := CustomPlayer{
		Size:     2,
		Gradient: func(dst, own []float64, rivals [][]float64) { dst[0] += own[0] + rivals[0][1] },
		Sample: func(dst, own []float64, rivals [][]float64, random *rand.Rand) {
			dst[0] += own[0] + rivals[0][1] + 3*random.NormFloat64()
		},
	}
	return Custom{Players: []CustomPlayer{player, player}}
}

func TestCustomGamesAverageTheirSamples(t *testing.T) {
	game := mustBuild(t, sampledCustom())
	if !game.Noisy || game.Costs(noisyPoint) != nil {
		t.Errorf("noisy is %v, and the costs are %v", game.Noisy, game.Costs(noisyPoint))
	}
	wantClose(t, "field", byField(game, noisyPoint), []float64{5, 0, 5, 0}, 0)
	wantMoments(t, noiseOf(game, 0, noisyPoint, false, 9)[0], 1)
}

func TestHaltCutsABatchShort(t *testing.T) {
	var halt atomic.Bool
	halt.Store(true)
	uniform := noisyPairs(map[string]Noise{"price": {Type: "uniform", HalfWidth: 1}})
	for _, spec := range []builder{uniform["cournot"], sampledCustom()} {
		// Two generators in step have made the same number of draws.
		next := func(batch int64) uint64 {
			sampling := Sampling{Rand: stream.New(1, stream.Noise, 0), Halt: &halt}
			oracle := mustBuild(t, spec).Players[0].Cost.Oracle(sampling)
			oracle.Gradient(make([]float64, 2), noisyPoint[:2], [][]float64{noisyPoint[2:]}, batch)
			return sampling.Rand.Uint64()
		}
		if next(1e4) != next(1e6) {
			t.Errorf("%T draws on after Halt", spec)
		}
	}
}

func TestOraclesAndFieldsDoNotAllocate(t *testing.T) {
	normal := Noise{Type: "normal", Std: 1}
	onLinear := noisyPairs(map[string]Noise{"linear": normal})
	for _, spec := range []builder{
		noisyPairs(nil)["cournot"], onLinear["cournot"], onLinear["aggregative"],
		noisyPairs(map[string]Noise{"q": normal})["affine"], sampledCustom(),
	} {
		game, dst := mustBuild(t, spec), make([]float64, len(noisyPoint))
		oracle, field := game.Players[0].Cost.Oracle(Sampling{Rand: stream.New(1, stream.Noise, 0)}), game.NewField()
		rivals := [][]float64{noisyPoint[2:]}
		allocations := testing.AllocsPerRun(10, func() {
			oracle.Gradient(dst[:2], noisyPoint[:2], rivals, 3)
			field(dst, noisyPoint)
		})
		if allocations != 0 {
			t.Errorf("%T allocates %v times", spec, allocations)
		}
	}
}
