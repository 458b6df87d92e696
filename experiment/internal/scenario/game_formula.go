package scenario

import (
	"math"

	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/limits"
)

type formulaSpec struct{ games.Formula }

func readFormula(b block) formulaSpec {
	if noise := b.get("noise"); len(readNoises(noise)) > 0 {
		noise.fail("a formula game has no named coefficients; declare its random variables under game.random")
	}
	game := games.Formula{Let: make(map[string]string), Random: make(map[string]games.RandomVariable)}
	for name, value := range b.get("let").entries() {
		game.Let[name] = value.formula()
	}
	for name, value := range b.get("random").entries() {
		b := value.required().block(randomTypes.keys())
		game.Random[name] = games.RandomVariable{Noise: readNoise(b, randomTypes), Mean: b.get("mean").number()}
	}
	if b.get("noise").given() {
		// noise: none must remove the noise of every type of game.
		for name, variable := range game.Random {
			game.Random[name] = games.RandomVariable{Noise: games.Noise{Type: "normal"}, Mean: meanOf(variable)}
		}
	}
	game.Players = playersIn(b.get("players"), formulaPlayerKeys, func(b block) games.FormulaPlayer {
		return games.FormulaPlayer{
			Local: readLocal(b), Variables: listOf(b.get("variables").required(), field.text), Cost: b.get("cost").formula(),
		}
	})
	if constraints := b.get("constraints"); constraints.is(tree.List) {
		constraints.length(limits.Rows)
	}
	game.Constraints = listOf(b.get("constraints"), field.formula)
	return formulaSpec{game}
}

func meanOf(variable games.RandomVariable) float64 {
	mean := variable.Mean
	for _, sample := range variable.Samples {
		mean += sample / float64(len(variable.Samples))
	}
	return mean
}

// formula reads a formula's text. Its length is counted, since aliases may repeat a long one.
func (f field) formula() string {
	formula := f.required().text()
	f.spend(len(formula) / 4)
	return formula
}

func (g formulaSpec) write(w *writer) {
	w.key("type").text("formula")
	writeSorted(w.key("let"), g.Let, w.text)
	writeSorted(w.key("random"), g.Random, func(variable games.RandomVariable) {
		w.object(func() {
			if w.noise(variable.Noise); len(variable.Samples) == 0 {
				w.key("mean").number(variable.Mean)
			}
		})
	})
	writeObjects(w.key("players"), g.Players, func(player *games.FormulaPlayer) {
		w.local(&player.Local, math.Inf(-1))
		w.textsIfAny("variables", player.Variables)
		w.key("cost").text(player.Cost)
	})
	writeLines(w.key("constraints"), g.Constraints, w.text)
}
