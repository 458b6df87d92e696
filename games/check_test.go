package games

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/internal/input"
)

func TestBadInputNamesItsKeyAndCause(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	cournot := func(change func(*Cournot, *Firm)) builder {
		spec := Cournot{Markets: make([]Market, 2), Players: []Firm{{Markets: []int{0}}, {Markets: []int{0, 1}}}}
		change(&spec, &spec.Players[1])
		return spec
	}
	local := func(keys Local) builder { return cournot(func(_ *Cournot, f *Firm) { f.Local = keys }) }
	noise := func(name string, n Noise) builder {
		return cournot(func(c *Cournot, _ *Firm) { c.Noise = map[string]Noise{name: n} })
	}
	affine := func(change func(*Affine)) builder {
		spec := threeBlocks()
		change(&spec)
		return spec
	}
	rivals := func(list ...int) builder {
		gradient := func(_, _ []float64, _ [][]float64) {}
		return Custom{Players: []CustomPlayer{{Gradient: gradient, Rivals: list}, {Gradient: gradient}, {Gradient: gradient}}}
	}
	for _, c := range []struct {
		spec       builder
		key, cause string
	}{
		{local(Local{Lower: []float64{0, 0, 0}}), "players[2].lower", "has 3 entries"},
		{local(Local{Lower: []float64{0, nan}}), "players[2].lower[2]", "NaN"},
		{local(Local{Lower: []float64{inf}}), "players[2].lower", "+Inf"},
		{local(Local{Upper: []float64{nan}}), "players[2].upper", "NaN"},
		{local(Local{Lower: []float64{2}, Upper: []float64{3, 1}}), "players[2].lower", "2 is above the upper bound 1"},
		{local(Local{Upper: []float64{-1}}), "players[2].upper", "default lower bound 0"},
		{local(Local{L1: []float64{1, -1}}), "players[2].l1[2]", "negative"},
		{local(Local{Budget: &Budget{2, 1}}), "players[2].budget", "min 2 is above max 1"},
		{local(Local{Budget: &Budget{0, nan}}), "players[2].budget", "NaN"},
		{local(Local{Upper: []float64{1}, Budget: &Budget{3, 3}}), "players[2].budget", "upper bounds add up to 2"},
		{local(Local{Budget: &Budget{-inf, -1}}), "players[2].budget", "lower bounds add up to 0"},
		{local(Local{Constraints: LocalRows{A: [][]float64{{1}}, B: []float64{1}}}), "players[2].local.A[1]", "has 1 entries"},
		{local(Local{Constraints: LocalRows{Aeq: [][]float64{{1, inf}}}}), "players[2].local.Aeq[1][2]", "finite"},
		{local(Local{Constraints: LocalRows{A: [][]float64{{1, 1}}}}), "players[2].local.A", "without b"},
		{local(Local{Budget: &Budget{2, 2}, Constraints: LocalRows{A: [][]float64{{1, 2}}, B: []float64{1}}}), "players[2].local", "empty"},
		{cournot(func(c *Cournot, _ *Firm) { c.Players = nil }), "players", "at least one"},
		{cournot(func(c *Cournot, _ *Firm) { c.Markets = nil }), "markets", "at least one"},
		{cournot(func(c *Cournot, _ *Firm) { c.Markets[1].Slope = inf }), "markets[2].slope", "finite"},
		{cournot(func(c *Cournot, _ *Firm) { c.Markets[0].Capacity = &nan }), "markets[1].capacity", "NaN"},
		{cournot(func(c *Cournot, _ *Firm) { c.Markets[0].Capacity, c.Equality = &inf, true }), "markets[1].capacity", "finite"},
		{cournot(func(c *Cournot, f *Firm) { c.Players[0].Name, f.Name = "a", "a" }), "players[2]", "already"},
		{cournot(func(_ *Cournot, f *Firm) { f.Markets = nil }), "players[2].markets", "at least one"},
		{cournot(func(_ *Cournot, f *Firm) { f.Markets[1] = 2 }), "players[2].markets[2]", "no market 3"},
		{cournot(func(_ *Cournot, f *Firm) { f.Markets[1] = 0 }), "players[2].markets[2]", "market 1 is listed twice"},
		{cournot(func(_ *Cournot, f *Firm) { f.Efficiency = []float64{1, 1, 1} }), "players[2].efficiency", "has 3 entries"},
		{cournot(func(_ *Cournot, f *Firm) { f.Quadratic = []float64{math.MaxFloat64} }), "players[2]", "overflows"},
		{noise("q", Noise{Type: "normal"}), "noise.q", "price, slope, quadratic, linear"},
		{noise("price", Noise{Type: "cauchy"}), "noise.price.type", "cauchy"},
		{noise("price", Noise{Type: "normal", Std: -1}), "noise.price.std", "at least 0"},
		{noise("price", Noise{Type: "uniform", Std: 1}), "noise.price.std", "takes half_width"},
		{noise("price", Noise{Type: "empirical"}), "noise.price.samples", "at least 2"},
		{noise("price", Noise{Type: "empirical", Samples: []float64{1, nan}}), "noise.price.samples[2]", "NaN"},
		{Aggregative{Players: make([]Agent, 1)}, "slots", "at least one"},
		{Aggregative{Slots: make([]Market, 3), Players: []Agent{{Linear: []float64{1, 2}}}}, "players[1].linear", "per slot (3)"},
		{affine(func(a *Affine) { a.Players[1].Size = -1 }), "players[2].size", "not -1"},
		{affine(func(a *Affine) { a.Players[1].Size = 1e7 }), "M", "is 4×4"},
		{affine(func(a *Affine) { a.Players[0].Size = 3 }), "players[1].variables", "has 2 names"},
		{affine(func(a *Affine) { a.M = Dense([]float64{1, 2}, []float64{1}) }), "M[2]", "first row has 2"},
		{affine(func(a *Affine) { a.M.Entries[2].Value = nan }), "M[1][4]", "NaN"},
		{affine(func(a *Affine) { a.M.Entries[2].Col = 4 }), "M", "(1, 5) is outside"},
		{affine(func(a *Affine) { a.Q = a.Q[:3] }), "q", "has 3 entries"},
		{affine(func(a *Affine) { a.A = Dense([]float64{1}) }), "A", "has 1 columns"},
		{affine(func(a *Affine) { a.A.Rows = 2e9 }), "A", "has 2000000000 rows"},
		{affine(func(a *Affine) { a.B = []float64{1, inf} }), "b[2]", "finite"},
		{affine(func(a *Affine) { a.Aeq = Matrix{} }), "beq", "without Aeq"},
		{affine(func(a *Affine) { a.RowNames = a.RowNames[:1] }), "rows", "has 1 names"},
		{affine(func(a *Affine) { a.Noise = map[string]Noise{"price": {Type: "normal"}} }), "noise.price", "noise on q"},
		{Custom{Players: make([]CustomPlayer, 1)}, "players[1].gradient", "needs"},
		{rivals(3), "players[1].rivals[1]", "between 0 and 2"},
		{rivals(0), "players[1].rivals[1]", "own"},
		{rivals(2, 1), "players[1].rivals[2]", "must rise"},
		{Preset{Name: "bertrand"}, "preset", "cournot-async"},
		{Preset{Name: "charging", Players: -1}, "players", "between"},
		{Preset{Name: "charging", Players: 1e6, Markets: 1e6}, "players", "more than"},
		{Preset{Name: "charging", Markets: -1}, "markets", "between"},
		{Preset{Name: "charging", MaxMarkets: 2}, "max_markets", "Cournot"},
		{Preset{Name: "cournot-dr", Players: 2, MaxMarkets: 2}, "max_markets", "cannot serve all 5"},
	} {
		_, err := c.spec.Build()
		var bad *input.Error
		if !errors.As(err, &bad) || bad.Key != c.key || !strings.Contains(bad.Cause.Error(), c.cause) {
			t.Errorf("got %v, want an input error at %s about %q", err, c.key, c.cause)
		}
	}
}
