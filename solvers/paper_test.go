package solvers

// These tests follow the four papers claim by claim. docs/methods.md gives their titles.

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/topology"
)

// withTheory starts a simulation at the steps that its solver's theorem allows.
func (s *simulation) withTheory(given Steps) *simulation {
	s.config.Steps = s.choose("theory", given)
	return s.start()
}

// noisyFleet is the fleet with normal noise on its prices.
func noisyFleet(m *Method) *games.Game {
	spec := fleetSpec(m)
	spec.Noise = map[string]games.Noise{"price": {Type: "normal", Std: 0.5}}
	return built(spec)
}

// mustReach runs until the KKT conditions hold to a gap.
func (s *simulation) mustReach(gap float64, rounds int) {
	s.t.Helper()
	for range rounds / 100 {
		if s.run(100).gap() <= gap {
			return
		}
	}
	s.t.Errorf("after %d rounds the KKT conditions are still %g off", rounds, s.gap())
}

// Cenedese, Belgioioso, Grammatico and Cao (2021)

// Proposition 1 and Theorem 1: where SD-GENO comes to rest, all players hold one
// multiplier and x is the variational equilibrium, provided that the z_i sum to 0.
func TestCenedeseTheorem1RestIsAnEquilibriumIfZSumsToZero(t *testing.T) {
	s := newSimulation(t, &sdGENO).start().mustSettle()
	sum := make([]float64, len(s.config.Game.Rows))
	for _, player := range s.team.Players {
		floats.Add(sum, player.(*sdGENOPlayer).z.value)
	}
	if floats.Norm(sum, 1) > 1e-12 {
		t.Errorf("z sums to %v", sum)
	}
	s.team.Players[0].(*sdGENOPlayer).z.value[0]++
	if gap := s.run(2000).gap(); gap < 1e-2 {
		t.Errorf("the proviso is needless: with another sum the gap is %g", gap)
	}
}

// Theorem 2: SD-GENO converges under the bounds (19), with η up to 2 − 1/(2χϑ).
// The theory steps have ϑ = 1/χ, which makes that 1.5.
func TestCenedeseTheorem2SDGENOConverges(t *testing.T) {
	for _, eta := range []float64{0.5, 1, 1.45} {
		newSimulation(t, &sdGENO).withTheory(Steps{"relax": {eta}}).mustSettle()
	}
}

// Section 4.2: a round of SD-GENO needs one exchange. Remark 1: its players keep
// the same amount on any graph, and SYDNEY's keep more with more edges. Remark 3:
// AD-GENO keeps that advantage over AD-GEED.
func TestCenedeseRemarks1And3NodeVariablesDoNotGrowWithTheGraph(t *testing.T) {
	if len(newSimulation(t, &sdGENO).start().team.Wirings) != 1 {
		t.Error("sd-geno has more than one exchange")
	}
	for m, grows := range map[*Method]bool{&sdGENO: false, &adGENO: false, &sydney: true, &adGEED: true} {
		stored := func(shape string) int {
			s := newSimulation(t, m)
			s.config.Graph = graphOf(topology.Spec{Type: shape}, fleetSize)
			return s.start().reports()[0].Stored
		}
		if path, complete := stored("path"), stored("complete"); (complete > path) != grows {
			t.Errorf("%s keeps %d numbers on a path and %d on a complete graph", m.Name, path, complete)
		}
	}
}

// Equation (20): an activation changes the variables of the active player alone.
func TestCenedeseEquation20OnlyTheActivePlayerMoves(t *testing.T) {
	s := newSimulation(t, &adGEED)
	s.model.Activation = delays.Activation{Type: delays.Trace, Sequence: []int{2}}
	s.config.Steps = newSimulation(t, &adGEED).choose("auto", nil)
	for i, report := range s.start().run(5).reports() {
		if moved := floats.Norm(report.X, 1)+floats.Norm(report.Multiplier, 1) > 0; moved != (i == 2) {
			t.Errorf("player %d moved: %t", i+1, moved)
		}
	}
}

// Theorem 3: AD-GEED converges under independent activation with any positive
// probabilities and bounded delays, if η allows for both.
func TestCenedeseTheorem3ADGEEDConverges(t *testing.T) {
	s := newSimulation(t, &adGEED)
	s.model.Activation = delays.Activation{Type: delays.Weighted, Weights: []float64{1, 2, 1, 2, 1, 2}}
	s.withTheory(nil).mustSettle()
}

// Theorem 4 and Appendix C: on one schedule AD-GENO has the x and λ of AD-GEED, and so converges too.
func TestCenedeseTheorem4ADGENOEqualsADGEED(t *testing.T) {
	nodes, edges := newSimulation(t, &adGENO).withTheory(nil), newSimulation(t, &adGEED).withTheory(nil)
	for range 100 {
		x, multipliers := nodes.run(1).state()
		wantX, wantMultipliers := edges.run(1).state()
		if off := max(largestDifference(x, wantX), largestDifference(slices.Concat(multipliers...), slices.Concat(wantMultipliers...))); !(off < 1e-12) {
			t.Fatalf("after %d activations they are %g apart", fleetSize*nodes.round, off)
		}
	}
	nodes.mustSettle()
}

// Remark 1 and the end of Section 5: unlike SYDNEY and ADAGNES, these solvers take inequality rows.
func TestCenedeseSection5TheBaselinesTakeOnlyEqualities(t *testing.T) {
	game := built(fleetSpec(&adGENO))
	for m, takes := range map[*Method]bool{&sdGENO: true, &adGEED: true, &adGENO: true, &sydney: false, &adagnes: false} {
		if err := m.Check(game); (err == nil) != takes || game.Inequalities() == 0 {
			t.Errorf("%s: %v", m.Name, err)
		}
	}
}

// Franci and Grammatico (2020)

// Lemma 3: the zeros that the solver seeks are variational equilibria, with one multiplier for all.
func TestFranci2020Lemma3RestIsAnEquilibrium(t *testing.T) {
	newSimulation(t, &pfb).withTheory(nil).mustSettle()
}

// Theorem 1: it converges on sampled gradients if the batches grow faster than
// linearly, whatever the damping. A constant batch leaves an error.
func TestFranci2020Theorem1GrowingBatchesConverge(t *testing.T) {
	gapWith := func(batch Batch, damping float64) float64 {
		s := newSimulation(t, &pfb)
		s.config.Game, s.config.Batch = noisyFleet(&pfb), batch
		return s.withTheory(Steps{"relax": {damping}}).run(5000).gap()
	}
	for _, damping := range []float64{0.4, 1} {
		if growing, constant := gapWith(Batch{Scale: 1, Power: 1.5}, damping), gapWith(Batch{Base: 1}, damping); growing > 2e-3 || constant < 50*growing {
			t.Errorf("damping %g: the gap is %g with growing batches and %g with constant ones", damping, growing, constant)
		}
	}
}

// Franci and Grammatico (2022)

var partialInformation = []*Method{&pfbNetworkNode, &pfbNetworkEdge, &pfbAggregativeNode, &pfbAggregativeEdge}

// Remark 3: the mean square error of a gradient falls in proportion to its batch.
func TestFranci2022Remark3TheErrorFallsWithTheBatch(t *testing.T) {
	for _, size := range []float64{1, 25} {
		s := newSimulation(t, &pfbAggregativeEdge)
		s.config.Game, s.config.Batch, s.config.DrawAll = noisyFleet(&pfbAggregativeEdge), Batch{Base: size}, true
		local := s.start().team.setups[0].Local
		x, exact, sampled := local.Start(), make([]float64, local.Size()), make([]float64, local.Size())
		local.mean(exact, x, [][]float64{x}, 0)
		const draws = 2000
		square := 0.0
		for range draws {
			local.Gradient(sampled, x, [][]float64{x})
			off := sampled[0] - exact[0]
			square += off * off / draws
		}
		if want := 0.5 * 0.5 / size; math.Abs(square/want-1) > 0.15 {
			t.Errorf("a batch of %g has a mean square error of %g, want %g", size, square, want)
		}
	}
}

// Theorems 1 to 4: for some steps, each of the four solvers converges on sampled
// gradients. The papers' explicit bounds are too slow for a test, so these are auto's.
func TestFranci2022Theorems1To4Converge(t *testing.T) {
	for _, m := range partialInformation {
		s := newSimulation(t, m)
		s.config.Game, s.config.Batch = noisyFleet(m), Batch{Scale: 1, Power: 2}
		s.start().mustReach(1e-3, 10000)
	}
}

// The proofs of Theorems 1 and 2: at rest every player's estimate is x itself.
// Those of Theorems 3 and 4: every u_i is the average decision.
func TestFranci2022Sections7And8EstimatesBecomeExact(t *testing.T) {
	for _, m := range partialInformation {
		s := newSimulation(t, m).start().mustSettle()
		want, _ := s.state()
		if m.Averages() {
			want = meanOver(s.reports(), func(r Report) []float64 { return r.X })
		}
		for i, report := range s.reports() {
			if off := largestDifference(report.Estimate, want); !(off < 1e-7) {
				t.Errorf("%s: the estimate of player %d is %g off", m.Name, i+1, off)
			}
		}
	}
}

func meanOver(reports []Report, part func(Report) []float64) []float64 {
	mean := make([]float64, len(part(reports[0])))
	for _, report := range reports {
		floats.AddScaled(mean, 1/float64(len(reports)), part(report))
	}
	return mean
}

// Section 8: the s_i keep a mean of 0, so the u_i have the mean of the decisions in every round.
func TestFranci2022Section8TrackingKeepsTheMean(t *testing.T) {
	for _, m := range []*Method{&pfbAggregativeNode, &pfbAggregativeEdge} {
		s := newSimulation(t, m).start()
		for range 30 {
			reports := s.run(1).reports()
			x, u := meanOver(reports, func(r Report) []float64 { return r.X }), meanOver(reports, func(r Report) []float64 { return r.Estimate })
			if off := largestDifference(x, u); !(off < 1e-14) {
				t.Fatalf("%s: the means are %g apart in round %d", m.Name, off, s.round)
			}
		}
	}
}

// Huang and Hu

// Theorem 1: at a zero of the operator, estimates and multipliers agree and meet
// the KKT conditions. Lemma 1: the inner error falls as its steps T grow in
// number, so a constant T rests the nearer to that zero the larger it is.
func TestHuangTheorem1AndLemma1LongerInnerRunsRestNearer(t *testing.T) {
	last := math.Inf(1)
	for _, inner := range []float64{2, 20, 200} {
		s := newSimulation(t, &douglasRachford)
		s.config.Batch = Batch{Base: inner}
		gap := s.start().run(400).gap()
		if !(gap < last/10) {
			t.Errorf("T = %g leaves a gap of %g, after %g with a tenth of that", inner, gap, last)
		}
		last = gap
	}
	if last > 1e-4 {
		t.Errorf("the least gap is %g", last)
	}
}

// Theorem 3: with sampled subgradients it converges if Σ γ/√T_k is finite, which
// at a constant γ needs T_k to grow faster than k². Section V: a constant T stalls.
func TestHuangTheorem3GrowingInnerRunsConverge(t *testing.T) {
	gapsWith := func(batch Batch) (early, late float64) {
		s := newSimulation(t, &douglasRachford)
		s.config.Game, s.config.Batch = noisyFleet(&douglasRachford), batch
		return s.start().run(30).gap(), s.run(270).gap()
	}
	// From round 30 to round 300, T grows ninetyfold, and so 1/√T falls ninefold.
	early, late := gapsWith(Batch{Base: 5, Scale: 0.01, Power: 2.1})
	if _, constant := gapsWith(Batch{Base: 5}); late > early/3 || late > constant/3 {
		t.Errorf("the gap falls from %g to %g with a growing T, and is %g with a constant one", early, late, constant)
	}
}
