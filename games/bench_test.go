package games

import (
	"fmt"
	"testing"
)

func BenchmarkCournotGradient(b *testing.B) {
	for _, firms := range []int{8, 40, 400} {
		b.Run(fmt.Sprintf("firms=%d", firms), func(b *testing.B) {
			game := mustBuild(b, Preset{Name: "cournot-async", Players: firms, Seed: 1})
			x, dst := game.Start(), make([]float64, game.Size())
			oracles, rivals := make([]Oracle, firms), make([][][]float64, firms)
			for i, p := range game.Players {
				oracles[i], rivals[i] = p.Cost.Oracle(Sampling{}), game.blocks(nil, p.Cost.Rivals(), x)
			}
			for i := 0; b.Loop(); i++ {
				if i == firms {
					i = 0
				}
				oracles[i].Gradient(game.Players[i].block(dst), game.Players[i].block(x), rivals[i], 0)
			}
		})
	}
}

func BenchmarkOraclesOf2000Firms(b *testing.B) {
	game := mustBuild(b, Preset{Name: "cournot-async", Players: 2000})
	b.ReportAllocs()
	for b.Loop() {
		for _, p := range game.Players {
			p.Cost.Oracle(Sampling{})
		}
	}
}

func BenchmarkBuild100000Vehicles(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		mustBuild(b, Preset{Name: "charging", Players: 100_000})
	}
}
