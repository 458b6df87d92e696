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
)

// undefined returns the first player whose gradient at x has an entry that is bad, or -1.
func undefined(p *problem.Problem, x []float64, bad func(float64) bool) int {
	force := make([]float64, len(x))
	p.Evaluate(force, nil, x)
	return slices.IndexFunc(p.Blocks, func(b problem.Block) bool { return slices.ContainsFunc(force[b.From:b.To], bad) })
}

func notFinite(v float64) bool { return !finite.Is(v) }

// moveIntoDomain moves a start at which F is not finite, such as 0 for a
// logarithm, a little way into the box: first only the variables whose own
// entries are at fault. It reports whether F is then finite.
func moveIntoDomain(p *problem.Problem) bool {
	if p.Field == nil {
		return true
	}
	force, x := make([]float64, p.Size()), make([]float64, p.Size())
	if p.Evaluate(force, nil, p.Start); finite.All(force) {
		return true
	}
	for _, all := range []bool{false, true} {
		for _, share := range []float64{1e-4, 1e-8, 1e-12, 1e-2, 0.5} {
			for j, start := range p.Start {
				if x[j] = start; all || notFinite(force[j]) {
					x[j] = inward(p, j, share)
				}
			}
			if undefined(p, x, notFinite) < 0 {
				p.Start = x
				return true
			}
		}
	}
	return false
}

// inward returns variable j's start, moved into the box by a share of its size.
func inward(p *problem.Problem, j int, share float64) float64 {
	start := p.Start[j]
	step := share * min(p.Upper[j]-p.Lower[j], cmp.Or(math.Abs(start), 1))
	if start+step > p.Upper[j] {
		return start - step
	}
	return start + step
}

// definedBeside reports whether F is finite right beside the start, so that the
// start is on the edge of its domain, as 0 is for x/(x+y), and not outside it.
func definedBeside(p *problem.Problem) bool {
	x := make([]float64, p.Size())
	for j := range x {
		x[j] = inward(p, j, 1e-12)
	}
	return undefined(p, x, notFinite) < 0
}

// domainError blames a player's cost for having no finite gradient at x.
func domainError(game *games.Game, player int, x []float64, where string) error {
	const listed = 12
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
