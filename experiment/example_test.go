package experiment_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/metrics"
)

func ExampleRun() {
	scenario, err := experiment.Parse("duopoly", `
game:
  type: cournot
  markets: [{price: 20, slope: 1, capacity: 8}]
  players: [{markets: [1], linear: 2}, {markets: [1], linear: 4}]
delay: {type: uniform, max: 3}`)
	if err != nil {
		log.Fatal(err)
	}
	result, err := experiment.Run(context.Background(), scenario, experiment.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.3f, price %.3f\n", result.Status, result.X, result.Rows[0].Price)
	// Output: converged at [5.000 3.000], price 5.000
}

// settled cancels a run once its players agree on the prices.
type settled struct{ cancel context.CancelFunc }

func (settled) Start(info metrics.RunInfo) { fmt.Println("watching", info.Solver) }
func (settled) End(status metrics.Status)  { fmt.Println(status) }

func (s settled) Observe(frame *metrics.Frame) {
	if frame.Distance < 0.01 && frame.Disagreement < 0.01 {
		s.cancel()
	}
}

// A game from gradient callbacks, run with a context and an observer.
func ExampleForGame() {
	player := func(wish float64) games.CustomPlayer {
		return games.CustomPlayer{Gradient: func(dst, own []float64, rivals [][]float64) {
			dst[0] = 2*(own[0]-wish) + rivals[0][0]
		}}
	}
	game, err := games.Custom{
		Players: []games.CustomPlayer{player(4), player(3)},
		Shared:  games.Shared{A: games.Dense([]float64{1, 1}), B: []float64{4}},
	}.Build()
	if err != nil {
		log.Fatal(err)
	}
	scenario := experiment.ForGame(game)
	if err := scenario.Set("solver.name", "sd-geno"); err != nil {
		log.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	result, err := experiment.Run(ctx, scenario, experiment.Options{Observers: []metrics.Observer{settled{cancel}}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", result.X)
	// Output:
	// watching sd-geno
	// interrupted
	// [3.0 1.0]
}
