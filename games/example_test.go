package games_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
)

// Two users share a link of capacity 3. Each values its rate x at worth·log(1 + x),
// and pays a tenth of the total traffic for each unit that it sends.
func ExampleCustom() {
	user := func(name string, worth float64) games.CustomPlayer {
		return games.CustomPlayer{
			Local: games.Local{Name: name, Lower: []float64{0}},
			Gradient: func(dst, own []float64, rivals [][]float64) {
				dst[0] = (2*own[0]+rivals[0][0])/10 - worth/(1+own[0])
			},
			Cost: func(own []float64, rivals [][]float64) float64 {
				return own[0]*(own[0]+rivals[0][0])/10 - worth*math.Log1p(own[0])
			},
		}
	}
	game, err := games.Custom{
		Players: []games.CustomPlayer{user("mail", 2), user("video", 3.3)},
		Shared:  games.Shared{A: games.Dense([]float64{1, 1}), B: []float64{3}},
	}.Build()
	if err != nil {
		log.Fatal(err)
	}
	solution, err := reference.Solve(context.Background(), game)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("rates %.2f, price %.2f, costs %.2f\n", solution.X, solution.Multipliers, game.Costs(solution.X))
	// Output: rates [1.00 2.00], price [0.60], costs [-1.09 -3.03]
}

// A vehicle must take 10 units of energy over three slots, at most 4 in each.
func ExampleBudget() {
	game, err := games.Aggregative{
		Slots:   []games.Market{{Slope: 1}, {Slope: 1}, {Slope: 2, Capacity: new(3.0)}},
		Players: []games.Agent{{Local: games.Local{Upper: []float64{4}, Budget: &games.Budget{Min: 10, Max: 10}}}},
	}.Build()
	if err != nil {
		log.Fatal(err)
	}
	plan := []float64{9, 2, 1}
	game.Players[0].Set.NewProjector().Prox(plan, 0)
	fmt.Println(plan)
	// Output: [4 3.5 2.5]
}
