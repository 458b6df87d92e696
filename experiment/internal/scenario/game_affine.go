package scenario

import (
	"math"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/limits"
)

type affineSpec struct{ games.Affine }

func readAffine(b block) affineSpec {
	return affineSpec{games.Affine{
		Players: readBlocks(b.get("players")),
		M:       b.get("M").required().matrix(limits.Variables),
		Q:       b.get("q").vector(),
		Shared: games.Shared{
			A: b.get("A").matrix(limits.Rows), B: b.get("b").rightSide(),
			Aeq: b.get("Aeq").matrix(limits.Rows), Beq: b.get("beq").rightSide(),
			RowNames: listOf(b.get("rows"), field.label),
		},
		Noise: readNoises(b.get("noise")),
	}}
}

func readBlocks(f field) []games.Block {
	if f.isNumber() {
		return make([]games.Block, f.count(1, limits.Players))
	}
	variables := 0
	return playersIn(f, affinePlayerKeys, func(b block) games.Block {
		player := games.Block{
			Local:     readLocal(b),
			Size:      b.get("size").count(1, limits.Variables),
			Variables: listOf(b.get("variables"), field.label),
		}
		variables += max(player.Size, len(player.Variables), 1)
		checkVariables(f, variables)
		return player
	})
}

func (a affineSpec) write(w *writer) {
	w.key("type").text("affine")
	writeObjects(w.key("players"), a.Players, func(player *games.Block) {
		w.local(&player.Local, math.Inf(-1))
		w.key("size").count(max(player.Size, len(player.Variables), 1))
		w.textsIfAny("variables", player.Variables)
	})
	w.key("M").matrix(a.M)
	w.key("q").vectorOr(a.Q, 0)
	w.rows("A", a.A, "b", a.B)
	w.rows("Aeq", a.Aeq, "beq", a.Beq)
	w.textsIfAny("rows", a.RowNames)
	w.noises(a.Noise)
}
