package games

import (
	"slices"

	"github.com/gnesim/gnesim/games/internal/expression"
)

// compiledGame is a Formula as tapes. It makes a Game for any width of its kinks.
type compiledGame struct {
	// game lacks only what evaluates the tapes.
	game    *Game
	written []Written
	players []compiledPlayer
	// unshared may be nil, or give nil. Otherwise its gradients serve the players' oracles.
	unshared func() []compiledPlayer
	// owners has the player of each variable.
	owners     []int32
	sumNumbers map[*expression.Sum]int
	kinked     bool
}

type compiledPlayer struct {
	// expected and sampled give the gradient. sampled is nil if it is not random.
	expected, sampled *expression.Tape
	// randoms are the inputs of sampled.
	randoms []randomSource
	// oneDraw tells that a batch's mean is the gradient at the means of normal draws.
	oneDraw bool
	// whole is the expected cost, and value the part of it that needs only the gradient's
	// inputs. value is nil if the player has no cost, or that cannot be computed.
	whole, value *expression.Tape
	// terms gives the player's terms of the game's Sums.
	terms *expression.Tape

	shares, own *compiledRows
	ownRows     []Row
}

// gradient returns the tape that has all the inputs of the gradient.
func (p *compiledPlayer) gradient() *expression.Tape {
	if p.sampled != nil {
		return p.sampled
	}
	return p.expected
}

// compiledRows are a player's Shares or OwnRows. values gives one number for each of rows, and slopes for each of pattern.
type compiledRows struct {
	rows           []int
	pattern        []Entry
	values, slopes *expression.Tape
}

// inputs lists the other players whose variables the tapes hold, in rising order, and their shared sums.
func (c *compiledGame) inputs(player int, tapes ...*expression.Tape) (rivals []int, sums []*expression.Sum) {
	for _, tape := range tapes {
		for _, variable := range tape.Variables {
			if j := int(c.owners[variable]); j != player {
				rivals = append(rivals, j)
			}
		}
		sums = append(sums, tape.Sums...)
	}
	slices.Sort(rivals)
	return slices.Compact(rivals), sums
}

// smoothed returns the game with its kinks rounded off over a width, or not at all if that is 0.
func (c *compiledGame) smoothed(width float64) *Game {
	game := *c.game
	game.Players, game.Written = slices.Clone(game.Players), c.written
	for i := range game.Players {
		player := &game.Players[i]
		cost := &formulaCost{compiledPlayer: &c.players[i], binder: binder{game: c, player: i, width: width}}
		if player.Cost = cost; cost.value != nil {
			player.Cost = &valuedFormulaCost{formulaCost: cost}
		}
		if cost.shares != nil {
			player.Shares = &Shares{Rows: cost.shares.rows, Oracle: func() ConstraintOracle { return cost.rowsOracle(cost.shares) }}
		}
		if cost.own != nil {
			player.Own = &OwnRows{Rows: cost.ownRows, Oracle: func() ConstraintOracle { return cost.rowsOracle(cost.own) }}
		}
	}
	if game.Sums != nil {
		sums := *game.Sums
		game.Sums, sums.Players = &sums, slices.Clone(sums.Players)
		for i := range sums.Players {
			sums.Players[i].Oracle = func() SumOracle { return binder{game: c, player: i, width: width}.sumOracle() }
		}
	}
	return &game
}

// binder connects one player's tapes to the arguments of an oracle.
type binder struct {
	game   *compiledGame
	player int
	width  float64
}

// boundTape is a machine that knows where an oracle's arguments hold its variables.
type boundTape struct {
	*expression.Machine
	places []place
	// sums compute the machine's shared sums, unless the oracle is given them.
	sums []*boundTape
}

// place is an entry of a rival's decision, or of the player's own.
type place struct{ rival, index int32 }

// Special values of place.rival.
const (
	ownPlace     = -1
	unknownPlace = -2
)

// bindVariables serves arguments that hold the decisions of the given rivals.
func (b binder) bindVariables(tape *expression.Tape, rivals []int) *boundTape {
	bound := &boundTape{Machine: tape.NewMachine(b.width), places: make([]place, len(tape.Variables))}
	for k, variable := range tape.Variables {
		j := int(b.game.owners[variable])
		rival, isRival := slices.BinarySearch(rivals, j)
		switch {
		case j == b.player:
			rival = ownPlace
		case !isRival:
			rival = unknownPlace
		}
		bound.places[k] = place{rival: int32(rival), index: variable - int32(b.game.game.Players[j].Offset)}
	}
	return bound
}

// bind also computes the shared sums from those decisions.
func (b binder) bind(tape *expression.Tape, rivals []int) *boundTape {
	bound := b.bindVariables(tape, rivals)
	for _, sum := range tape.Sums {
		bound.sums = append(bound.sums, b.bindVariables(sum.Tape, rivals))
	}
	return bound
}

// load copies the decisions into the machine, and returns it.
func (t *boundTape) load(own []float64, rivals [][]float64) *expression.Machine {
	for k, p := range t.places {
		switch {
		case p.rival >= 0:
			t.Variables[k] = rivals[p.rival][p.index]
		case p.rival == ownPlace:
			t.Variables[k] = own[p.index]
		}
	}
	for k, sum := range t.sums {
		t.Sums[k] = sum.load(own, rivals).Value()
	}
	return t.Machine
}
