package scenario

import (
	"cmp"
	"math"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/limits"
)

// gameSpec is a game's description, which can be built and written out again.
type gameSpec interface {
	Build() (*games.Game, error)
	// write adds the keys of the game block, but for its seed.
	write(*writer)
}

func (s *Scenario) readGame(f field) {
	s.gameSeed = s.Seed
	if s.Game != nil {
		if f.given() {
			f.notice("game is ignored, since the program gives its own")
		}
		if len(s.Game.Players) == 0 || len(s.Game.Players) > limits.Players {
			f.fail("must have from 1 to %d players, not %d", limits.Players, len(s.Game.Players))
		}
		return
	}
	if !f.given() {
		f.fail("is missing; the least that a scenario needs is a line such as game: {preset: cournot-async}")
	}
	b := f.block(slices.Concat(gameTypes.keys(), []string{"preset", "max_markets"}))
	s.gameSeed = b.get("seed").seedOr(s.Seed)
	if b.get("preset").given() {
		s.spec = s.readPreset(b)
	} else {
		s.spec = readFamily(b)
	}
	if f.err != nil {
		return
	}
	var err error
	s.Game, err = s.spec.Build()
	if f.check(err); err != nil {
		return
	}
	checkVariables(f, s.Game.Size())
	if preset, ok := s.spec.(presetSpec); ok {
		preset.Players, preset.Markets = len(s.Game.Players), len(s.Game.Market.Slope)
		s.spec = preset
	}
}

func readFamily(b block) gameSpec {
	kind := b.get("type")
	if preset, ok := text.Match(kind.text(), games.PresetNames()); ok {
		kind.fail("%s is a preset, not a type; write preset: %[1]s", preset)
	}
	if !kind.given() {
		b.fail("needs a preset, or a type: affine, cournot, aggregative or formula")
	}
	name := kind.choice(gameTypes.names())
	// Unlike in other blocks, a key of another type is an error: dropping it would change the answer.
	b.allowOnly(gameTypes.keysOf(name), "a game of type "+name)
	switch name {
	case "affine":
		return readAffine(b)
	case "cournot":
		return readCournot(b)
	case "aggregative":
		return readAggregative(b)
	}
	return readFormula(b)
}

func (b block) allowOnly(keys []string, owner string) {
	for _, key := range b.keys {
		if value := b.get(key); value.given() && !slices.Contains(keys, key) {
			value.fail("is not a key of %s", owner)
		}
	}
}

func checkVariables(f field, variables int) {
	if variables > limits.Variables {
		f.fail("has %d variables or more, and the limit is %d", variables, limits.Variables)
	}
}

// playersIn reads each entry of game.players.
func playersIn[T any](f field, keys []string, read func(block) T) []T {
	f.required().length(limits.Players)
	return listOf(f, func(item field) T { return read(item.block(keys)) })
}

type presetSpec struct{ games.Preset }

func (s *Scenario) readPreset(b block) presetSpec {
	b.allowOnly(presetKeys, "a preset")
	preset := games.Preset{
		Name:       b.get("preset").choice(games.PresetNames()),
		Players:    b.get("players").count(1, limits.Players),
		Markets:    b.get("markets").count(1, limits.Rows),
		MaxMarkets: b.get("max_markets").count(1, limits.Rows),
		Equality:   b.get("equality").boolean(),
		Seed:       s.gameSeed,
		Noise:      readNoises(b.get("noise")),
	}
	preset.Noiseless = b.get("noise").given() && len(preset.Noise) == 0
	perPlayer := min(preset.Markets, preset.MaxMarkets)
	if preset.Name == "charging" {
		perPlayer = preset.Markets
	}
	checkVariables(*b.field, preset.Players*perPlayer)
	if b.err == nil {
		var err error
		s.graph, err = preset.Graph()
		b.check(err)
	}
	return presetSpec{preset}
}

func (p presetSpec) write(w *writer) {
	w.key("preset").text(p.Name)
	w.key("players").count(p.Players)
	w.key("markets").count(p.Markets)
	w.countIfSet("max_markets", p.MaxMarkets)
	w.key("equality").boolean(p.Equality)
	if p.Noiseless || len(p.Noise) > 0 {
		w.noises(p.Noise)
	}
}

func readLocal(b block) games.Local {
	local := games.Local{
		Name:   b.get("name").label(),
		Lower:  b.get("lower").bounds(math.Inf(-1)),
		Upper:  b.get("upper").bounds(math.Inf(1)),
		L1:     b.get("l1").vector(),
		Budget: readBudget(b.get("budget")),
	}
	if rows := b.get("local"); rows.given() {
		b := rows.block(localKeys)
		local.Constraints = games.LocalRows{
			A: b.get("A").denseRows(), B: b.get("b").rightSide(), Aeq: b.get("Aeq").denseRows(), Beq: b.get("beq").rightSide(),
		}
	}
	return local
}

func readBudget(f field) *games.Budget {
	switch {
	case !f.given():
		return nil
	case f.is(tree.Scalar):
		return &games.Budget{Min: f.number(), Max: f.number()}
	case f.is(tree.List):
		f.fail("must be a number or {min, max}, not a list")
	}
	b := f.block(budgetKeys)
	return &games.Budget{Min: b.get("min").extendedOr(math.Inf(-1)), Max: b.get("max").extendedOr(math.Inf(1))}
}

// local writes the keys that every player has. lower is the game type's default bound.
func (w *writer) local(local *games.Local, lower float64) {
	w.name(local.Name)
	w.key("lower").vectorOr(local.Lower, lower)
	w.key("upper").vectorOr(local.Upper, math.Inf(1))
	w.key("l1").vectorOr(local.L1, 0)
	if budget := local.Budget; budget != nil {
		w.key("budget").object(func() {
			w.key("min").number(budget.Min)
			w.key("max").number(budget.Max)
		})
	}
	if rows := &local.Constraints; len(rows.A)+len(rows.Aeq) > 0 {
		w.key("local").object(func() {
			w.rows("A", games.Dense(rows.A...), "b", rows.B)
			w.rows("Aeq", games.Dense(rows.Aeq...), "beq", rows.Beq)
		})
	}
}

func readNoises(f field) map[string]games.Noise {
	if !f.given() || f.says("none") || f.says("false") || f.says("off") {
		return nil
	}
	f.expect(tree.Map, "none, or a map such as {price: {type: normal, std: 0.5}}")
	b, noises := f.block(noiseKeys), make(map[string]games.Noise)
	for _, key := range b.keys {
		if value := b.get(key); value.given() && !value.says("none") {
			noises[key] = readNoise(value.block(noiseTypes.keys()), noiseTypes)
		}
	}
	return noises
}

func readNoise(b block, types variants) games.Noise {
	noise := games.Noise{Type: cmp.Or(b.get("type").choice(types.names()), types.implied(b, "std", "half_width", "samples", "file"))}
	if noise.Type == "" {
		b.get("type").missingChoice(types.names())
	}
	switch b = types.narrow(b, noise.Type); noise.Type {
	case "normal":
		noise.Std = b.get("std").required().nonNegative()
	case "uniform":
		noise.HalfWidth = b.get("half_width").required().nonNegative()
	case "empirical":
		noise.Samples = b.inlineOrFile("samples")
	}
	return noise
}

func (w *writer) noises(noises map[string]games.Noise) {
	if w.key("noise"); len(noises) == 0 {
		w.text("none")
		return
	}
	writeSorted(w, noises, func(noise games.Noise) { w.object(func() { w.noise(noise) }) })
}

func (w *writer) noise(noise games.Noise) {
	switch w.key("type").text(noise.Type); noise.Type {
	case "normal":
		w.key("std").number(noise.Std)
	case "uniform":
		w.key("half_width").number(noise.HalfWidth)
	default:
		w.key("samples").numbers(noise.Samples)
	}
}
