package gauge

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

func TestGoodByGoodIsTheSameResidual(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, preset := range []games.Preset{{Name: "charging", Players: 4200}, {Name: "cournot-async", Players: 30_000, Markets: 5}} {
		game, err := preset.Build()
		if err != nil {
			t.Fatal(err)
		}
		p, whole := problem.Compact(t.Context(), game), problem.FromGame(t.Context(), game)
		if !p.ByGoods() {
			t.Fatalf("%s is not ordered by goods", preset.Name)
		}
		byGoods, plain := NewByGoods(p, problem.NewUnits(p)), New(whole, problem.NewUnits(whole))
		for _, x := range [][]float64{game.Start(), game.RandomStart(random)} {
			y := make([]float64, len(game.Rows))
			y[1] = random.Float64()
			if got, want := byGoods.Residual(x, y), plain.Residual(x, y); !(math.Abs(got/want-1) <= 1e-9) {
				t.Errorf("%s: got %g, want %g", preset.Name, got, want)
			}
		}
	}
}
