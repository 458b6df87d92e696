package solvers

import (
	"fmt"
	"math"
	"strings"

	"github.com/gnesim/gnesim/internal/analysis"
)

// proofs holds, for each built-in solver, the test of its convergence conditions.
var proofs = map[string]func(*theorem, Steps) string{
	"sd-geno":              breachGENO,
	"ad-geno":              breachGENO,
	"ad-geed":              breachGENO,
	"adagnes":              breachADAGNES,
	"pfb":                  breachPFB,
	"pfb-network-node":     func(t *theorem, s Steps) string { return breachNetwork(t, s, t.nodeLoad(s)) },
	"pfb-network-edge":     func(t *theorem, s Steps) string { return breachNetwork(t, s, t.edgeLoad(s.at(keyAux, 0))) },
	"pfb-aggregative-node": func(t *theorem, s Steps) string { return breachAggregative(t, s, t.nodeLoad(s)) },
	"pfb-aggregative-edge": func(t *theorem, s Steps) string { return breachAggregative(t, s, t.edgeLoad(s.at(keyAux, 0))) },
	"douglas-rachford":     breachDouglasRachford,
}

func (m *Method) stepNotices(p *Problem, rule string, steps Steps) []string {
	breach, builtIn := proofs[m.Name]
	switch {
	case !builtIn:
	case len(p.Given) > 0:
		if reason := breach(newTheorem(p, steps), steps); reason != "" {
			return []string{"the steps are beyond the proven bounds (" + reason + "), so the run may not converge"}
		}
	case rule == "theory":
		if gaps := p.uncovered(); len(gaps) > 0 {
			return []string{"theory steps: the theorem does not cover " + strings.Join(gaps, ", or ")}
		}
	case m.Name != "sd-geno" && m.Name != "pfb":
		return []string{"auto steps are a heuristic for " + m.Name + ", not a proven bound"}
	case p.nonlinear():
		return []string{"auto steps are a heuristic for a nonlinear game, not a proven bound"}
	}
	return nil
}

// uncovered lists what the asynchronous theorems do not allow for.
func (p *Problem) uncovered() []string {
	var gaps []string
	if p.Shares != nil && !p.Independent {
		gaps = append(gaps, "this activation, which is not independent and random")
	}
	if p.Shares != nil && p.Loss > 0 {
		gaps = append(gaps, "lost messages")
	}
	return gaps
}

// Each breach function names a condition that the steps break, or returns "".
// The conditions are sufficient ones, and hold for all the steps of theory.

func breachGENO(t *theorem, s Steps) string {
	gain := s.at(keyAux, 0) * s.at(keyRho, 0) * s.at(keyRho, 0)
	return t.breachRelaxed(s, t.edgeLoad(gain), 1)
}

func breachADAGNES(t *theorem, s Steps) string {
	return t.breachRelaxed(s, t.edgeLoad(s.at(keyAux, 0)), 0)
}

func breachPFB(t *theorem, s Steps) string { return t.breachRelaxed(s, t.nodeLoad(s), 1) }

// breachRelaxed tests a forward part diag(F, 0, damping·L). A relaxation of
// η = η'·R with 1 < η' < 2 needs room for 1/(2 − η') times its stiffness.
func (t *theorem) breachRelaxed(s Steps, load []float64, damping float64) string {
	relax := s.at(keyRelax, 0) / t.asyncBound()
	if relax >= 2 {
		return fmt.Sprintf("relax is not below %.3g", 2*t.asyncBound())
	}
	if t.Verdict == analysis.Unmeasured || t.Lipschitz > 0 && t.Cocoercivity == 0 {
		return "no bound holds for a game that is not cocoercive"
	}
	half := 0.5 / min(1, 2-relax)
	room := 0.0
	if t.Lipschitz > 0 {
		room = half / t.Cocoercivity
	}
	test := func(reach func(int) float64) string {
		return t.breachDefinite(s, 1, func(int) float64 { return room }, func(i int) float64 { return load[i] + half*damping*reach(i) })
	}
	// L lies below both λ_N·I and diag(r).
	if test(func(int) float64 { return t.graph.largest }) == "" {
		return ""
	}
	return test(func(i int) float64 { return t.graph.reach[i] })
}

func breachNetwork(t *theorem, s Steps, load []float64) string {
	if t.Verdict != analysis.StronglyMonotone {
		return notStrong
	}
	stiffness := t.networkStiffness(s.at(keyGain, 0))
	if math.IsInf(stiffness, 1) {
		return "gain is too small"
	}
	return t.breachDefinite(s, 1, func(int) float64 { return stiffness / 2 }, func(i int) float64 { return load[i] })
}

func breachAggregative(t *theorem, s Steps, load []float64) string {
	if t.Verdict != analysis.StronglyMonotone {
		return notStrong
	}
	stiffness := t.aggregativeStiffness()
	switch {
	case math.IsInf(stiffness, 1):
		return "no bound holds for this game on this graph"
	case s.at(keyGain, 0) != 1:
		return "the proof takes gain 1"
	case s.at(keyTracking, 0)*stiffness >= 2:
		return fmt.Sprintf("tracking is not below %.3g", 2/stiffness)
	}
	return t.breachDefinite(s, 1, func(int) float64 { return stiffness / 2 }, func(i int) float64 { return load[i] })
}

const notStrong = "no bound holds for a game that is not strongly monotone"

func breachDouglasRachford(t *theorem, s Steps) string {
	if s.at(keyRelax, 0) >= 1 {
		return "relax is not below 1"
	}
	primal := t.edgeLoad(s.at(keyGain, 0)/2 + s.at(keyEstimate, 0)/4)
	dual := t.edgeLoad(s.at(keyRho, 0)/2 + s.at(keyAux, 0)/4)
	return t.breachDefinite(s, 0.25, func(i int) float64 { return primal[i] }, func(i int) float64 { return dual[i] })
}

func (t *theorem) edgeLoad(gain float64) []float64 {
	return tabulate(len(t.couplings), func(i int) float64 { return gain * t.graph.reach[i] })
}

func (t *theorem) nodeLoad(s Steps) []float64 {
	return t.graph.nodeReach(s.spread(keyAux, len(t.couplings)))
}

// breachDefinite tests (1/primal_i − primalLoad_i)·(1/dual_i − dualLoad_i) > share·‖A_i‖².
func (t *theorem) breachDefinite(s Steps, share float64, primalLoad, dualLoad func(i int) float64) string {
	for i, norm := range t.couplings {
		room := 1/s.at(keyPrimal, i) - primalLoad(i)
		if room <= 0 {
			return fmt.Sprintf("primal of player %d is not below %.3g", i+1, 1/primalLoad(i))
		}
		if load := share*norm*norm/room + dualLoad(i); len(t.Game.Rows) > 0 && s.at(keyDual, i)*load >= 1 {
			return fmt.Sprintf("dual of player %d is not below %.3g", i+1, 1/load)
		}
	}
	return ""
}
