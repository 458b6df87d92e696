package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gnesim/gnesim/examples"
)

func TestInitWritesEveryExampleWithItsData(t *testing.T) {
	listing := gnesim(t, "init", "--list").expect(t, 0)
	for _, bundled := range examples.List() {
		mustContain(t, &listing.stdout, bundled.Name)
		path := filepath.Join(t.TempDir(), "mine.yaml")
		gnesim(t, "init", path, "--example", bundled.Name).expect(t, 0)
		gnesim(t, "solve", path).expect(t, 0)
	}
}

func TestInitThenRun(t *testing.T) {
	t.Chdir(t.TempDir())
	gnesim(t, "init").expect(t, 0)
	mustContain(t, &gnesim(t, "run", "scenario.yaml", "--verify").expect(t, 0).stdout, "North", "could gain")

	if err := os.WriteFile("hours.csv", []byte("mine"), 0o666); err != nil {
		t.Fatal(err)
	}
	gnesim(t, "init", "fleet").expect(t, exitBadInput)
	if entries, _ := os.ReadDir("."); len(entries) != 2 {
		t.Errorf("a refused init left %v", entries)
	}
}

func TestCheckDescribesAScenario(t *testing.T) {
	o := gnesim(t, "check", file(t, "game.yaml", duopoly)).expect(t, 0)
	words := strings.Join(strings.Fields(o.stdout.String()), " ")
	for _, want := range []string{
		"2 players, 2 variables", "feasible", "strongly monotone", "monotonicity 1 ", "Lipschitz constant 3 ", "connected",
		"ad-geno * aux", "pfb-aggregative-edge takes only games of type aggregative",
	} {
		if !strings.Contains(words, want) {
			t.Errorf("%q is missing from:\n%s", want, &o.stdout)
		}
	}
}

func TestNamesCannotSteerTheTerminal(t *testing.T) {
	if got := printable("a\x1b[2J\tb\u202e ü"); got != `a\x1b[2J\tb\u202e ü` {
		t.Errorf("got %q", got)
	}
}

func TestHelpVersionAndCompletion(t *testing.T) {
	for _, command := range newRoot().Commands() {
		if command.Name() != "version" {
			mustContain(t, &gnesim(t, command.Name(), "--help").expect(t, 0).stdout, "Examples:", "gnesim "+command.Name())
		}
	}
	mustContain(t, &gnesim(t, "version").expect(t, 0).stdout, "gnesim", "go1.")
	mustContain(t, &gnesim(t, "completion", "bash").expect(t, 0).stdout, "__start_gnesim")
	mustContain(t, &gnesim(t, "__complete", "run", "--engine", "").expect(t, 0).stdout, "inline")
}
