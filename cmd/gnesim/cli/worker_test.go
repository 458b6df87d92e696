package cli

import (
	"encoding/json"
	"fmt"
	"net"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gnesim/gnesim/internal/clustertest"
	"github.com/gnesim/gnesim/metrics"
	"github.com/gnesim/gnesim/solvers"
)

// longerThanSilence outlasts the silence after which a process counts as frozen.
const longerThanSilence = 17 * time.Second

// settingUp is printed by a worker in a slow set-up.
const settingUp = "setting up"

// A process of these tests has a test solver if its arguments name it, or if it is a worker.
func init() {
	if os.Getenv(asCommand) == "" {
		return
	}
	sleepIf := func(condition bool, duration time.Duration) {
		if condition {
			time.Sleep(duration)
		}
	}
	for _, gossip := range []clustertest.Gossip{
		{Name: "wide", Width: 600_000},
		{Name: "broad", Width: 1000},
		{Name: "absent", Width: 1},
		{Name: "sleepy", Width: 1, OnStep: func(int, int) { time.Sleep(time.Millisecond) }},
		{Name: "slow-set-up", Width: 1, OnSetup: func(player int) {
			fmt.Println(settingUp)
			sleepIf(player == 0, longerThanSilence)
		}},
		{Name: "slow-step", Width: 1, OnStep: func(player, _ int) { sleepIf(player == 0, longerThanSilence) }},
		{Name: "panicky", Width: 1, OnStep: func(player, steps int) {
			if player == 1 && steps == 5 {
				panic("out of ideas")
			}
		}},
	} {
		if slices.Contains(os.Args, "solver.name="+gossip.Name) || slices.Contains(os.Args, "worker") && gossip.Name != "absent" {
			if err := solvers.Register(gossip.Method()); err != nil {
				panic(err)
			}
		}
	}
}

type workerProcess struct {
	*process
	address string
}

// startWorker fails the test if the worker has crashed or met a race by its end.
func startWorker(t *testing.T, args ...string) *workerProcess {
	t.Helper()
	w := &workerProcess{process: start(t, append([]string{"worker", "--listen", ":0"}, args...)...)}
	w.address = w.stdout.await(t, `worker listening on (127\.0\.0\.1:\d+)\n`)
	t.Cleanup(func() {
		for line := range strings.Lines(w.stderr.String()) {
			if !strings.HasPrefix(line, "run ") {
				t.Errorf("worker %s wrote:\n%s", w.address, &w.stderr)
				break
			}
		}
	})
	return w
}

type workerProcesses []*workerProcess

func startWorkers(t *testing.T, count int, args ...string) (workers workerProcesses) {
	t.Helper()
	for range count {
		workers = append(workers, startWorker(t, args...))
	}
	return workers
}

func (workers workerProcesses) flag() string {
	var addresses []string
	for _, w := range workers {
		addresses = append(addresses, w.address)
	}
	return "--workers=" + strings.Join(addresses, ",")
}

// timeless gives all of a result but its wall time, with every digit.
func timeless(t *testing.T, o *outcome) string {
	t.Helper()
	result := o.result(t)
	result.Seconds = 0
	text, err := json.Marshal(result)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func mustEqualLocal(t *testing.T, remote, local *outcome) {
	t.Helper()
	if got, want := timeless(t, remote.expect(t, local.status)), timeless(t, local); got != want {
		t.Errorf("on workers:\n%.3000s\nhere:\n%.3000s", got, want)
	}
}

// gossipRun runs a test solver for so many rounds.
func gossipRun(solver string, rounds int, more ...string) []string {
	return append([]string{
		"run", example("cournot-async"), "--json", "--set", "solver.name=" + solver, "--set", fmt.Sprintf("stop={max_steps: %d}", rounds),
	}, more...)
}

func TestEverySolverGivesTheLocalResultOnWorkers(t *testing.T) {
	t.Parallel()
	workers := startWorkers(t, 3)
	for _, solver := range solvers.Names() {
		for name, settings := range map[string][]string{
			"plain":  {"game.noise=none"},
			"delays": {"game.noise={price: {type: normal, std: 0.3}}", "delay={type: uniform, max: 5}", "faults={loss: 0.2, links: [{between: [1, 5], from: 3, until: 30}]}"},
			"clock":  {"clock={compute: {type: exponential, mean: 1}, latency: {type: uniform, max: 2}}", "delay.max=6", "faults.loss=0.1", "start=random"},
		} {
			t.Run(solver+"/"+name, func(t *testing.T) {
				args := []string{"run", example("solvers/" + solver), "--json", "--set", "stop={max_steps: 40}"}
				for _, setting := range settings {
					args = append(args, "--set", setting)
				}
				local := gnesim(t, args...).expect(t, 0)
				for _, count := range []int{2, 3} {
					mustEqualLocal(t, gnesim(t, append(args, workers[:count].flag())...), local)
				}
			})
		}
	}
}

func TestWorkersRunToTheSameEnd(t *testing.T) {
	t.Parallel()
	workers, pair := startWorkers(t, 3), file(t, "pair.yaml", duopoly)
	for _, args := range [][]string{
		{example("cournot-async"), "--verify"},
		// This one diverges.
		{pair, "--set", "solver={name: sd-geno, steps: {primal: 50}}"},
		// The workers have no use for a path to its data.
		{file(t, "data.yaml", strings.Replace(duopoly, "[[2, 1], [1, 2]]", fmt.Sprintf("{file: %q}", file(t, "M.csv", "2,1\n1,2\n")), 1))},
	} {
		args = append([]string{"run", "--json"}, args...)
		mustEqualLocal(t, gnesim(t, append(args, workers.flag())...), gnesim(t, args...))
	}
	dir := newOut(t)
	gnesim(t, "run", example("cournot-async"), workers.flag(), "--out", dir, "--format=").expect(t, 0)
	gnesim(t, "replay", dir).expect(t, 0)
	mustContain(t, &gnesim(t, "replay", dir, workers.flag()).expect(t, exitBadInput).stderr, "a replay does not run on workers")
}

func TestLargeMessagesBetweenWorkerProcesses(t *testing.T) {
	t.Parallel()
	workers := startWorkers(t, 3)
	samples := strings.Repeat("0.1234567890123456,", 230_000)
	long := file(t, "long.json", `{"game": {"preset": "cournot-async"}, "clock": {"compute": {"type": "trace", "samples": [`+samples+`1]}}}`)
	compare := func(args []string, counts ...int) {
		local := start(t, args...).wait(t).expect(t, 0)
		for _, count := range counts {
			mustEqualLocal(t, start(t, append(args, workers[:count].flag())...).wait(t), local)
		}
	}
	// These pass 4 MB in a post, in a round's posts together, and in the scenario.
	compare(gossipRun("wide", 1, "--set", "game.players=3"), 2, 3)
	compare(gossipRun("broad", 1, "--set", "game={preset: charging, players: 2100, markets: 1}", "--set", "graph=star"), 2)
	compare([]string{"run", long, "--json", "--set", "stop.max_steps=50"}, 2)
}

func TestWorkersWithMutualTLS(t *testing.T) {
	t.Parallel()
	files, err := clustertest.Certify(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	secure := []string{"--tls-cert", files.Cert, "--tls-key", files.Key, "--tls-ca", files.CA}
	workers, pair := startWorkers(t, 2, secure...), file(t, "pair.yaml", duopoly)
	run := []string{"run", pair, "--json"}
	mustContain(t, &gnesim(t, append(run, workers.flag())...).expect(t, exitFailed).stderr, workers[0].address, "--tls-cert")
	if log := workers[0].stderr.String(); log != "" {
		t.Errorf("a client without a certificate started something: %s", log)
	}
	secure = append(secure, workers.flag())
	mustEqualLocal(t, gnesim(t, append(run, secure...)...), gnesim(t, run...))
	sweepInto(t, newOut(t), append(secure, pair, "--seeds", "2")...).expect(t, 0)
}

func TestWorkerRefusals(t *testing.T) {
	t.Parallel()
	w, game := startWorker(t), example("cournot-async")
	on := "--workers=" + w.address
	for want, args := range map[string][]string{
		"mutual TLS":      {"worker", "--listen", "0.0.0.0:0"},
		"already in use":  {"worker", "--listen", w.address},
		"--metrics":       {"worker", "--listen", ":0", "--metrics", w.address},
		`"listen" not`:    {"worker"},
		"live engine":     {"run", game, on, "--engine", "live"},
		"inline engine":   {"run", game, on, "--engine", "inline"},
		"listed twice":    {"run", game, on, on},
		"not HOST:PORT":   {"run", game, "--workers="},
		"only to reach":   {"run", game, "--tls-ca", "ca.crt"},
		"across workers":  {"sweep", game, on, "--engine", "live", "--out", newOut(t)},
		"solver absent":   gossipRun("absent", 1, on),
		"registers that ": {"sweep", game, on, "--set", "solver.name=absent", "--format=", "--out", newOut(t)},
	} {
		mustContain(t, &start(t, args...).wait(t).expect(t, exitBadInput).stderr, want)
	}
}

// This runs alone, so that no other test's worker takes the port that it frees.
func TestAWorkerOutOfReachIsAPlainError(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address, dir := listener.Addr().String(), newOut(t)
	_ = listener.Close()
	for _, command := range []string{"run", "sweep"} {
		o := start(t, command, example("cournot-async"), "--workers", address, "--out", dir).wait(t).expect(t, exitFailed)
		if text := o.stderr.String(); !strings.HasPrefix(text, "error: cannot reach worker "+address) || strings.Count(text, "\n") != 1 {
			t.Errorf("%s wrote:\n%s", command, text)
		}
		if _, err := os.Stat(dir); err == nil {
			t.Errorf("%s left a folder behind", command)
		}
	}
}

func TestAPlayersPanicOnAWorker(t *testing.T) {
	t.Parallel()
	workers := startWorkers(t, 2)
	o := start(t, gossipRun("panicky", 100, workers.flag())...).wait(t).expect(t, exitFailed)
	mustContain(t, &o.stderr, "player 2 failed", "out of ideas")
	if result := o.result(t); result.Status != metrics.Failed || result.Steps != 5 {
		t.Errorf("%s after %d steps", result.Status, result.Steps)
	}
	gnesim(t, "run", example("cournot-async"), workers.flag()).expect(t, 0)
}

// endlessStep makes the first step draw for hours.
var endlessStep = []string{
	"run", example("solvers/pfb"), "--json", "--set", "solver.batch=1e12", "--set", "solver.draw_all=true",
}

func TestMaxTimeOnWorkers(t *testing.T) {
	t.Parallel()
	workers := startWorkers(t, 2)
	for k, args := range [][]string{{"run", example("cournot-async"), "--json"}, endlessStep} {
		o := gnesim(t, slices.Concat(args, []string{"--set", "stop={max_time: 100ms}", workers.flag()})...).expect(t, 0)
		if result := o.result(t); result.Status != metrics.Completed || k == 1 && result.Steps > 0 {
			t.Errorf("%s after %d steps", result.Status, result.Steps)
		}
		for _, w := range workers {
			w.stderr.await(t, fmt.Sprintf("run %d: freed", k+1))
		}
	}
}

func TestWorkersServeTheirOwnMetrics(t *testing.T) {
	t.Parallel()
	workers := startWorkers(t, 2, "--metrics", ":0")
	sum := func(series string) (total int64) {
		for _, w := range workers {
			var page output
			fmt.Fprint(&page, fetchText(t, w.stdout.await(t, `series at (\S+)\n`)))
			total += int64(decodeAs[float64](t, page.await(t, `\n`+series+` (\S+)`)))
		}
		return total
	}
	result := gnesim(t, "run", example("solvers/pfb"), "--json", "--set", "stop={max_steps: 20}", workers.flag()).expect(t, 0).result(t)
	for series, want := range map[string]int64{
		"gnesim_steps_total": 2 * result.Steps, "gnesim_activations_total": result.Activations, "gnesim_messages_total": result.Messages,
		"gnesim_numbers_sent_total": result.Numbers, "gnesim_samples_total": result.Samples,
	} {
		if got := sum(series); got != want {
			t.Errorf("%s sums to %d, want %d", series, got, want)
		}
	}
	fetchText(t, workers[0].stdout.await(t, `series at (\S+)/metrics`)+"/view")
	sweepInto(t, newOut(t), example("cournot-async"), "--seeds", "5", workers.flag()).expect(t, 0)
	if got := sum(`gnesim_sweep_runs_finished_total\{status="converged"\}`); got != 5 {
		t.Errorf("the workers count %d whole runs, want 5", got)
	}
}

func TestSweepOnWorkersGivesTheLocalRows(t *testing.T) {
	t.Parallel()
	workers := startWorkers(t, 2)
	for _, args := range [][]string{
		{example("solvers/pfb"), "--vary", "solver.name=pfb,ad-geno,douglas-rachford", "--vary", "faults.loss=0,0.2", "--set", "stop.max_steps=30"},
		{file(t, "pair.yaml", duopoly), "--vary", "solver.steps=auto,{primal: 50},{primal: 1e-9}", "--set", "stop={distance: 1e-6, max_steps: 999}", "--engine", "actors"},
		{example("cournot-async"), "--set", "stop=null"},
		{example("cournot-async"), "--set", "solver.name=panicky"},
	} {
		local, spread := newOut(t), newOut(t)
		args = append([]string{"sweep", "--format=", "--seeds", "2"}, args...)
		start(t, append(args, "--out", local)...).wait(t).expect(t, 0)
		start(t, append(args, "--out", spread, workers.flag())...).wait(t).expect(t, 0)
		mustEqualSweep(t, spread, local)
	}
}

// sleepySweep takes about a tenth of a second a run, without load, and outlasts the loss of a worker.
func sleepySweep(dir string, more ...string) []string {
	return append([]string{
		"sweep", example("cournot-async"), "--set", "solver.name=sleepy", "--set", "stop={max_steps: 12}",
		"--seeds", fmt.Sprint(20 * min(runtime.GOMAXPROCS(0), 16)), "--format=", "--out", dir,
	}, more...)
}
