package scenario

import (
	"slices"
	"strings"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// gameSpec is a game as a scenario describes it.
type gameSpec interface {
	Build() (*games.Game, error)
	// keys binds those of the game block, but for its seed.
	keys(keys)
}

// gameType is a value of game.type, or stands for the presets.
type gameType struct {
	name string
	form form[description]
	keys func(*description, keys)
}

// newGameType takes the keys method by name, so that the forms which it uses are initialised first.
func newGameType[S any, P interface {
	*S
	gameSpec
}](name string, specKeys func(P, keys)) gameType {
	describe := func(d *description, k keys) {
		if k.writing() {
			d.spec.keys(k)
		} else {
			spec := P(new(S))
			specKeys(spec, k)
			d.spec = spec
		}
		bind(k, "seed", &d.gameSeed, seed, "Fixes a preset's instance and a random graph. Default: the scenario's seed.")
	}
	return gameType{name, section(name, describe), describe}
}

var (
	presets   = newGameType("preset", (*presetSpec).keys)
	gameTypes = []gameType{
		newGameType("affine", (*affineSpec).keys), newGameType("cournot", (*cournotSpec).keys),
		newGameType("aggregative", (*aggregativeSpec).keys), newGameType("formula", (*formulaSpec).keys),
	}
	gameForm = newGameForm()
)

func newGameForm() form[Scenario] {
	f := form[Scenario]{
		schema: anyOf(presets.form.schema),
		read:   func(f field, s *Scenario) { s.readGame(f) },
		// The spec knows its own keys, so any type's form writes it.
		write: func(w *writer, s *Scenario) { presets.form.write(w, &s.description) },
	}
	for _, t := range gameTypes {
		f.schema.anyOf = append(f.schema.anyOf, t.form.schema)
	}
	return f.short(oneWord(games.PresetNames()...), func(string) string { return "preset" }).evenAbsent()
}

func (s *Scenario) readGame(f field) {
	s.gameSeed = s.Seed
	switch {
	case s.Game == nil:
		readGameSpec(f, &s.description)
		s.Game = s.buildGame(f)
	case len(s.Game.Players) == 0 || len(s.Game.Players) > limits.Players:
		f.fail("must have from 1 to %d players, not %d", limits.Players, len(s.Game.Players))
	case f.given():
		f.notice("game is ignored, since the program gives its own")
	}
	if f.err == nil {
		s.players = playersOf(s.Game)
		f.players = s.players
	}
}

func readGameSpec(f field, d *description) {
	if !f.given() {
		f.fail("is missing; the least that a scenario needs is a line such as game: {preset: cournot-async}")
	}
	known, names := presets.form.schema.names(), make([]string, len(gameTypes))
	for i, t := range gameTypes {
		known, names[i] = append(known, t.form.schema.names()...), t.name
	}
	slices.Sort(known)
	b := f.block(slices.Compact(known))
	chosen, owner := presets, "a preset"
	if kind := b.get("type"); !b.get("preset").given() {
		if preset, ok := input.Match(kind.text(), games.PresetNames()); ok {
			kind.fail("%s is a preset, not a type; write preset: %[1]s", preset)
		}
		if !kind.given() {
			b.fail("needs a preset, or one of the types %s", strings.Join(names, ", "))
		}
		name := kind.choice(names)
		if f.err != nil {
			return
		}
		chosen, owner = gameTypes[slices.Index(names, name)], "a game of type "+name
	}
	// Unlike in other blocks, a key of another type is an error: dropping it would change the answer.
	own := chosen.form.schema.names()
	for _, key := range b.keys {
		if value := b.get(key); value.given() && !slices.Contains(own, key) {
			value.fail("is not a key of %s", owner)
		}
	}
	f.variables = 0
	chosen.keys(d, keys{in: b, all: chosen.form.schema})
}

func (d *description) buildGame(f field) *games.Game {
	if f.err != nil {
		return nil
	}
	preset, isPreset := d.spec.(*presetSpec)
	if isPreset {
		preset.Seed = d.gameSeed
	}
	game, err := d.spec.Build()
	if f.check(err); err != nil {
		return nil
	}
	checkVariables(f, game.Size())
	if isPreset {
		preset.Players, preset.Markets = len(game.Players), len(game.Market.Slope)
	}
	return game
}

func bindGameType(k keys, name, about string) {
	bind(k, "type", &name, choice[string](name).required(), about)
}

func checkVariables(f field, variables int) {
	if variables > limits.Variables {
		f.fail("has %d variables or more, and the limit is %d", variables, limits.Variables)
	}
}

// countVariables adds those of a player that is being read, before any is allocated.
func countVariables(k keys, variables int) {
	if k.reading() {
		k.in.variables += variables
		checkVariables(*k.in.parent, k.in.variables)
	}
}

type presetSpec struct{ games.Preset }

func (p *presetSpec) keys(k keys) {
	bind(k, "preset", &p.Name, choice[string](games.PresetNames()...).required(), "A random instance of a paper's game.")
	bind(k, "players", &p.Players, whole(1, limits.Players), "Default: the paper's number.")
	bind(k, "markets", &p.Markets, whole(1, limits.Rows), "The number of markets or slots. Default: the paper's.")
	bind(k, "max_markets", &p.MaxMarkets, whole(1, limits.Rows).optional(), "The most markets that one firm serves.")
	bindEquality(k, &p.Equality)
	bindNoise(k.writtenIf(p.Noiseless || len(p.Noise) > 0), &p.Noise)
	if !k.reading() {
		return
	}
	p.Noiseless = k.get("noise").given() && len(p.Noise) == 0
	perPlayer := min(p.Markets, p.MaxMarkets)
	if p.Name == "charging" {
		perPlayer = p.Markets
	}
	checkVariables(*k.in.field, p.Players*perPlayer)
}
