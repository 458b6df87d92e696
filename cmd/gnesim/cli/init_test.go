package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/internal/cases"
)

func TestInitWritesARuleThatRuns(t *testing.T) {
	t.Chdir(t.TempDir())
	gnesim(t, "init").expect(t, 0)
	gnesim(t, "init", "--rule", "my.star").expect(t, 0)
	gnesim(t, "run", "scenario.yaml", "--engine", "inline", "--set", "solver.name=my.star").expect(t, 0)
	for _, refused := range [][]string{{"--rule", "my.star"}, {"--rule", "notes.txt"}, {"--rule", "other.star", "game.yaml"}} {
		gnesim(t, append([]string{"init"}, refused...)...).expect(t, exitBadInput)
	}
	if entries, _ := os.ReadDir("."); len(entries) != 2 {
		t.Errorf("a refused init left %v", entries)
	}
}

func TestInitPrefersASolverToARuleOfItsName(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, wantRule := range map[string]bool{"ad-geed": false, "rules/ad-geed": true} {
		written := gnesim(t, "init", "--example", name, t.TempDir()).expect(t, 0).stdout.String()
		if strings.Contains(written, ".star") != wantRule {
			t.Errorf("%s wrote %s", name, written)
		}
	}
}

func TestTheIndexedMarketEqualsItsCase(t *testing.T) {
	path := filepath.Join(t.TempDir(), "market.yaml")
	gnesim(t, "init", path, "--example", "p2p-market").expect(t, 0)
	var solved struct{ X []float64 }
	if err := json.Unmarshal([]byte(gnesim(t, "solve", path, "--json").expect(t, 0).stdout.String()), &solved); err != nil {
		t.Fatal(err)
	}
	if !floats.EqualApprox(solved.X, cases.Expect(t, "games/default", "p2p-market").X, 1e-6) {
		t.Errorf("the example has another equilibrium, which starts with %v", solved.X[:8])
	}
}
