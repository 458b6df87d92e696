// Package cases gives tests and benchmarks the scenarios in testdata/cases.
package cases

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Expected is what a case must end at. Trajectories have Multipliers;
// equilibria have a relative Tolerance.
type Expected struct {
	X           []float64   `json:"x"`
	Multipliers [][]float64 `json:"multipliers"`
	Tolerance   float64     `json:"tolerance"`
	// Prices are the rows' multipliers, and Others are further equilibria.
	Prices []float64   `json:"prices"`
	Others [][]float64 `json:"others"`
	// Only is "solve" for a game that no distributed solver need reach.
	Only string `json:"only"`
}

// root is found at the start, as a test may change its working folder.
var root = findRoot()

func findRoot() string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return dir
}

// Root returns the top folder of the source tree.
func Root() string { return root }

func folder(group string) string { return filepath.Join(root, "testdata", "cases", group) }

// Path returns the scenario file of a case, such as Path("equilibria", "harker").
func Path(group, name string) string {
	stem := filepath.Join(folder(group), name)
	if _, err := os.Stat(stem + ".yaml"); err == nil {
		return stem + ".yaml"
	}
	return stem + ".json"
}

// Names lists the cases of a group, such as equilibria or games/default.
func Names(tb testing.TB, group string) []string {
	tb.Helper()
	entries, err := os.ReadDir(folder(group))
	if err != nil {
		tb.Fatal(err)
	}
	var names []string
	for _, entry := range entries {
		extension := filepath.Ext(entry.Name())
		name := strings.TrimSuffix(entry.Name(), extension)
		if (extension == ".json" || extension == ".yaml") && !strings.HasSuffix(name, ".expected") {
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
