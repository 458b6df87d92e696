package cli

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

const monitoringExample = "../../../examples/monitoring"

func monitoringFile(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(monitoringExample, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestPromtoolAcceptsSeriesConfigAndRules(t *testing.T) {
	promtool := requireTool(t, "promtool")
	run := startWatched(t, "run", delayedCournot, "--set", "name="+strconv.Quote(markupName+"\n\\"))
	run.awaitEnd(t)
	for _, args := range []string{"check metrics", "check config prometheus.yml", "check rules rules.yml", "test rules rules_test.yml"} {
		command := exec.CommandContext(t.Context(), promtool, strings.Fields(args)...)
		command.Dir, command.Stdin = monitoringExample, strings.NewReader(fetchText(t, run.url+"/metrics"))
		if said, err := command.CombinedOutput(); err != nil {
			t.Errorf("promtool %s: %v\n%s", args, err, said)
		}
	}
}

// scrapeTarget redirects Prometheus to a command. It lets Prometheus, which takes
// seconds to begin, start before the command has a port.
type scrapeTarget struct {
	instance string
	command  atomic.Pointer[watchedCommand]
}

func newScrapeTarget(t *testing.T) *scrapeTarget {
	target := &scrapeTarget{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if command := target.command.Load(); command != nil {
			http.Redirect(w, r, command.url+r.URL.Path, http.StatusFound)
		}
	}))
	t.Cleanup(server.Close)
	target.instance = strings.TrimPrefix(server.URL, "http://")
	return target
}

func (s *scrapeTarget) start(t *testing.T, args ...string) *watchedCommand {
	s.command.Store(startWatched(t, args...))
	return s.command.Load()
}

type prometheusServer struct {
	t     *testing.T
	url   string
	began time.Time
}

// startPrometheus uses the example's config with only its target changed, and
// returns once it is scraping.
func startPrometheus(t *testing.T, targets ...*scrapeTarget) *prometheusServer {
	program, dir := requireTool(t, "prometheus"), t.TempDir()
	var instances []string
	for _, target := range targets {
		instances = append(instances, strconv.Quote(target.instance))
	}
	before, after, found := strings.Cut(monitoringFile(t, "prometheus.yml"), `["127.0.0.1:2112"]`)
	if !found {
		t.Fatal("the example's target has changed")
	}
	config := before + "[" + strings.Join(instances, ", ") + "]" + after
	command := exec.CommandContext(t.Context(), program, "--config.file=prometheus.yml", "--storage.tsdb.path=data", "--web.listen-address=127.0.0.1:0")
	var log output
	command.Dir, command.Stderr = dir, &log
	if err := errors.Join(
		os.WriteFile(filepath.Join(dir, "prometheus.yml"), []byte(config), 0o666),
		os.WriteFile(filepath.Join(dir, "rules.yml"), []byte(monitoringFile(t, "rules.yml")), 0o666),
		command.Start(),
	); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = command.Wait() }) // The test's context has killed it.
	p := &prometheusServer{t: t, url: "http://" + log.await(t, `"Listening on".* address=(\S+)\s`), began: time.Now()}
	log.await(t, "ready to receive web requests")
	eventually(t, "the first scrapes", func() bool { return len(p.query("up")) == len(targets) })
	return p
}

// query returns the values of each series of an expression since Prometheus began.
func (p *prometheusServer) query(expression string) (series [][]float64) {
	p.t.Helper()
	parameters := url.Values{
		"query": {expression}, "step": {"0.25"},
		"start": {p.began.Format(time.RFC3339Nano)}, "end": {time.Now().Format(time.RFC3339Nano)},
	}
	type answer struct {
		Data struct {
			// Each pair is a time and a value, which is text.
			Result []struct{ Values [][2]any }
		}
	}
	for _, result := range decodeAs[answer](p.t, fetchText(p.t, p.url+"/api/v1/query_range?"+parameters.Encode())).Data.Result {
		values := make([]float64, len(result.Values))
		for k, pair := range result.Values {
			var err error
			if values[k], err = strconv.ParseFloat(fmt.Sprint(pair[1]), 64); err != nil {
				p.t.Fatal(err)
			}
		}
		series = append(series, values)
	}
	return series
}

// of narrows an expression to one target.
func (s *scrapeTarget) of(expression string) string {
	return fmt.Sprintf(`(%s) and on (instance) up{instance=%q}`, expression, s.instance)
}

func (p *prometheusServer) awaitSome(expression string) {
	p.t.Helper()
	eventually(p.t, expression, func() bool { return len(p.query(expression)) > 0 })
}

func (p *prometheusServer) checkFinal(target *scrapeTarget, want map[string]float64) {
	p.t.Helper()
	for expression, value := range want {
		if series := p.query(target.of(expression)); len(series) != 1 || series[0][len(series[0])-1] != value {
			p.t.Errorf("%s is %v, and should end at %v", expression, series, value)
		}
	}
}

func dashboardQueries(t *testing.T) (queries []string) {
	type dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	for _, panel := range decodeAs[dashboard](t, monitoringFile(t, "grafana/dashboards/gnesim.json")).Panels {
		for _, target := range panel.Targets {
			queries = append(queries, target.Expr)
		}
	}
	if len(queries) == 0 {
		t.Fatal("the dashboard has no query")
	}
	return queries
}

func TestPrometheusScrapesPacedRuns(t *testing.T) {
	plain, partial, faulty, sweep := newScrapeTarget(t), newScrapeTarget(t), newScrapeTarget(t), newScrapeTarget(t)
	prometheus := startPrometheus(t, plain, partial, faulty, sweep)
	// Between them, these fill every panel of the dashboard.
	runs := map[*scrapeTarget]*watchedCommand{
		plain: plain.start(t, "run", delayedCournot, "--json", "--pace", "300"),
		partial: partial.start(t, "run", delayedCournot, "--json", "--pace", "30", "--set", "game={preset: charging}",
			"--set", "solver={name: pfb-aggregative-edge}", "--set", "stop={max_steps: 200}",
			"--set", "clock={compute: {type: exponential, mean: 0.01}}"),
	}
	faulty.start(t, "run", delayedCournot, "--set", "faults.loss=0.2", "--set", "stop={max_steps: 200}", "--set", "solver.file="+file(t, "count.star", countingRule))
	sweep.start(t, "sweep", delayedCournot, "--vary", "delay.max=0,3", "--seeds", "2", "--out", filepath.Join(t.TempDir(), "out")).awaitEnd(t)

	for target, run := range runs {
		result := run.awaitResult(t)
		prometheus.awaitSome(target.of(fmt.Sprintf(`gnesim_run_status{status=%q} == 1`, result.Status)))
		prometheus.checkFinal(target, map[string]float64{
			"gnesim_steps_total": float64(result.Steps), "gnesim_activations_total": float64(result.Activations),
			"gnesim_messages_total": float64(result.Messages), "gnesim_samples_total": float64(result.Samples),
			"gnesim_distance": result.Distance, "gnesim_residual": result.Residual, "gnesim_max_staleness_steps": float64(result.MaxStaleness),
			"gnesim_dual_disagreement": result.Disagreement, "gnesim_constraint_violation": result.Violation,
			`gnesim_player_decision{player="1",variable="1"}`: result.X[0],
			`gnesim_player_multiplier{player="2",row="3"}`:    result.Multipliers[1][2],
		})
		prometheus.awaitSome(target.of(fmt.Sprintf("gnesim_steps_total > 0 < %v", result.Steps)))
	}
	prometheus.awaitSome(sweep.of(`gnesim_sweep_runs_finished_total{status="converged"} == 4`))
	prometheus.checkFinal(sweep, map[string]float64{"gnesim_sweep_runs_planned": 4})
	prometheus.awaitSome("instance:gnesim_steps:rate1m > 0")

	for _, query := range dashboardQueries(t) {
		if len(prometheus.query(faulty.of(query))) == 0 {
			t.Errorf("%s has no series for a run with faults and a measure of its own", query)
		}
		if !slices.ContainsFunc(slices.Concat(prometheus.query(query)...), func(v float64) bool { return !math.IsNaN(v) }) {
			t.Errorf("%s never gave a number", query)
		}
	}
}

func TestAlertFiresForARunThatIsNotHeld(t *testing.T) {
	target := newScrapeTarget(t)
	prometheus := startPrometheus(t, target)
	// It diverges after about 30 steps, and so at this pace between two scrapes.
	run := start(t, "run", file(t, "unstable.yaml", "game: {type: affine, players: 2, M: [[2, 1], [1, 2]], q: -1}"),
		"--set", "solver={name: sd-geno, steps: {primal: 1.2}}", "--pace", "10", "--listen", "127.0.0.1:0")
	target.command.Store(&watchedCommand{run, run.stderr.await(t, `http://127\.0\.0\.1:\d+`)})
	mustContain(t, &run.wait(t).expect(t, exitMissed).stderr, "diverged")
	prometheus.awaitSome(`ALERTS{alertname="GnesimDiverged",alertstate="firing"}`)
}
