package solvers

import (
	"math"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/topology"
)

func TestTheoryStepsByHand(t *testing.T) {
	// μ = 1, ℓ = 3, ‖A_i‖ = 2 and 0, d_i = 1, λ₂ = λ_N = 2.
	game := games.Affine{
		Players: make([]games.Block, 2), M: games.Dense([]float64{2, 1}, []float64{1, 2}),
		Shared: games.Shared{A: games.Dense([]float64{-2, 0}), B: []float64{1}},
	}
	const margin = 1.01 * 9 / 2
	for m, want := range map[*Method]Steps{
		&sdGENO: {"primal": {1.0 / 11, 1.0 / 9}, "dual": {1.0 / 12, 1.0 / 10}, "aux": {1.0 / 11}, "rho": {1}, "relax": {1}},
		&adGENO: {"relax": {0.99 * 1.5 / (1 + 3*math.Sqrt2)}},
		&pfb:    {"primal": {1 / (2 + margin), 1 / margin}, "aux": {1 / (2 + margin)}, "dual": {1 / (4 + margin), 1 / (2 + margin)}},
		// ℓ_p = √5, and c is twice c_min.
		&pfbNetworkNode: {"gain": {math.Pow(3+math.Sqrt(5), 2)/4 + math.Sqrt(5)}},
	} {
		p := stepProblem(t, m, game, topology.Spec{Type: "path"})
		p.MaxDelay = 3
		got, _ := mustChoose(t, m, p, "theory", nil)
		for key := range want {
			for i := range 2 {
				if math.Abs(got.at(key, i)/want.at(key, i)-1) > 1e-12 {
					t.Errorf("%s takes %s %v, want %v", m.Name, key, got[key], want[key])
				}
			}
		}
	}
}

func TestTheoryStepsPassAsExplicitOnes(t *testing.T) {
	forBuiltInMethods(t, func(t *testing.T, m *Method, p *Problem) {
		if m.Theory == nil {
			if _, _, err := m.Choose(p, "theory"); !input.Is(err) || !strings.Contains(err.Error(), "no bounds for "+m.Name) {
				t.Errorf("theory gives %v", err)
			}
			return
		}
		p.MaxDelay = 5
		steps, first := mustChoose(t, m, p, "theory", nil)
		if _, second := mustChoose(t, m, p, "auto", steps); first+second != "" {
			t.Errorf("theory's steps get the notice %q", first+second)
		}
	})
}

func TestTheoryIsRefusedWithItsReason(t *testing.T) {
	singular := games.Affine{Players: make([]games.Block, 2), M: games.Dense([]float64{1, 1}, []float64{1, 1})}
	ring := topology.Spec{Type: "ring"}
	for reason, c := range map[string]struct {
		m *Method
		p *Problem
	}{
		"merely monotone": {&sdGENO, stepProblem(t, &sdGENO, singular, ring)},
		"Υ_a":             {&pfbAggregativeEdge, stepProblem(t, &pfbAggregativeEdge, games.Preset{Name: "charging"}, ring)},
	} {
		if _, _, err := c.m.Choose(c.p, "theory"); !input.Is(err) || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want a refusal that says %q", err, reason)
		}
	}
}

func TestTheoryOwnsUpToAFixedOrder(t *testing.T) {
	p := stepProblem(t, &adGEED, anyMethodGame(), topology.Spec{Type: "path"})
	p.Independent = false
	if _, notice := mustChoose(t, &adGEED, p, "theory", nil); !strings.Contains(notice, "does not cover") {
		t.Errorf("the notice is %q", notice)
	}
}
