// Package experiment is the front door of gnesim: it takes a scenario to a
// result. Load one from a file, or make one for a game written in Go, and then
// Run, Solve, Check or Sweep it.
package experiment

import (
	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/input"
)

// Scenario describes an experiment with the keys of docs/scenarios.md. Its
// values are checked when it is used. Concurrent runs may share one, as long as
// none calls Set.
type Scenario struct {
	document *scenario.Document
	// game is set for a game made in Go.
	game *games.Game
}

// Load reads a scenario from a YAML or JSON file.
func Load(path string) (*Scenario, error) { return wrap(scenario.Open(path)) }

// Parse reads a scenario from YAML or JSON text, which may not refer to files.
// The name stands for the file in messages.
func Parse(name, text string) (*Scenario, error) { return wrap(scenario.Parse(name, []byte(text))) }

// ForGame returns the scenario that runs a game with every default.
func ForGame(game *games.Game) *Scenario {
	s, err := Parse("game", "version: 1")
	if err != nil {
		panic(err) // The text above is valid.
	}
	s.game = game
	return s
}

func wrap(document *scenario.Document, err error) (*Scenario, error) {
	if err != nil {
		return nil, err
	}
	return &Scenario{document: document}, nil
}

// Set gives a dotted key a value written in YAML, as in Set("delay.max", "10").
func (s *Scenario) Set(key, value string) error { return s.document.Set(key, value) }

func (s *Scenario) build() (*scenario.Scenario, error) {
	if s.game != nil {
		return s.document.BuildFor(s.game)
	}
	return s.document.Build()
}

// IsBadInput tells whether an error blames a scenario, a file or an option,
// rather than something that failed while running.
func IsBadInput(err error) bool { return input.Is(err) }
