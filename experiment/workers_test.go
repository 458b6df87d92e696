package experiment

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/actors/remote"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference"
)

func TestAWorkerChecksWhatItIsSent(t *testing.T) {
	path := filepath.Join(t.TempDir(), "q.csv")
	if err := os.WriteFile(path, []byte("1\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	host := new(workerHost)
	for want, text := range map[string]string{
		"not refer to files": fmt.Sprintf("game: {type: affine, players: [{}], M: [[1]], q: {file: %q}}", path),
		"refer to files":     fmt.Sprintf("{game: cournot-async, solver: {file: %q}}", path),
		"GiB of memory":      "{game: {preset: charging, players: 20000}, graph: ring, solver: pfb-network-edge}",
		"this game fits":     "{game: cournot-async, solver: pfb-aggregative-edge}",
		"unheard-of":         "{game: cournot-async, solver: unheard-of}",
	} {
		share := remote.Share{Scenario: []byte(text)}
		if s, err := readSent(share.Scenario); err == nil {
			share.Hosted = slices.Repeat([]bool{true}, len(s.Game.Players))
		}
		_, buildErr := host.Build(share)
		packed, _ := encode(&job{Scenario: []byte(text)})
		_, doErr := host.Do(t.Context(), packed)
		for _, err := range []error{buildErr, doErr} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("the error is %v, want %q in it", err, want)
			}
		}
	}
	for want, players := range map[string]int{"lacks the step": 8, "does not fit": 7} {
		if _, err := host.Build(remote.Share{Scenario: []byte("game: cournot-async"), Hosted: make([]bool, players)}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q in it", err, want)
		}
	}
}

func TestAWorkerRefusesMalformedJobs(t *testing.T) {
	text := []byte("{game: cournot-async, solver: {name: pfb, steps: {primal: 0.1, aux: 0.1, dual: 0.1, relax: 1}}, stop: {max_steps: 3}}")
	good, _ := encode(&job{Scenario: text})
	live, _ := encode(&job{Scenario: text, Engine: Live})
	misfit, _ := encode(&job{Scenario: text, Solution: &reference.Solution{X: []float64{1}}})
	host := new(workerHost)
	if _, err := host.Do(t.Context(), good); err != nil {
		t.Fatal(err)
	}
	for k, packed := range [][]byte{nil, good[:len(good)/2], text, live, misfit} {
		if outcome, err := host.Do(t.Context(), packed); err == nil || outcome != nil {
			t.Errorf("job %d gave %d bytes and %v", k, len(outcome), err)
		}
	}
}

func TestAGameMadeInGoStaysHere(t *testing.T) {
	game, err := games.Preset{Name: "cournot-async"}.Build()
	if err != nil {
		t.Fatal(err)
	}
	// The refusal comes before the address is read.
	workers := Workers{Addresses: []string{"unread"}}
	_, runErr := Run(t.Context(), ForGame(game), Options{Workers: workers})
	_, sweepErr := Sweep(t.Context(), ForGame(game), SweepOptions{Workers: workers, Out: t.TempDir()})
	for _, err := range []error{runErr, sweepErr} {
		if !IsBadInput(err) || !strings.Contains(err.Error(), "made in Go") {
			t.Errorf("the error is %v", err)
		}
	}
}
