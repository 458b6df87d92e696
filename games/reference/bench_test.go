package reference_test

import (
	"testing"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
	"github.com/gnesim/gnesim/internal/cases"
)

func BenchmarkSolveCase(b *testing.B) {
	for _, name := range cases.Names(b, "equilibria") {
		b.Run(name, func(b *testing.B) {
			game := loadCase(b, name)
			b.ReportAllocs()
			for b.Loop() {
				solve(b, game)
			}
		})
	}
}

var largeGames = []struct {
	name string
	spec func() builder
}{
	{"charging-10000", func() builder { return games.Preset{Name: "charging", Players: 10_000} }},
	{"charging-100000", func() builder { return games.Preset{Name: "charging", Players: 100_000} }},
	{"budgets-10000", func() builder { return fleet(10_000, 1.5, false) }},
	{"budgets-100000", func() builder { return fleet(100_000, 1.5, false) }},
	{"ties-100000", func() builder { return fleet(100_000, 1.1, true) }},
	{"grid-40000", func() builder { return lattice(40_000, 200, 0.1, 0.5) }},
	{"cournot-2000", func() builder { return games.Preset{Name: "cournot-async", Players: 2000} }},
}

// eachLargeGame times the function that prepare returns.
func eachLargeGame(b *testing.B, prepare func(*testing.B, *games.Game) func()) {
	for _, large := range largeGames {
		b.Run(large.name, func(b *testing.B) {
			work := prepare(b, build(b, large.spec()))
			b.ReportAllocs()
			for b.Loop() {
				work()
			}
		})
	}
}

func BenchmarkSolveLarge(b *testing.B) {
	eachLargeGame(b, func(b *testing.B, game *games.Game) func() {
		return func() { solve(b, game) }
	})
}

func BenchmarkFeasible(b *testing.B) {
	eachLargeGame(b, func(b *testing.B, game *games.Game) func() {
		return func() {
			if err := reference.Feasible(b.Context(), game); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkResidual(b *testing.B) {
	eachLargeGame(b, func(_ *testing.B, game *games.Game) func() {
		gauge, x, multiplier := reference.NewGauge(game), game.Start(), make([]float64, len(game.Rows))
		return func() { gauge.Residual(x, multiplier) }
	})
}

func BenchmarkGains(b *testing.B) {
	eachLargeGame(b, func(b *testing.B, game *games.Game) func() {
		x := game.Start()
		return func() { worstGain(b, game, x) }
	})
}
