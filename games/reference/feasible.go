package reference

import (
	"context"
	"errors"
	"fmt"
	"math"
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
// shared rows. Otherwise it returns nil, or ctx's error.
func Feasible(ctx context.Context, game *games.Game) error {
	return feasible(ctx, game, problem.Sets(ctx, game))
}

func feasible(ctx context.Context, game *games.Game, p *problem.Problem) error {
	const listed = 6
	if len(game.Rows) == 0 {
		return ctx.Err()
	}
	misses := conflict.Find(ctx, p)
	if len(misses) == 0 || ctx.Err() != nil {
		return ctx.Err()
	}
	var parts []string
	for _, miss := range misses[:min(len(misses), listed)] {
		parts = append(parts, describeMiss(game.Rows[miss.Row], miss))
	}
	if len(misses) > listed {
		parts = append(parts, fmt.Sprintf("and %d more", len(misses)-listed))
	}
	return input.Errorf("game", "%w: no decision within the players' own limits meets the shared constraints; at the closest, %s",
		ErrInfeasible, strings.Join(parts, "; "))
}

func describeMiss(row games.Row, miss conflict.Miss) string {
	relation := "at most"
	if row.Equality {
		relation = "exactly"
	}
	return fmt.Sprintf("%s is off by %.4g (it is %.8g and must be %s %.8g)",
		label("row", miss.Row, row.Name), math.Abs(miss.Use-row.Bound), miss.Use, relation, row.Bound)
}

// label names a row or a player in a message.
func label(kind string, index int, name string) string {
	if name == "" {
		return fmt.Sprintf("%s %d", kind, index+1)
	}
	return fmt.Sprintf("%s %d (%q)", kind, index+1, name)
}
