package games

// Sums describes a field in which many players meet through a few sums
//
//	s_k = Constant[k] + Σ_i t_ik(x_i),   F_i = F_i(x_i, direct rivals, s).
//
// Its Jacobian is then sparse plus low rank: ∂F/∂x at fixed s, plus (∂F/∂s)(∂t/∂x).
type Sums struct {
	Constant []float64
	Players  []SumPlayer
	// Affine tells that F and every t_ik are affine.
	Affine bool
}

// SumPlayer is one player's part of Sums. All its lists rise.
type SumPlayer struct {
	// Adds lists the sums in which the player has a term, and Reads those that F_i depends on.
	Adds, Reads []int
	// Rivals lists the players on whom F_i depends other than through a sum.
	Rivals []int
	// Oracle returns an evaluator for one goroutine.
	Oracle func() SumOracle
}

// SumOracle evaluates a SumPlayer without allocating, in a time that does not grow
// with the sums' lengths. rivals[k] is the decision of SumPlayer.Rivals[k]. sums holds
// all the sums, the player's own terms included, and is taken as it is given.
type SumOracle interface {
	// Terms writes t_ik to dst, for each k of Adds in turn.
	Terms(dst, own []float64)
	// Gradient writes the expected F_i to dst.
	Gradient(dst, own []float64, rivals [][]float64, sums []float64)
	// Value is that of ValuedCost, and NaN if the player's Cost is not one.
	Value(own []float64, rivals [][]float64, sums []float64) float64
}

// sumEvaluator evaluates a game through its Sums, for one goroutine.
type sumEvaluator struct {
	game        *Game
	oracles     []SumOracle
	sums, terms []float64
	views       [][]float64
}

func (g *Game) newSumEvaluator() *sumEvaluator {
	count := len(g.Sums.Constant)
	e := &sumEvaluator{
		game: g, oracles: make([]SumOracle, len(g.Players)),
		sums: make([]float64, count), terms: make([]float64, count), views: make([][]float64, 0, len(g.Players)),
	}
	for i := range e.oracles {
		e.oracles[i] = g.Sums.Players[i].Oracle()
	}
	return e
}

// addUp sets the sums to their values at x.
func (e *sumEvaluator) addUp(x []float64) {
	copy(e.sums, e.game.Sums.Constant)
	for i, oracle := range e.oracles {
		oracle.Terms(e.terms, e.game.Players[i].block(x))
		for position, k := range e.game.Sums.Players[i].Adds {
			e.sums[k] += e.terms[position]
		}
	}
}

func (e *sumEvaluator) field(dst, x []float64) {
	e.addUp(x)
	for i, oracle := range e.oracles {
		player := &e.game.Players[i]
		oracle.Gradient(player.block(dst), player.block(x), e.game.blocks(e.views, e.game.Sums.Players[i].Rivals, x), e.sums)
	}
}
