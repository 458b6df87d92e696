package stepsize

import (
	"fmt"
	"math"
	"slices"
)

// The bounds of Franci and Grammatico (2022), sections 7 and 8.

// TheoryNetworkNode is the theory rule of pfb-network-node.
func TheoryNetworkNode(p *Problem) (Steps, error) { return theoryNetwork(p, (*Theorem).nodeSteps) }

// TheoryNetworkEdge is the theory rule of pfb-network-edge.
func TheoryNetworkEdge(p *Problem) (Steps, error) { return theoryNetwork(p, (*Theorem).edgeSteps) }

// TheoryAggregativeNode is the theory rule of pfb-aggregative-node.
func TheoryAggregativeNode(p *Problem) (Steps, error) {
	return theoryAggregative(p, (*Theorem).nodeSteps)
}

// TheoryAggregativeEdge is the theory rule of pfb-aggregative-edge.
func TheoryAggregativeEdge(p *Problem) (Steps, error) {
	return theoryAggregative(p, (*Theorem).edgeSteps)
}

// theoryNetwork takes c = 2·c_min, near which the bound on the steps is largest.
func theoryNetwork(p *Problem, dualHalf func(*Theorem, float64) Steps) (Steps, error) {
	t, err := strongTheorem(p)
	if err != nil {
		return nil, err
	}
	gain := 1.0
	if len(t.couplings) > 1 {
		extended := t.extendedLipschitz()
		sum := extended + t.Lipschitz
		gain = 2 * (sum*sum/(4*t.Monotonicity) + extended) / t.graph.second
	}
	steps := dualHalf(t, diagonalMargin(t.networkStiffness(gain)))
	steps[Gain] = []float64{gain}
	return steps, nil
}

func theoryAggregative(p *Problem, dualHalf func(*Theorem, float64) Steps) (Steps, error) {
	t, err := strongTheorem(p)
	if err != nil {
		return nil, err
	}
	stiffness := t.aggregativeStiffness()
	if math.IsInf(stiffness, 1) {
		_, average := t.aggregativeLipschitz()
		return nil, fmt.Errorf("theory needs the paper's matrix Υ_a to be positive definite, but μ·λ₂ = %.3g is not above ℓ_u²/4 = %.3g; use auto, or a better connected graph",
			t.Monotonicity*t.graph.second, average*average/4)
	}
	margin := diagonalMargin(stiffness)
	steps := dualHalf(t, margin)
	steps[Gain], steps[Tracking] = []float64{1}, []float64{1 / margin}
	return steps, nil
}

// extendedLipschitz returns ℓ_p, which bounds F when each player has its own estimate.
func (t *Theorem) extendedLipschitz() float64 {
	largest := 0.0
	for _, block := range t.field.Blocks(t.scale) {
		largest = max(largest, block.Norm())
	}
	return min(largest, t.Lipschitz)
}

// networkStiffness returns θ_p²/μ_p, which is infinite unless c > c_min.
func (t *Theorem) networkStiffness(gain float64) float64 {
	n := float64(len(t.couplings))
	if n == 1 {
		return t.Lipschitz * t.Lipschitz / t.Monotonicity
	}
	extended := t.extendedLipschitz()
	theta := extended + 2*gain*slices.Max(t.graph.degrees)
	return theta * theta / leastEigenvalue(t.Monotonicity/n, (extended+t.Lipschitz)/(2*math.Sqrt(n)), gain*t.graph.second-extended)
}

// aggregativeLipschitz bounds F_i in the player's own decision and in the average.
func (t *Theorem) aggregativeLipschitz() (own, average float64) {
	n := float64(len(t.couplings))
	for _, block := range t.field.Blocks(t.scale) {
		own = max(own, block.Own)
		average = max(average, block.Rivals*n/math.Sqrt(max(n-1, 1)))
	}
	return own, average
}

// aggregativeStiffness returns θ_a/μ_a for c = 1, which is infinite unless Υ_a
// is positive definite. The paper's θ_a has 3λ₂ for the graph's part of a
// squared Lipschitz constant; that needs λ_N², so the larger is taken.
func (t *Theorem) aggregativeStiffness() float64 {
	if len(t.couplings) == 1 {
		return t.Lipschitz * t.Lipschitz / t.Monotonicity
	}
	own, average := t.aggregativeLipschitz()
	printed := max(4*own*own, 4*average*average+3*t.graph.second)
	decisionRow := own + math.Sqrt2*(average+t.graph.largest)
	direct := decisionRow*decisionRow + 2*t.graph.largest*t.graph.largest
	return max(printed, direct) / leastEigenvalue(t.Monotonicity, average/2, t.graph.second)
}

// leastEigenvalue returns that of [[a, b], [b, c]], or 0 if it is not positive.
func leastEigenvalue(a, b, c float64) float64 {
	if a <= 0 || a*c <= b*b {
		return 0
	}
	return (a*c - b*b) / ((a+c)/2 + math.Hypot((a-c)/2, b))
}
