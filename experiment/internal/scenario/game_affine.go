package scenario

import (
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/limits"
)

type affineSpec struct{ games.Affine }

func (a *affineSpec) keys(k keys) {
	bindGameType(k, "affine", "The players' gradients are F(x) = M x + q.")
	bind(k, "players", &a.Players, blocksForm, "A list, or a number of players with one variable each.")
	bind(k, "M", &a.M, matrix(limits.Variables).required(), "The matrix of F(x) = M x + q.")
	bind(k, "q", &a.Q, zeros, "The constant of F(x) = M x + q. Default 0.")
	rowKeys(k.writtenIf(a.A.Rows > 0), "A", &a.A, rowsForm, "b", &a.B, "<=")
	rowKeys(k.writtenIf(a.Aeq.Rows > 0), "Aeq", &a.Aeq, rowsForm, "beq", &a.Beq, "=")
	bind(k, "rows", &a.RowNames, labels.optional(), "Names of the rows of A, then of Aeq.")
	bindNoise(k, &a.Noise)
}

var (
	blocksForm = newBlocksForm()
	blockSize  = whole(1, limits.Variables)
)

func newBlocksForm() form[[]games.Block] {
	listed := playerList("affinePlayer", blockKeys)
	f := listed
	f.schema = anyOf(wholeSchema, listed.schema)
	f.read = func(place field, blocks *[]games.Block) {
		if place.isNumber() {
			*blocks = make([]games.Block, place.count(1, limits.Players))
		} else {
			listed.read(place, blocks)
		}
	}
	return f
}

func blockKeys(block *games.Block, k keys) {
	localKeys(k, &block.Local, freeBelow, nil)
	size := &block.Size
	if k.writing() {
		size = new(max(block.Size, len(block.Variables), 1))
	}
	bind(k, "size", size, blockSize, "The number of variables. Default 1.")
	bind(k, "variables", &block.Variables, labels.optional(), "Names of the variables.")
	countVariables(k, max(block.Size, len(block.Variables), 1))
}
