package solvers

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/topology"
)

// stepProblem poses a game on a graph, with uniform activation if the method needs one.
func stepProblem(tb testing.TB, m *Method, spec interface{ Build() (*games.Game, error) }, shape topology.Spec) *Problem {
	tb.Helper()
	game, err := spec.Build()
	if err != nil {
		tb.Fatal(err)
	}
	n := len(game.Players)
	graph, err := shape.Build(n, 1, func(i int) []int { return game.Players[i].Cost.Rivals() })
	if err != nil {
		tb.Fatal(err)
	}
	p := &Problem{Game: game, Graph: graph}
	if m.Exchanges == 0 {
		p.Shares, p.Independent = slices.Repeat([]float64{1 / float64(n)}, n), true
	}
	return p
}

// anyMethodGame fits every solver, and is curved enough for every theorem.
func anyMethodGame() games.Aggregative {
	one, two := 1.0, 2.0
	return games.Aggregative{
		Slots: []games.Market{{Price: 9, Slope: 1, Capacity: &one}, {Price: 7, Slope: 0.5, Capacity: &two}},
		Players: []games.Agent{
			{Quadratic: []float64{1, 3}}, {Quadratic: []float64{2, 5}},
			{Quadratic: []float64{1.5, 4}, Local: games.Local{Budget: &games.Budget{Max: 2}}},
		},
		Equality: true,
	}
}

func forBuiltInMethods(t *testing.T, test func(*testing.T, *Method, *Problem)) {
	for _, name := range Names() {
		m, _ := Lookup(name)
		if !m.BuiltIn() {
			continue
		}
		t.Run(name, func(t *testing.T) { test(t, m, stepProblem(t, m, anyMethodGame(), topology.Spec{Type: "path"})) })
	}
}

func mustChoose(tb testing.TB, m *Method, p *Problem, rule string, given Steps) (Steps, string) {
	tb.Helper()
	posed := *p
	posed.Given = given
	steps, notices, err := m.Choose(&posed, rule)
	if err != nil {
		tb.Fatal(err)
	}
	return steps, strings.Join(notices, "\n")
}

func TestBadStepsAreRefusedByKey(t *testing.T) {
	p := stepProblem(t, &sdGENO, anyMethodGame(), topology.Spec{Type: "path"})
	for _, c := range []struct {
		given      Steps
		key, cause string
	}{
		{Steps{"gain": {1}}, "gain", "its keys are primal, dual, aux, rho, relax, weight"},
		{Steps{"relax": {1, 1, 1}}, "relax", "one number for all"},
		{Steps{"primal": {1, 1}}, "primal", "one per player (3)"},
		{Steps{"primal": {}}, "primal", "has 0 entries"},
		{Steps{"row_scale": {1, 1, 1}}, "row_scale", "one per shared row (2)"},
		{Steps{"dual": {1, 0, 1}}, "dual[2]", "positive and finite"},
		{Steps{"aux": {math.NaN()}}, "aux", "positive and finite"},
		{Steps{"weight": {math.Inf(1)}}, "weight", "positive and finite"},
		{Steps{"optimism": {-1}}, "optimism", "not negative"},
	} {
		p.Given = c.given
		_, _, err := sdGENO.Choose(p, "auto")
		var bad *input.Error
		if !errors.As(err, &bad) || bad.Key != "solver.steps."+c.key || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%v gives %v, want %s: … %s", c.given, err, c.key, c.cause)
		}
	}
}

func TestAFullMapIsUsedExactly(t *testing.T) {
	forBuiltInMethods(t, func(t *testing.T, m *Method, p *Problem) {
		given := Steps{}
		for _, key := range m.Keys {
			given[key.Name] = []float64{0.9}
		}
		steps, notice := mustChoose(t, m, p, "auto", given)
		if !reflect.DeepEqual(steps, given) {
			t.Errorf("%v became %v", given, steps)
		}
		if !strings.Contains(notice, "beyond the proven bounds") {
			t.Errorf("far too long steps get the notice %q", notice)
		}
	})
}

func TestChosenStepsReplayUnchanged(t *testing.T) {
	forBuiltInMethods(t, func(t *testing.T, m *Method, p *Problem) {
		steps, notice := mustChoose(t, m, p, "auto", nil)
		proven := m.Name == "sd-geno" || m.Name == "pfb"
		if strings.Contains(notice, "heuristic") == proven {
			t.Errorf("auto has the notice %q", notice)
		}
		replayed, notice := mustChoose(t, m, p, "auto", steps)
		if !reflect.DeepEqual(replayed, steps) {
			t.Errorf("%v became %v", steps, replayed)
		}
		if proven && notice != "" {
			t.Errorf("proven steps get the notice %q", notice)
		}
	})
}

func TestAPartialMapKeepsItsValuesAndUnits(t *testing.T) {
	forBuiltInMethods(t, func(t *testing.T, m *Method, p *Problem) {
		keys := []string{"weight", "row_scale", "variable_scale"}
		for _, key := range m.Keys {
			keys = append(keys, key.Name)
		}
		for _, key := range keys {
			steps, _ := mustChoose(t, m, p, "auto", Steps{key: {0.01}})
			if !slices.Equal(steps[key], []float64{0.01}) || slices.ContainsFunc(m.Keys, func(k Key) bool { return steps[k.Name] == nil }) {
				t.Errorf("giving %s yields %v", key, steps)
			}
			if key == "primal" && steps["variable_scale"] != nil || key == "dual" && steps["row_scale"] != nil {
				t.Errorf("%s is not in the game's units in %v", key, steps)
			}
		}
	})
}

func TestAutoFitsTheOtherStepsToAGivenOne(t *testing.T) {
	for _, m := range []*Method{&sdGENO, &pfb, &adagnes} {
		p := stepProblem(t, m, anyMethodGame(), topology.Spec{Type: "path"})
		for _, given := range []Steps{{"primal": {0.01}}, {"dual": {50}}, {"dual": {0.01}}, {"aux": {30}}, {"weight": {30}}} {
			if steps, notice := mustChoose(t, m, p, "auto", given); notice != "" {
				t.Errorf("%s with %v takes %v: %s", m.Name, given, steps, notice)
			}
		}
	}
}

func TestAMethodWithoutAutoNeedsEveryKey(t *testing.T) {
	m := &Method{Name: "mine", Exchanges: 1, Keys: []Key{{Name: "size"}, {Name: "damping"}}}
	p := stepProblem(t, m, anyMethodGame(), topology.Spec{Type: "path"})
	p.Given = Steps{"size": {1}}
	if _, _, err := m.Choose(p, "auto"); !input.Is(err) || !strings.Contains(err.Error(), "give damping") {
		t.Errorf("got %v", err)
	}
}

func TestAUsersOwnKeysTakeAnyFiniteNumber(t *testing.T) {
	m := &Method{Name: "mine", Exchanges: 1, Keys: []Key{{Name: "Momentum 2"}, {Name: "bias", PerPlayer: true}, {Name: "weight"}}}
	p := stepProblem(t, m, anyMethodGame(), topology.Spec{Type: "path"})
	given := Steps{"Momentum 2": {0}, "bias": {-1, 0, 1}, "weight": {1}}
	if steps, _ := mustChoose(t, m, p, "auto", given); !reflect.DeepEqual(steps, given) {
		t.Errorf("%v became %v", given, steps)
	}
	for key, value := range map[string]float64{"bias": math.NaN(), "row_scale": 0} {
		p.Given = Steps{key: {value}}
		if _, _, err := m.Choose(p, "auto"); !input.Is(err) || !strings.Contains(err.Error(), "finite, not") {
			t.Errorf("%s = %v gives %v", key, value, err)
		}
	}
}

func TestAutoIsFiniteOnDegenerateGames(t *testing.T) {
	pair, fixed := make([]games.Block, 2), games.Block{Local: games.Local{Lower: []float64{1}, Upper: []float64{1}}}
	zeroRow := games.Shared{Aeq: games.Dense([]float64{0, 0}), Beq: []float64{0}}
	for name, spec := range map[string]games.Affine{
		"one player": {Players: pair[:1], M: games.Dense([]float64{2})},
		"constant":   {Players: pair, M: games.Dense([]float64{0, 0}, []float64{0, 0}), Shared: zeroRow},
		"rotation":   {Players: pair, M: games.Dense([]float64{0, 1}, []float64{-1, 0})},
		"concave":    {Players: pair, M: games.Dense([]float64{-1, 0}, []float64{0, -1})},
		"all fixed":  {Players: []games.Block{fixed, fixed}, M: games.Dense([]float64{1, 0}, []float64{0, 1}), Shared: zeroRow},
		"huge":       {Players: pair, M: games.Dense([]float64{1e100, 1}, []float64{1, 1e-90})},
	} {
		for _, m := range []*Method{&adGENO, &adagnes, &pfb, &pfbNetworkNode, &pfbNetworkEdge, &douglasRachford} {
			if _, _, err := m.Choose(stepProblem(t, m, spec, topology.Spec{Type: "path"}), "auto"); err != nil {
				t.Errorf("%s on %s: %v", m.Name, name, err)
			}
		}
	}
}

func TestBatchNotices(t *testing.T) {
	noisy, exact := &games.Game{Noisy: true}, &games.Game{}
	for _, c := range []struct {
		m      *Method
		game   *games.Game
		given  *Batch
		notice string
	}{
		{&pfb, noisy, nil, ""},
		{&pfb, exact, nil, ""},
		{&douglasRachford, noisy, nil, ""},
		{&douglasRachford, exact, nil, ""},
		{&pfbNetworkEdge, noisy, &Batch{Scale: 1, Power: 1.1}, ""},
		{&pfbNetworkEdge, noisy, &Batch{Scale: 1, Power: 1}, "power above 1"},
		{&pfb, noisy, &Batch{Base: 100, Power: 3}, "positive scale"},
		{&douglasRachford, exact, &Batch{Scale: 1, Power: 2}, "power above 2"},
		{&adGENO, noisy, nil, "no theorem"},
		{&sdGENO, exact, &Batch{Base: 5}, "not used"},
	} {
		batch, notices := c.m.ChooseBatch(c.game, c.given)
		if got := strings.Join(notices, "\n"); !strings.Contains(got, c.notice) || c.notice == "" && got != "" {
			t.Errorf("%s with %+v has the notice %q, want %q", c.m.Name, c.given, got, c.notice)
		}
		if c.given != nil && batch != *c.given {
			t.Errorf("%+v became %+v", *c.given, batch)
		}
	}
}

func BenchmarkChoose(b *testing.B) {
	for _, c := range []struct {
		name   string
		m      *Method
		preset games.Preset
		graph  topology.Spec
	}{
		{"cournot-8", &adGENO, games.Preset{Name: "cournot-async"}, topology.Spec{Type: "competition"}},
		{"cournot-2000", &adGENO, games.Preset{Name: "cournot-async", Players: 2000}, topology.Spec{Type: "competition"}},
		{"charging-100000", &pfbAggregativeEdge, games.Preset{Name: "charging", Players: 100_000}, topology.Spec{Type: "regular", Degree: 4}},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				// A graph keeps its spectrum, so each turn needs a new one.
				b.StopTimer()
				p := stepProblem(b, c.m, c.preset, c.graph)
				b.StartTimer()
				mustChoose(b, c.m, p, "auto", nil)
			}
		})
	}
}

func TestRelaxFollowsTheSchedule(t *testing.T) {
	second := delays.Distribution{Type: delays.Constant, Value: 1}
	for name, c := range map[string]struct {
		schedule func(*Problem)
		want     float64
	}{
		"no delay":      {func(*Problem) {}, 1},
		"two rounds":    {func(p *Problem) { p.MaxDelay = 6 }, 1.0 / 5},
		"half lost":     {func(p *Problem) { p.Loss = 0.5 }, 1.0 / 2},
		"bursts":        {func(p *Problem) { p.Sequence = []int{0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2} }, 1.0 / 3},
		"a loose bound": {func(p *Problem) { p.MaxDelay, p.Clock = 600, &delays.Clock{Compute: second, Latency: second} }, 1.0 / 5},
	} {
		p := stepProblem(t, &adGENO, anyMethodGame(), topology.Spec{Type: "path"})
		c.schedule(p)
		if steps, _ := mustChoose(t, &adGENO, p, "auto", nil); math.Abs(steps.at("relax", 0)-c.want) > 1e-12 {
			t.Errorf("with %s relax is %v, want %v", name, steps["relax"], c.want)
		}
	}
}
