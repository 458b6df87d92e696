package scenario

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/cases"
)

func casePaths(t testing.TB) []string {
	var paths []string
	for _, group := range []string{"trajectories", "equilibria", "bench", "rules", "games/language"} {
		for _, name := range cases.Names(t, group) {
			paths = append(paths, cases.Path(group, name))
		}
	}
	return paths
}

// folderWith writes pairs of names and contents, and returns the first file's path.
func folderWith(t testing.TB, files ...string) string {
	t.Helper()
	folder := t.TempDir()
	for i := 0; i < len(files); i += 2 {
		if err := os.WriteFile(filepath.Join(folder, files[i]), []byte(files[i+1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(folder, files[0])
}

func openAndBuild(path string, sets ...string) (*Scenario, error) {
	d, err := Open(path)
	for i := 0; i < len(sets) && err == nil; i += 2 {
		err = d.Set(sets[i], sets[i+1])
	}
	if err != nil {
		return nil, err
	}
	return d.Build()
}

// build builds a scenario beside data files, which come in pairs of name and contents.
func build(t *testing.T, source string, files ...string) *Scenario {
	t.Helper()
	s, err := openAndBuild(folderWith(t, append([]string{"s.yaml", source}, files...)...))
	if err != nil {
		t.Fatal(err)
	}
	checkRoundTrip(t, s)
	return s
}

func equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

func resolved(t testing.TB, s *Scenario) []byte {
	t.Helper()
	source, err := s.Resolved(nil, s.Solver.Batch, s.Stop)
	if err != nil {
		t.Fatal(err)
	}
	return source
}

// checkRoundTrip reads the resolved form back without files, and compares all that a run uses.
func checkRoundTrip(t testing.TB, s *Scenario) {
	t.Helper()
	source := resolved(t, s)
	d, err := Parse("resolved", source)
	if err != nil {
		t.Fatalf("%v in\n%s", err, source)
	}
	again, err := d.Build()
	if err != nil {
		t.Fatalf("%v in\n%s", err, source)
	}
	if !bytes.Equal(resolved(t, again), source) {
		t.Fatalf("resolving twice changed\n%s\nto\n%s", source, resolved(t, again))
	}
	equal(t, "seed", again.Seed, s.Seed)
	equal(t, "graph", again.Graph, s.Graph)
	equal(t, "schedule", again.Schedule, s.Schedule)
	equal(t, "start", again.Start, s.Start)
	equal(t, "stop", again.Stop, s.Stop)
	equal(t, "steps", again.Solver.Given, s.Solver.Given)
	equal(t, "rule", again.Solver.Rule, s.Solver.Rule)
	equal(t, "batch", again.Solver.Batch, s.Solver.Batch)
	equal(t, "later steps", again.Solver.Later, s.Solver.Later)
	equal(t, "record", again.Record, s.Record)
	equal(t, "multipliers", again.StartMultipliers, s.StartMultipliers)
	equal(t, "changes", len(again.Changes), len(s.Changes))
	for i, c := range s.Changes {
		equal(t, c.Key, inForce(again.Changes[i]), inForce(c))
	}
	equal(t, "game key", again.GameKey(), s.GameKey())
	equal(t, "game", withoutCosts(again.Game), withoutCosts(s.Game))
}

func inForce(c Change) Change {
	return Change{Name: c.Name, At: c.At, Kind: c.Kind, Players: c.Players, Game: new(withoutCosts(c.Game)), Graph: c.Graph, Away: c.Away}
}

// withoutCosts drops all that holds functions, which cannot be compared.
func withoutCosts(game *games.Game) games.Game {
	bare := *game
	bare.Smoothed, bare.Players, bare.Written, bare.Sums = nil, nil, nil, nil
	for _, player := range game.Players {
		player.Cost, player.Shares, player.Own = nil, nil, nil
		bare.Players = append(bare.Players, player)
	}
	return bare
}

func TestCasesBuildAndResolve(t *testing.T) {
	for _, path := range casePaths(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			s, err := openAndBuild(path)
			if err != nil {
				t.Fatal(err)
			}
			equal(t, "notices", s.Notices, nil)
			checkRoundTrip(t, s)
			// A comment sends the same text through the YAML parser.
			asYAML := build(t, "# YAML\n"+string(resolved(t, s)))
			equal(t, "resolved", string(resolved(t, asYAML)), string(resolved(t, s)))
		})
	}
}

func TestPresetsBuildAndResolve(t *testing.T) {
	for _, name := range games.PresetNames() {
		s := build(t, "game: "+name+"\nstart: random\nseed: 18446744073709551615")
		equal(t, name+" is noisy", s.Game.Noisy, name != "cournot-async")
		equal(t, name+" is noisy with noise: none", build(t, "game: {noise: none, preset: "+name+"}").Game.Noisy, false)
	}
}

// Sweep folders identify their runs by the resolved bytes.
func TestStoredScenariosResolveToThemselves(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(cases.Root(), "testdata", "stored", "*", "*", "scenario.json"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("found %d stored scenarios: %v", len(paths), err)
	}
	for _, path := range paths {
		s, err := openAndBuild(path)
		if err != nil {
			t.Fatal(err)
		}
		equal(t, path, string(resolved(t, s)), string(readFile(t, path)))
	}
}
