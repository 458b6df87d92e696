package cli

import (
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/gnesim/gnesim/internal/arithmetic"
	"github.com/gnesim/gnesim/internal/cases"
)

func gameCase(name string) string {
	return filepath.Join(cases.Root(), "testdata", "cases", "games", name+".yaml")
}

// Each run is compared on inline, actors and workers, and a live one is replayed.
func TestFeaturesAgreeOnEveryEngine(t *testing.T) {
	t.Parallel()
	const (
		switching = "graph={type: switching, graphs: [ring], probability: 0.6, every: 7}"
		delayed   = "delay={type: uniform, max: 4}"
	)
	workers := startWorkers(t, 3)
	for name, c := range map[string][]string{
		"switching":            {example("solvers/ad-network"), switching, delayed, "faults.loss=0.2"},
		"switching in rounds":  {example("solvers/sd-geno"), switching, "faults.loss=0.2"},
		"a dead link":          {example("solvers/ad-aggregative"), "faults.links=[{between: [1, 2], from: 20}]", "stop.max_steps=2000"},
		"steps that adapt":     {gameCase("default/tullock"), delayed},
		"optimism":             {gameCase("default/zero-sum-6x6"), delayed},
		"own constraints":      {gameCase("language/fk-a9a")},
		"nonlinear rows":       {gameCase("language/emissions"), "solver.name=sd-geno"},
		"a rule that is quiet": {example("rules/event-triggered"), delayed, "faults.loss=0.1"},
		"a rule with draws":    {example("rules/payoff-based")},
		"a rule's edge values": {example("rules/ad-geed"), switching},
	} {
		t.Run(name, func(t *testing.T) {
			args := []string{"run", c[0], "--json", "--set", "stop={max_steps: 150}"}
			for _, setting := range c[1:] {
				args = append(args, "--set", setting)
			}
			local := gnesim(t, args...).expect(t, 0)
			mustEqualLocal(t, gnesim(t, append(args, workers.flag())...), local)
			inline := timeless(t, gnesim(t, append(args, "--engine=inline")...))
			if want := timeless(t, local); strings.Replace(inline, `"inline"`, `"actors"`, 1) != want {
				t.Errorf("inline:\n%.3000s\nactors:\n%.3000s", inline, want)
			}
			dir := newOut(t)
			gnesim(t, append(args, "--engine=live", "--out", dir, "--format=")...).expect(t, 0)
			gnesim(t, "replay", dir).expect(t, 0)
		})
	}
}

func TestChangesNeedAScheduledEngineInOneProcess(t *testing.T) {
	t.Parallel()
	workers := startWorkers(t, 1)
	changing := []string{example("cournot-async"), "--set", "changes=[{at: 50, leave: [2]}]"}
	for _, where := range []string{"--engine=live", workers.flag()} {
		mustContain(t, &gnesim(t, append([]string{"run", where}, changing...)...).expect(t, exitBadInput).stderr, "takes changes")
	}
	local, spread := newOut(t), newOut(t)
	changing = append(changing, "--vary", "solver.name=ad-geno,sd-geno")
	sweepInto(t, local, changing...).expect(t, 0)
	sweepInto(t, spread, append(changing, workers.flag())...).expect(t, 0)
	mustEqualSweep(t, spread, local)
}

func TestAWorkerThatRoundsDifferentlyIsNamed(t *testing.T) {
	if runtime.GOARCH != "amd64" || !cpu.X86.HasFMA || strings.Contains(arithmetic.Describe(), "fma=yes") {
		t.Skip("math.Exp does not choose FMA at run time here")
	}
	t.Setenv("GODEBUG", "cpu.fma=off")
	workers := startWorkers(t, 1)
	o := gnesim(t, "run", example("cournot-async"), workers.flag()).expect(t, 0)
	mustContain(t, &o.stderr, "worker "+workers[0].address+" rounds differently")
}
