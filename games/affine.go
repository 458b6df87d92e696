package games

import (
	"cmp"
	"slices"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// Affine is the game with F(x) = Mx + Q. M need not be symmetric, so the game
// defines gradients but no costs.
type Affine struct {
	Players []Block
	M       Matrix
	// Q defaults to 0, and one number may stand for all.
	Q []float64
	Shared
	// Noise may have the key q.
	Noise map[string]Noise
}

// Block is a player of an affine game.
type Block struct {
	Local
	// Size is the number of variables. It defaults to the number of names, or to 1.
	Size int
	// Variables is empty, or has a name per variable.
	Variables []string
}

// Build checks the description and returns the game, which shares no memory with it.
func (a Affine) Build() (*Game, error) {
	variables, err := countVariables(a.Players)
	if err != nil {
		return nil, err
	}
	if a.M.ragged == nil && (a.M.Rows != variables || a.M.Cols != variables) {
		return nil, input.Errorf("M", "is %d×%d, but needs a row and a column per variable (%d×%[3]d)", a.M.Rows, a.M.Cols, variables)
	}
	entries, errM := a.M.nonzeros("M", variables)
	samplers, errNoise := samplersFor(a.Noise, "q")
	if err := cmp.Or(errM, checkList("q", a.Q, variables, "variable"), errNoise); err != nil {
		return nil, err
	}
	game, _, err := a.game(a.Players, variables, nil)
	if err != nil {
		return nil, err
	}
	game.Linear = &LinearField{M: entries, Q: spelledOut(a.Q, variables, 0)}
	game.Noisy = samplers[0] != nil
	model := &affineModel{game: game, noise: samplers[0], owner: make([]int32, 0, variables)}
	for i := range game.Players {
		player, count := &game.Players[i], 0
		for range player.Size() {
			model.owner = append(model.owner, int32(i))
		}
		for count < len(entries) && int(entries[count].Row) < len(model.owner) {
			count++
		}
		player.Cost, entries = &affineCost{model: model, player: i, rows: entries[:count]}, entries[count:]
	}
	return game, nil
}

func (b *Block) size() int { return cmp.Or(b.Size, len(b.Variables), 1) }

func countVariables(blocks []Block) (int, error) {
	variables := 0
	for i := range blocks {
		size, names := blocks[i].size(), len(blocks[i].Variables)
		if size < 0 || size > limits.Variables-variables {
			return 0, input.Errorf(nth("players", i)+".size", "must be between 1 and %d, not %d", limits.Variables-variables, size)
		}
		if names > 0 && names != size {
			return 0, input.Errorf(nth("players", i)+".variables", "has %d names, but the size is %d", names, size)
		}
		variables += size
	}
	return variables, checkPlayerCount(len(blocks))
}

type affineModel struct {
	game  *Game
	noise *sampler
	// owner is the player of each variable.
	owner []int32
}

type affineCost struct {
	model  *affineModel
	player int
	// rows are the player's rows of M.
	rows []Entry
}

func (c *affineCost) Rivals() []int {
	var rivals []int
	for _, e := range c.rows {
		if j := int(c.model.owner[e.Col]); j != c.player {
			rivals = append(rivals, j)
		}
	}
	slices.Sort(rivals)
	return slices.Compact(rivals)
}

func (c *affineCost) Oracle(sampling Sampling) Oracle {
	players, rivals := c.model.game.Players, c.Rivals()
	player := &players[c.player]
	lines := make([]affineLine, player.Size())
	for a := range lines {
		lines[a].constant = c.model.game.Linear.Q[player.Offset+a]
	}
	for _, e := range c.rows {
		j, line := int(c.model.owner[e.Col]), &lines[int(e.Row)-player.Offset]
		slot, isRival := slices.BinarySearch(rivals, j)
		t := term{slot: uint32(slot), index: uint32(int(e.Col) - players[j].Offset), coefficient: e.Value}
		if isRival {
			line.rivals = append(line.rivals, t)
		} else {
			line.own = append(line.own, t)
		}
	}
	return &affineOracle{lines: lines, noise: c.model.noise, sampling: sampling}
}

// affineLine is one entry of a player's gradient. Terms in own have no use for their slot.
type affineLine struct {
	constant    float64
	own, rivals []term
}

type affineOracle struct {
	lines    []affineLine
	noise    *sampler
	sampling Sampling
}

func (o *affineOracle) Gradient(dst, own []float64, rivals [][]float64, batch int64) {
	for a := range o.lines {
		line := &o.lines[a]
		sum := line.constant
		for _, t := range line.own {
			sum += float64(t.coefficient * own[t.index])
		}
		dst[a] = sum + weightedSum(line.rivals, rivals)
	}
	if o.noise != nil && batch > 0 {
		for a := range o.lines {
			dst[a] += o.noise.mean(o.sampling, batch)
		}
	}
}
