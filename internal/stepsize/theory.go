package stepsize

import (
	"fmt"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/analysis"
)

// Theorem holds what the papers' bounds are stated in, under the scales in steps.
type Theorem struct {
	*Problem
	field *analysis.Field
	// tangent is the game with each constraint replaced by its tangent.
	tangent *games.Game
	scale   []float64
	analysis.Constants
	// couplings holds ‖A_i‖.
	couplings []float64
	graph     laplacian
}

func newTheorem(p *Problem, steps Steps) *Theorem {
	at := p.point()
	t := &Theorem{Problem: p, field: analysis.At(p.Game, at, nil), tangent: analysis.Tangent(p.Game, at.X), scale: analysis.Unscaled(p.Game)}
	for a := range t.scale {
		t.scale[a] *= steps.At(VariableScale, a)
	}
	t.Constants = t.field.Constants(t.scale)
	rowScale := append(steps.spread(RowScale, len(p.Game.Rows)), slices.Repeat([]float64{1}, analysis.OwnConstraints(p.Game))...)
	t.couplings = analysis.Couplings(t.tangent, rowScale, t.scale)
	t.graph = measureLaplacian(p, steps.At(Weight, 0))
	return t
}

// strongTheorem refuses a game that no theorem covers.
func strongTheorem(p *Problem) (*Theorem, error) {
	t := newTheorem(p, nil)
	if t.Verdict != analysis.StronglyMonotone {
		return nil, fmt.Errorf("theory needs a strongly monotone game, and this one is %v; use auto", t.Verdict)
	}
	if t.Lipschitz == 0 {
		// Every variable is fixed, so any constants hold.
		t.Monotonicity, t.Lipschitz = 1, 1
	}
	return t, nil
}

func (m *Solver) whyNoTheory() string {
	if m.NoTheory == "" {
		return "theory has no bounds for " + m.Name
	}
	return "theory has no bounds for " + m.Name + ": " + m.NoTheory
}

// asyncBound returns R = N·p_min / (2·delay·√p_min + 1), or 1 under a barrier.
func (p *Problem) asyncBound() float64 {
	if p.Shares == nil {
		return 1
	}
	least := slices.Min(p.Shares)
	return float64(len(p.Shares)) * least / (2*float64(p.MaxDelay)*math.Sqrt(least) + 1)
}

// TheoryGENO follows Theorems 2 to 4 of Cenedese et al., with ϑ = 1/χ and ρ = 1.
func TheoryGENO(p *Problem) (Steps, error) {
	t, err := strongTheorem(p)
	if err != nil {
		return nil, err
	}
	n, theta := len(t.couplings), max(t.Lipschitz*t.Lipschitz/t.Monotonicity, t.graph.largest)
	return Steps{
		Primal: tabulate(n, func(i int) float64 { return 1 / (t.couplings[i] + theta) }),
		Dual:   tabulate(n, func(i int) float64 { return 1 / (t.graph.degrees[i] + t.couplings[i] + theta) }),
		Aux:    {1 / (2 + theta)},
		Rho:    {1},
		Relax:  {min(1, 0.99*1.5*p.asyncBound())},
	}, nil
}

// diagonalMargin returns Franci and Grammatico's τ, just above 1/(2β).
func diagonalMargin(stiffness float64) float64 { return 1.01 * stiffness / 2 }

// TheoryPFB follows Assumption 6 of Franci and Grammatico (2020).
func TheoryPFB(p *Problem) (Steps, error) {
	t, err := strongTheorem(p)
	if err != nil {
		return nil, err
	}
	steps := t.nodeSteps(diagonalMargin(max(t.Lipschitz*t.Lipschitz/t.Monotonicity, 2*slices.Max(t.graph.degrees))))
	steps[Relax] = []float64{1}
	return steps, nil
}

// nodeSteps make each row of Φ exceed its off-diagonal sum by the margin.
func (t *Theorem) nodeSteps(margin float64) Steps {
	n := len(t.couplings)
	steps := t.gershgorinSteps(margin, func(i int) float64 { return 2 * t.graph.degrees[i] })
	steps[Aux] = tabulate(n, func(i int) float64 { return 1 / (margin + 2*t.graph.degrees[i]) })
	return steps
}

// edgeSteps are nodeSteps with the incidence matrix in place of L, and one ν.
func (t *Theorem) edgeSteps(margin float64) Steps {
	sums, most := make([]float64, len(t.couplings)), 0.0
	for i := range sums {
		_, weights := t.Graph.Neighbours(i)
		for _, w := range weights {
			sums[i] += math.Sqrt(w)
			// An edge's own row sums to 2√w, which the paper's bound can miss.
			most = max(most, sums[i], 2*math.Sqrt(w))
		}
	}
	steps := t.gershgorinSteps(margin, func(i int) float64 { return sums[i] })
	steps[Aux] = []float64{1 / (margin + most)}
	return steps
}

func (t *Theorem) gershgorinSteps(margin float64, consensus func(i int) float64) Steps {
	n, sums := len(t.couplings), make([]float64, len(t.tangent.Rows))
	primal, dual := make([]float64, n), make([]float64, n)
	for i := range n {
		column, row := largestSums(t.tangent.Players[i].A, sums)
		primal[i], dual[i] = 1/(margin+column), 1/(margin+row+consensus(i))
	}
	return Steps{Primal: primal, Dual: dual}
}

// largestSums returns the largest absolute column and row sum of A_i. It needs
// rowSums at 0, and leaves it so.
func largestSums(a []games.Entry, rowSums []float64) (column, row float64) {
	sum := 0.0
	for k, e := range a {
		if k > 0 && e.Col != a[k-1].Col {
			sum = 0
		}
		sum += math.Abs(e.Value)
		rowSums[e.Row] += math.Abs(e.Value)
		column, row = max(column, sum), max(row, rowSums[e.Row])
	}
	for _, e := range a {
		rowSums[e.Row] = 0
	}
	return column, row
}
