package reference

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference/internal/conflict"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
	"github.com/gnesim/gnesim/internal/input"
)

// ErrInfeasible is wrapped by the error for a game whose constraints no decision meets.
var ErrInfeasible = errors.New("infeasible")

// Feasible returns an error that wraps ErrInfeasible, and names the rows in
// conflict, if it can prove that no decision in the players' sets meets all
// shared rows and own constraints. Otherwise it returns nil, or ctx's error. The
// proof takes a nonlinear row to be convex if it is so at every point tried.
func Feasible(ctx context.Context, game *games.Game) error {
	if !game.HasOwnRows() && startIsFeasible(game) {
		return ctx.Err()
	}
	if !game.HasNonlinearRows() && !game.HasOwnRows() {
		return affineRowsFeasible(ctx, game, problem.Compact(ctx, game))
	}
	p, units := measured(ctx, game)
	if err := affineRowsFeasible(ctx, game, p); err != nil {
		return err
	}
	return allRowsFeasible(ctx, game, p, units)
}

// startIsFeasible settles most large games without a copy of their rows.
func startIsFeasible(game *games.Game) bool {
	use := make([]float64, len(game.Rows))
	game.Usage(use, game.Start())
	for r, row := range game.Rows {
		if !(use[r] == row.Bound || use[r] < row.Bound && !row.Equality) {
			return false
		}
	}
	return true
}

func affineRowsFeasible(ctx context.Context, game *games.Game, p *problem.Problem) error {
	if len(game.Rows) == 0 {
		return ctx.Err()
	}
	return infeasible(ctx, game, p, conflict.Find(ctx, p), "the shared constraints")
}

func allRowsFeasible(ctx context.Context, game *games.Game, p *problem.Problem, units *problem.Units) error {
	if p.Constraints() == nil {
		return ctx.Err()
	}
	return infeasible(ctx, game, p, conflict.FindByCuts(ctx, p, units), "the constraints, which are convex at every point tried")
}

func infeasible(ctx context.Context, game *games.Game, p *problem.Problem, misses []conflict.Miss, what string) error {
	if len(misses) == 0 || ctx.Err() != nil {
		return ctx.Err()
	}
	return input.Errorf("game", "%w: no decision within the players' own limits meets %s; at the closest, %s",
		ErrInfeasible, what, describeMisses(game, p, misses))
}

func describeMisses(game *games.Game, p *problem.Problem, misses []conflict.Miss) string {
	const listed = 6
	var parts []string
	for _, miss := range misses[:min(len(misses), listed)] {
		parts = append(parts, describeMiss(game, p, miss))
	}
	if len(misses) > listed {
		parts = append(parts, fmt.Sprintf("and %d more", len(misses)-listed))
	}
	return strings.Join(parts, "; ")
}

// describeMiss gives a row's two sides as the user wrote them.
func describeMiss(game *games.Game, p *problem.Problem, miss conflict.Miss) string {
	row, name := describeRow(game, p, miss.Row)
	left, right, relation := miss.Use, row.Bound, "at most"
	player, index := locateRow(game, p, miss.Row)
	for _, written := range game.Written {
		if written.Player == player && slices.Contains(written.Rows, index) {
			if left, right = written.Sides(miss.X); written.Relation == ">=" {
				relation = "at least"
			}
		}
	}
	if row.Equality {
		relation = "exactly"
	}
	return fmt.Sprintf("%s is off by %.4g (it is %.8g and must be %s %.8g)", name, math.Abs(left-right), left, relation, right)
}

// locateRow returns the player whose own row r of the problem is, or -1 if it is
// shared, and its place among that player's Own rows or the game's.
func locateRow(game *games.Game, p *problem.Problem, r int) (player, index int) {
	if r < p.Shared {
		return -1, r
	}
	player = slices.IndexFunc(p.Blocks, func(b problem.Block) bool { return r < b.EndRow })
	return player, r - (p.Blocks[player].EndRow - len(game.Players[player].Own.Rows))
}

// describeRow returns a shared or own row of the problem, and its name in a message.
func describeRow(game *games.Game, p *problem.Problem, r int) (games.Row, string) {
	i, index := locateRow(game, p, r)
	if i < 0 {
		return game.Rows[r], label("row", r, game.Rows[r].Name)
	}
	row := game.Players[i].Own.Rows[index]
	name := label("constraint", index, "")
	if row.Name != "" {
		// Its number here is not the one in the file, where local rows count too.
		name = fmt.Sprintf("the constraint %q", row.Name)
	}
	return row, name + " of " + label("player", i, game.Players[i].Name)
}

// label names a row or a player in a message.
func label(kind string, index int, name string) string {
	if name == "" {
		return fmt.Sprintf("%s %d", kind, index+1)
	}
	return fmt.Sprintf("%s %d (%q)", kind, index+1, name)
}
