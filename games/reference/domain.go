package reference

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/stream"
)

// undefined returns the first player whose gradient at x is not finite, or -1.
// A constraint that is undefined there counts against every player.
func undefined(p *problem.Problem, x []float64) int {
	force := make([]float64, len(x))
	p.Evaluate(force, nil, x)
	return slices.IndexFunc(p.Blocks, func(b problem.Block) bool { return !finite.All(force[b.From:b.To]) })
}

// intoDomain returns x if F is finite there, and otherwise a point where it is, or
// nil. It first tries a little way into the box, which mends 0 for a logarithm,
// and moves only the variables whose own entries are at fault if that will do.
func intoDomain(p *problem.Problem, start []float64) []float64 {
	if p.Field == nil {
		return start
	}
	force, x := make([]float64, p.Size()), make([]float64, p.Size())
	if p.Evaluate(force, nil, start); finite.All(force) {
		return start
	}
	for _, all := range []bool{false, true} {
		for _, share := range []float64{1e-4, 1e-8, 1e-12, 1e-2, 0.5} {
			for j, v := range start {
				if x[j] = v; all || !finite.Is(force[j]) {
					x[j] = inward(p, j, v, share)
				}
			}
			if undefined(p, x) < 0 {
				return x
			}
		}
	}
	return drawInDomain(p, start)
}

// inward returns a value of variable j, moved into the box by a share of its size.
func inward(p *problem.Problem, j int, value, share float64) float64 {
	step := share * min(p.Upper[j]-p.Lower[j], cmp.Or(math.Abs(value), 1))
	if value+step > p.Upper[j] {
		return value - step
	}
	return value + step
}

// drawInDomain tries random points at distances that span many orders. It mostly
// draws again only for the players whose gradients are still undefined.
func drawInDomain(p *problem.Problem, start []float64) []float64 {
	const rounds = 400
	x, drawn, force := slices.Clone(start), make([]float64, p.Size()), make([]float64, p.Size())
	ones, random := slices.Repeat([]float64{1}, p.Size()), stream.New(0, stream.Probe, 0)
	for round := 0; round < rounds && !p.Halted(round); round++ {
		if p.Evaluate(force, nil, x); finite.All(force) {
			return x
		}
		p.Draw(drawn, start, ones, math.Pow(10, float64(round)/32*(2*random.Float64()-1)), random)
		for _, b := range p.Blocks {
			if round%8 == 7 || !finite.All(force[b.From:b.To]) {
				copy(x[b.From:b.To], drawn[b.From:b.To])
			}
		}
	}
	return nil
}

// domainError blames a constraint, or else a player's cost, for not being finite at x.
func domainError(game *games.Game, p *problem.Problem, x []float64, where string) error {
	if r := p.MoveTo(x); r >= 0 {
		_, name := describeRow(game, p, r)
		return input.Errorf("game", "%s or its gradient is NaN or infinite at %s; set lower and upper so that it is defined between them", name, where)
	}
	const listed = 12
	player := max(undefined(p, x), 0)
	var values []string
	for _, i := range append([]int{player}, game.Players[player].Cost.Rivals()...) {
		owner := &game.Players[i]
		for k, v := range x[owner.Offset:][:owner.Size()] {
			name := fmt.Sprintf("x[%d]", owner.Offset+k+1)
			if k < len(owner.Variables) {
				name = owner.Variables[k]
			}
			values = append(values, fmt.Sprintf("%s = %g", name, v))
		}
	}
	if len(values) > listed {
		values = append(values[:listed], "…")
	}
	return input.Errorf(fmt.Sprintf("game.players[%d].cost", player+1),
		"the cost of %s or its gradient is NaN or infinite at %s, %s; set lower and upper so that the cost is defined between them",
		label("player", player, game.Players[player].Name), where, strings.Join(values, ", "))
}
