package stepsize

import (
	"math"
	"testing"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/topology"
)

// control starts sd-geno on one player with the given cost of x, at 0.
func control(t *testing.T, cost string) *Controller {
	t.Helper()
	game, err := games.Formula{Players: []games.FormulaPlayer{{Variables: []string{"x"}, Cost: cost}}}.Build()
	if err != nil {
		t.Fatal(err)
	}
	graph, err := topology.New(1, nil)
	if err != nil {
		t.Fatal(err)
	}
	solver := Solver{Name: "sd-geno", Keys: []string{Primal, Dual, Aux, Rho, Relax}, Auto: AutoGENO, Proof: Proof{Conditions: GENOConditions}}
	c, err := NewController(&solver, &Problem{Game: game, Graph: graph, Start: []float64{0}}, Auto)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func primalStep(c *Controller) float64 {
	return c.Steps().At(Primal, 0) * math.Pow(c.Steps().At(VariableScale, 0), 2)
}

func TestAnAffineGameIsMeasuredOnce(t *testing.T) {
	if next := control(t, "x^2 - x").Next(); next != math.MaxInt64 {
		t.Errorf("it is measured again at step %d", next)
	}
}

func TestMeasurementsThinOutWhileNothingChanges(t *testing.T) {
	c := control(t, "exp(x)")
	for want := int64(1); want < 1000; want *= 2 {
		if c.Next() != want || c.Observe(want, Point{X: []float64{0.1}}) {
			t.Fatalf("at step %d the steps are %v, and the next measurement is at %d", want, c.Steps(), c.Next())
		}
	}
}

func TestAStepGrowsFourfoldAtMost(t *testing.T) {
	c := control(t, "exp(x)")
	for _, want := range []float64{4, 16, math.Exp(3)} {
		if changed := c.Observe(c.Next(), Point{X: []float64{-3}}); changed != (want < 20) || changed && math.Abs(primalStep(c)/want-1) > 1e-6 {
			t.Fatalf("the step is %g, want %g", primalStep(c), want)
		}
	}
}

func TestStepsSettleEvenIfThePlayersDoNot(t *testing.T) {
	c, changes := control(t, "exp(x)"), 0
	for ; c.Next() < 1_000_000; changes++ {
		if !c.Observe(c.Next(), Point{X: []float64{float64((changes + 1) % 2)}}) {
			t.Fatalf("the steps stay %v", c.Steps())
		}
	}
	if changes > 170 {
		t.Errorf("%d changes in a million rounds", changes)
	}
}

func TestTheFirstStepStopsShortOfAPole(t *testing.T) {
	// The gradient is −999 at 0, and its slope there would allow a step of ½.
	if move := 999 * primalStep(control(t, "1/(1 - x) - 1000*x")); move >= 1 || move < 0.05 {
		t.Errorf("the first move is %g, and the pole is at 1", move)
	}
}
