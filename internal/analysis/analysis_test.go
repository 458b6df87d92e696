package analysis

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/triplet"
)

func build(tb testing.TB, spec interface{ Build() (*games.Game, error) }) *games.Game {
	tb.Helper()
	game, err := spec.Build()
	if err != nil {
		tb.Fatal(err)
	}
	return game
}

func affine(tb testing.TB, rows ...[]float64) *games.Game {
	return build(tb, games.Affine{Players: make([]games.Block, len(rows)), M: games.Dense(rows...)})
}

// formula gives each of the variables x and y that has a cost its own player.
func formula(tb testing.TB, lower float64, costs ...string) *games.Game {
	var spec games.Formula
	for i, cost := range costs {
		spec.Players = append(spec.Players, games.FormulaPlayer{
			Local: games.Local{Lower: []float64{lower}}, Variables: []string{"xy"[i : i+1]}, Cost: cost,
		})
	}
	return build(tb, spec)
}

func near(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		tb.Errorf("%s is %g, want %g", what, got, want)
	}
}

func same(tb testing.TB, got, want Constants, tolerance float64) {
	tb.Helper()
	if got.Verdict != want.Verdict {
		tb.Errorf("the game is %v, want %v", got.Verdict, want.Verdict)
	}
	near(tb, "μ", got.Monotonicity, want.Monotonicity, tolerance)
	near(tb, "ℓ", got.Lipschitz, want.Lipschitz, tolerance)
	near(tb, "β", got.Cocoercivity, want.Cocoercivity, tolerance)
}

func TestConstantsKnownByHand(t *testing.T) {
	for name, c := range map[string]struct {
		rows [][]float64
		want Constants
	}{
		"symmetric":  {[][]float64{{2, 1}, {1, 2}}, Constants{StronglyMonotone, 1, 3, 1.0 / 3, false}},
		"skew":       {[][]float64{{1, 4}, {-4, 1}}, Constants{StronglyMonotone, 1, math.Sqrt(17), 1.0 / 17, false}},
		"singular":   {[][]float64{{1, 1}, {1, 1}}, Constants{MerelyMonotone, 0, 2, 0.5, false}},
		"one linear": {[][]float64{{4, 0}, {0, 0}}, Constants{MerelyMonotone, 0, 4, 0.25, false}},
		"rotation":   {[][]float64{{0, 1}, {-1, 0}}, Constants{MerelyMonotone, 0, 1, 0, false}},
		"saddle":     {[][]float64{{3, 2}, {-2, 0}}, Constants{MerelyMonotone, 0, 4, 0, false}},
		"constant":   {[][]float64{{0, 0}, {0, 0}}, Constants{MerelyMonotone, 0, 0, 0, false}},
		"indefinite": {[][]float64{{1, 3}, {3, 1}}, Constants{NotMonotone, -2, 4, 0, false}},
		"uneven":     {[][]float64{{2e12, 1}, {1, 2e-12}}, Constants{StronglyMonotone, 1.5e-12, 2e12, 0.5e-12, false}},
	} {
		t.Run(name, func(t *testing.T) { same(t, measure(affine(t, c.rows...), nil), c.want, 1e-9) })
	}
}

func TestVerdictIgnoresUnits(t *testing.T) {
	for want, m := range map[Verdict][4]float64{
		StronglyMonotone: {1, 0.99, 0.99, 1},
		MerelyMonotone:   {1, 3, -1, 1},
		NotMonotone:      {1, 1e-3, 0, 0},
	} {
		for _, u := range []float64{1e-9, 1, 1e9} {
			game := affine(t, []float64{m[0], u * m[1]}, []float64{u * m[2], u * u * m[3]})
			if got := measure(game, nil).Verdict; got != want {
				t.Errorf("%v with a unit of %g is %v, want %v", m, u, got, want)
			}
		}
	}
}

func TestFixedVariablesDoNotCount(t *testing.T) {
	fixed := games.Block{Local: games.Local{Lower: []float64{1}, Upper: []float64{1}}}
	game := build(t, games.Affine{Players: []games.Block{{}, fixed}, M: games.Dense([]float64{2, 9}, []float64{9, -5})})
	same(t, measure(game, nil), Constants{StronglyMonotone, 2, 2, 0.5, false}, 1e-9)
}

// written returns an affine game with the same field and players.
func written(game *games.Game) *games.Game {
	n, field := game.Size(), game.NewField()
	x, base, column := make([]float64, n), make([]float64, n), make([]float64, n)
	field(base, x)
	var entries []games.Entry
	for a := range x {
		x[a] = 1
		field(column, x)
		x[a] = 0
		for b := range column {
			entries = append(entries, games.Entry{Row: int32(b), Col: int32(a), Value: column[b] - base[b]})
		}
	}
	return &games.Game{Players: game.Players, Linear: &games.LinearField{M: triplet.Summed(entries, triplet.ByRow), Q: base}}
}

func TestMarketStructureAgreesWithItsMatrix(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, name := range games.PresetNames() {
		game := build(t, games.Preset{Name: name, Seed: 3})
		scale := Unscaled(game)
		for a := range scale {
			scale[a] *= 0.5 + random.Float64()
		}
		structured, dense := AtProbes(game, nil), AtProbes(written(game), nil)
		same(t, structured.Constants(scale), dense.Constants(scale), 1e-8)
		want := dense.Blocks(scale)
		for i, got := range structured.Blocks(scale) {
			near(t, "own block", got.Own, want[i].Own, 1e-8)
			near(t, "rivals' block", got.Rivals, want[i].Rivals, 1e-8)
		}
	}
}

func TestLanczosErrsOnTheSafeSide(t *testing.T) {
	const n = 120
	random := rand.New(rand.NewPCG(2, 2))
	m := matrix{rows: n, cols: n}
	for a := range int32(n) {
		m.entries = append(m.entries, games.Entry{Row: a, Col: a, Value: 3 + random.Float64()},
			games.Entry{Row: a, Col: (a + 1) % n, Value: random.NormFloat64()},
			games.Entry{Row: a, Col: (a + 7) % n, Value: random.Float64()})
	}
	got, want := m.estimatedSpectrum(1e-13), m.denseSpectrum(1e-13)
	near(t, "μ", got.low, want.low, 1e-3)
	near(t, "ℓ", got.norm, want.norm, 0.01)
	if got.stiffness < want.stiffness || got.stiffness > 2*want.stiffness {
		t.Errorf("1/β is estimated as %g, and is %g", got.stiffness, want.stiffness)
	}
}

func TestCouplingsAreSpectralNorms(t *testing.T) {
	game := build(t, games.Affine{
		Players: []games.Block{{Size: 2}, {}},
		M:       games.Dense([]float64{1, 0, 0}, []float64{0, 1, 0}, []float64{0, 0, 1}),
		Shared:  games.Shared{A: games.Dense([]float64{1, 2, 0}, []float64{0, 0, 0}, []float64{3, -4, 0}), B: []float64{1, 1, 1}},
	})
	var svd mat.SVD
	svd.Factorize(mat.NewDense(2, 2, []float64{2, 2, 3, -2}), mat.SVDNone)
	norms := Couplings(game, []float64{2, 1, 1}, []float64{1, 0.5, 1})
	near(t, "‖A_1‖", norms[0], svd.Values(nil)[0], 1e-12)
	near(t, "‖A_2‖", norms[1], 0, 0)
}

func measure(game *games.Game, probes [][]float64) Constants {
	return AtProbes(game, probes).Constants(Unscaled(game))
}

func TestNonlinearGamesAreMeasuredAtTheProbes(t *testing.T) {
	inf := math.Inf(-1)
	for name, c := range map[string]struct {
		game   *games.Game
		probes [][]float64
		want   Constants
	}{
		"quartic":       {formula(t, inf, "x^4"), [][]float64{{1}, {2}}, Constants{StronglyMonotone, 12, 48, 1.0 / 48, true}},
		"no probes":     {formula(t, 1, "x^4"), nil, Constants{StronglyMonotone, 12, 12, 1.0 / 12, true}},
		"outside":       {formula(t, 0, "x - log(x)"), [][]float64{{0}, {0.5}}, Constants{StronglyMonotone, 4, 4, 0.25, true}},
		"near zero":     {formula(t, inf, "exp(x) + 5*x"), [][]float64{{1e-17}}, Constants{StronglyMonotone, 1, 1, 1, true}},
		"tiny units":    {formula(t, inf, "exp(1e6*x)"), [][]float64{{0}, {1e-6}}, Constants{StronglyMonotone, 1e12, math.E * 1e12, 1e-12 / math.E, true}},
		"on a kink":     {formula(t, inf, "x^2 + abs(x - y)", "y^2 + abs(x - y)"), [][]float64{{1, 1}}, Constants{StronglyMonotone, 2, 2, 0.5, true}},
		"beside a kink": {formula(t, inf, "x^2 + abs(x - 1)"), [][]float64{{1 - 1.5e-5}}, Constants{StronglyMonotone, 2, 2, 0.5, true}},
		"singular":      {formula(t, inf, "exp(x + y)", "exp(x + y)"), [][]float64{{0.3, -0.3}}, Constants{MerelyMonotone, 0, 2, 0.5, true}},
	} {
		t.Run(name, func(t *testing.T) {
			got := measure(c.game, c.probes)
			same(t, got, c.want, 1e-3)
			if !got.Sampled {
				t.Error("the constants are not marked as sampled")
			}
		})
	}
}

func TestMeanJacobianIsMilderNearAPole(t *testing.T) {
	// F = 1 − 1/x has the slope 100 at the start, and 10 on the chord to its root.
	game, probes := formula(t, 0.1, "x - log(x)"), [][]float64{{0.1}, {1}}
	near(t, "the stiffness", TowardLast(game, probes, Point{}).Shape([]float64{1}).Stiffness, 10, 1e-6)
}

func TestShapeSeesThroughAReweightedCost(t *testing.T) {
	game := affine(t, []float64{2, 1e3}, []float64{1e-3, 2})
	shape := AtProbes(game, nil).Shape([]float64{1, 1})
	near(t, "the stiffness", shape.Stiffness, 3, 0.01)
}

func BenchmarkMeasure(b *testing.B) {
	small := build(b, games.Preset{Name: "cournot-async", Seed: 1})
	for name, game := range map[string]*games.Game{
		"market": small, "dense": written(small),
		"charging-100000": build(b, games.Preset{Name: "charging", Players: 100_000, Seed: 1}),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				measure(game, nil)
			}
		})
	}
}
