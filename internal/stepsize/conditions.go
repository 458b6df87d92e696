package stepsize

import (
	"fmt"
	"math"

	"github.com/gnesim/gnesim/internal/analysis"
)

// The conditions below are sufficient ones, and hold for all the steps of theory.

// GENOConditions are those of Cenedese et al., with the consensus load δρ²·L.
func GENOConditions(t *Theorem, s Steps) string {
	gain := s.At(Aux, 0) * s.At(Rho, 0) * s.At(Rho, 0)
	return t.checkRelaxed(s, t.edgeLoad(gain), 1)
}

// ADAGNESConditions are those of GENO with the load δ·L and no term Lλ.
func ADAGNESConditions(t *Theorem, s Steps) string {
	return t.checkRelaxed(s, t.edgeLoad(s.At(Aux, 0)), 0)
}

// PFBConditions are those of Franci and Grammatico (2020).
func PFBConditions(t *Theorem, s Steps) string { return t.checkRelaxed(s, t.nodeLoad(s), 1) }

// checkRelaxed tests a forward part diag(F, 0, damping·L). A relaxation of
// η = η'·R with 1 < η' < 2 needs room for 1/(2 − η') times its stiffness.
func (t *Theorem) checkRelaxed(s Steps, load []float64, damping float64) string {
	relax := s.At(Relax, 0) / t.asyncBound()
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
	test := func(bound func(int) float64) string {
		return t.checkDefinite(s, 1, func(int) float64 { return room }, func(i int) float64 { return load[i] + half*damping*bound(i) })
	}
	// L lies below both λ_N·I and diag(r).
	if test(func(int) float64 { return t.graph.largest }) == "" {
		return ""
	}
	return test(func(i int) float64 { return t.graph.bounds[i] })
}

// NetworkNodeConditions are those of Franci and Grammatico (2022) for pfb-network-node.
func NetworkNodeConditions(t *Theorem, s Steps) string { return checkNetwork(t, s, t.nodeLoad(s)) }

// NetworkEdgeConditions are those of the same paper for pfb-network-edge.
func NetworkEdgeConditions(t *Theorem, s Steps) string {
	return checkNetwork(t, s, t.edgeLoad(s.At(Aux, 0)))
}

// AggregativeNodeConditions are those of the same paper for pfb-aggregative-node.
func AggregativeNodeConditions(t *Theorem, s Steps) string {
	return checkAggregative(t, s, t.nodeLoad(s))
}

// AggregativeEdgeConditions are those of the same paper for pfb-aggregative-edge.
func AggregativeEdgeConditions(t *Theorem, s Steps) string {
	return checkAggregative(t, s, t.edgeLoad(s.At(Aux, 0)))
}

// NoConditions serves a built-in solver that no paper covers.
func NoConditions(*Theorem, Steps) string { return "no theorem covers this solver" }

func checkNetwork(t *Theorem, s Steps, load []float64) string {
	if t.Verdict != analysis.StronglyMonotone {
		return notStrong
	}
	stiffness := t.networkStiffness(s.At(Gain, 0))
	if math.IsInf(stiffness, 1) {
		return "gain is too small"
	}
	return t.checkDefinite(s, 1, func(int) float64 { return stiffness / 2 }, func(i int) float64 { return load[i] })
}

func checkAggregative(t *Theorem, s Steps, load []float64) string {
	if t.Verdict != analysis.StronglyMonotone {
		return notStrong
	}
	stiffness := t.aggregativeStiffness()
	switch {
	case math.IsInf(stiffness, 1):
		return "no bound holds for this game on this graph"
	case s.At(Gain, 0) != 1:
		return "the proof takes gain 1"
	case s.At(Tracking, 0)*stiffness >= 2:
		return fmt.Sprintf("tracking is not below %.3g", 2/stiffness)
	}
	return t.checkDefinite(s, 1, func(int) float64 { return stiffness / 2 }, func(i int) float64 { return load[i] })
}

const notStrong = "no bound holds for a game that is not strongly monotone"

// DouglasRachfordConditions ask for a positive definite preconditioner, as Huang and Hu do.
func DouglasRachfordConditions(t *Theorem, s Steps) string {
	if s.At(Relax, 0) >= 1 {
		return "relax is not below 1"
	}
	primal := t.edgeLoad(s.At(Gain, 0)/2 + s.At(Estimate, 0)/4)
	dual := t.edgeLoad(s.At(Rho, 0)/2 + s.At(Aux, 0)/4)
	return t.checkDefinite(s, 0.25, func(i int) float64 { return primal[i] }, func(i int) float64 { return dual[i] })
}

func (t *Theorem) edgeLoad(gain float64) []float64 {
	return tabulate(len(t.couplings), func(i int) float64 { return gain * t.graph.bounds[i] })
}

func (t *Theorem) nodeLoad(s Steps) []float64 {
	return t.graph.nodeBounds(s.spread(Aux, len(t.couplings)))
}

// checkDefinite tests (1/primal_i − primalLoad_i)·(1/dual_i − dualLoad_i) > share·‖A_i‖².
func (t *Theorem) checkDefinite(s Steps, share float64, primalLoad, dualLoad func(i int) float64) string {
	for i, norm := range t.couplings {
		room := 1/s.At(Primal, i) - primalLoad(i)
		if room <= 0 {
			return fmt.Sprintf("primal of player %d is not below %.3g", i+1, 1/primalLoad(i))
		}
		if load := share*norm*norm/room + dualLoad(i); len(t.Game.Rows) > 0 && s.At(Dual, i)*load >= 1 {
			return fmt.Sprintf("dual of player %d is not below %.3g", i+1, 1/load)
		}
	}
	return ""
}
