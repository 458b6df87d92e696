package experiment_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/internal/cases"
	"github.com/gnesim/gnesim/internal/propertytest"
	"github.com/gnesim/gnesim/metrics"
)

func TestMain(m *testing.M) {
	propertytest.Seed()
	os.Exit(m.Run())
}

// failer is what testing.TB and rapid.T have in common.
type failer interface {
	Helper()
	Fatal(...any)
	Fatalf(string, ...any)
}

var inline = experiment.Options{Engine: experiment.Inline}

func examplePath(name string) string { return filepath.Join(cases.Root(), "examples", name+".yaml") }

// withSettings applies settings of the form KEY=VALUE to a scenario just read.
func withSettings(t failer, s *experiment.Scenario, err error, settings []string) *experiment.Scenario {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		if err := s.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func loadFile(t failer, path string, settings ...string) *experiment.Scenario {
	t.Helper()
	s, err := experiment.Load(path)
	return withSettings(t, s, err, settings)
}

func loadCase(t failer, group, name string, settings ...string) *experiment.Scenario {
	t.Helper()
	return loadFile(t, cases.Path(group, name), settings...)
}

func parse(t failer, text string, settings ...string) *experiment.Scenario {
	t.Helper()
	s, err := experiment.Parse("test.yaml", text)
	return withSettings(t, s, err, settings)
}

func mustRun(t failer, s *experiment.Scenario, options experiment.Options) *experiment.Result {
	t.Helper()
	result, err := experiment.Run(context.Background(), s, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func mustConverge(t failer, s *experiment.Scenario, options experiment.Options) *experiment.Result {
	t.Helper()
	result := mustRun(t, s, options)
	if result.Status != metrics.Converged {
		t.Fatalf("%s after %d steps, at a distance of %g: %s", result.Status, result.Steps, result.Distance, result.Reason)
	}
	return result
}

func relativeError(got, want []float64) float64 {
	return floats.Distance(got, want, 2) / floats.Norm(want, 2)
}

// state spells out every bit of where a run ended.
func state(r *experiment.Result) string {
	return fmt.Sprintf("%s at %d: %x %x, %d messages, %d samples, staleness %v", r.Status, r.Steps, r.X, r.Multipliers, r.Messages, r.Samples, r.Staleness)
}
