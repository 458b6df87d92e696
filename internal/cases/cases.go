// Package cases gives tests and benchmarks the scenarios in testdata/cases.
package cases

import (
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// Expected is what a case must end at. Trajectories have Multipliers;
// equilibria have a relative Tolerance.
type Expected struct {
	X           []float64   `json:"x"`
	Multipliers [][]float64 `json:"multipliers"`
	Tolerance   float64     `json:"tolerance"`
}

// Root returns the top folder of the source tree.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Path returns the scenario file of a case, such as Path("equilibria", "harker").
func Path(group, name string) string {
	return filepath.Join(Root(), "testdata", "cases", group, name+".json")
}

// Names lists the cases of a group: trajectories, equilibria or bench.
func Names(tb testing.TB, group string) []string {
	tb.Helper()
	entries, err := os.ReadDir(filepath.Dir(Path(group, "any")))
	if err != nil {
		tb.Fatal(err)
	}
	var names []string
	for _, entry := range entries {
		if name := strings.TrimSuffix(entry.Name(), ".json"); !strings.HasSuffix(name, ".expected") {
			names = append(names, name)
		}
	}
	return names
}

// Expect reads a case's expected result.
func Expect(tb testing.TB, group, name string) Expected {
	tb.Helper()
	text, err := os.ReadFile(Path(group, name+".expected"))
	if err != nil {
		tb.Fatal(err)
	}
	var expected Expected
	if err := json.Unmarshal(text, &expected); err != nil {
		tb.Fatal(err)
	}
	return expected
}
