// Command library shows gnesim's Go API: it makes a game from gradient
// callbacks, registers a solver of its own, and runs it under an observer. It
// uses exported names only, so it works the same from any other module.
package main

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/metrics"
	"github.com/gnesim/gnesim/solvers"
)

func main() {
	if err := compare(); err != nil {
		log.Fatal(err)
	}
}

func compare() error {
	if err := solvers.Register(primalDual); err != nil {
		return err
	}
	game, err := sharedLink(2, 3, 5)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	for _, solver := range []string{
		"{name: primal-dual, steps: {primal: 0.2, dual: 0.3, aux: 0.3}}",
		"{name: ad-geno}",
	} {
		scenario := experiment.ForGame(game)
		if err := scenario.Set("solver", solver); err != nil {
			return err
		}
		result, err := experiment.Run(ctx, scenario, experiment.Options{Observers: []metrics.Observer{new(announcer)}})
		if err != nil {
			return err
		}
		fmt.Printf("  rates %.3f, price %.3f\n", result.X, result.Rows[0].Price)
	}
	return nil
}

// sharedLink is a game in which each user values its rate x at worth·log(1 + x),
// and pays a tenth of the total traffic for each unit. The link carries 4.
func sharedLink(worths ...float64) (*games.Game, error) {
	var spec games.Custom
	var row []float64
	for _, worth := range worths {
		row = append(row, 1)
		spec.Players = append(spec.Players, games.CustomPlayer{
			Local: games.Local{Lower: []float64{0}},
			Gradient: func(dst, own []float64, rivals [][]float64) {
				traffic := own[0]
				for _, rival := range rivals {
					traffic += rival[0]
				}
				dst[0] = (traffic+own[0])/10 - worth/(1+own[0])
			},
		})
	}
	spec.A, spec.B = games.Dense(row), []float64{4}
	return spec.Build()
}

// announcer is an observer that reports how close a run came.
type announcer struct {
	solver   string
	distance float64
}

func (a *announcer) Start(info metrics.RunInfo)   { a.solver = info.Solver }
func (a *announcer) Observe(frame *metrics.Frame) { a.distance = frame.Distance }

func (a *announcer) End(status metrics.Status) {
	fmt.Printf("%s %s, within 1e-6: %t\n", a.solver, status, a.distance <= 1e-6)
}
