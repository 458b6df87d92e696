package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/metrics"
)

const (
	monitoringExample = "../../examples/monitoring"
	delayedCournot    = "../../examples/cournot-async.yaml"
	toolPatience      = time.Minute
)

// requireTool returns the first of the programs that is on the PATH.
func requireTool(t *testing.T, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("GNESIM_REQUIRE_TOOLS") == "1" {
		t.Fatalf("%s is not on the PATH, and GNESIM_REQUIRE_TOOLS is set", names[0])
	}
	t.Skipf("%s is not on the PATH; install it to run this test", names[0])
	return ""
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(toolPatience); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// transcript is output that a test reads while it is being written.
type transcript struct {
	mu   sync.Mutex
	text strings.Builder
}

func (o *transcript) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *transcript) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// await returns the last group of the pattern's first match.
func (o *transcript) await(t *testing.T, pattern string) string {
	t.Helper()
	var match []string
	defer func() {
		if match == nil {
			t.Log(o)
		}
	}()
	eventually(t, pattern, func() bool { match = regexp.MustCompile(pattern).FindStringSubmatch(o.String()); return match != nil })
	return match[len(match)-1]
}

// watchedCommand is a command that listens, and holds until it is interrupted.
type watchedCommand struct {
	t              *testing.T
	url            string
	stdout, stderr transcript
	interrupt      func()
}

func startWatched(t *testing.T, args ...string) *watchedCommand {
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	c := &watchedCommand{t: t, interrupt: func() { cancel(); running.Wait() }}
	t.Cleanup(c.interrupt)
	running.Go(func() { execute(ctx, append(args, "--listen", "127.0.0.1:0", "--hold"), &c.stdout, &c.stderr) })
	c.url = c.stderr.await(t, `http://127\.0\.0\.1:\d+`)
	return c
}

func (c *watchedCommand) awaitEnd() {
	c.t.Helper()
	c.stderr.await(c.t, "holding")
}

type watchedResult struct {
	Status                                      string
	Steps, Messages, Samples                    float64
	Distance, Residual, Disagreement, Violation float64
	MaxStaleness                                float64 `json:"max_staleness"`
	X                                           []float64
	Multipliers                                 [][]float64
}

func (c *watchedCommand) result() watchedResult {
	c.t.Helper()
	c.awaitEnd()
	return decodeAs[watchedResult](c.t, c.stdout.String())
}

func decodeAs[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}

func fetchText(t *testing.T, address string) string {
	t.Helper()
	response, err := (&http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: toolPatience}).Get(address)
	if err != nil {
		t.Fatal(err)
	}
	body, err := io.ReadAll(response.Body)
	if err = errors.Join(err, response.Body.Close()); err != nil || response.StatusCode != http.StatusOK {
		t.Fatalf("%s: %s, %v: %s", address, response.Status, err, body)
	}
	return string(body)
}

func TestScrapingAndPacingChangeNoResult(t *testing.T) {
	for _, engine := range []string{"actors", "inline"} {
		args := []string{"run", delayedCournot, "--engine", engine, "--json"}
		var alone strings.Builder
		execute(t.Context(), args, &alone, io.Discard)
		run := startWatched(t, append(args, "--pace", "5000")...)
		for run.stdout.String() == "" {
			fetchText(t, run.url+"/metrics")
			fetchText(t, run.url+"/view")
		}
		if got, want := run.result(), decodeAs[watchedResult](t, alone.String()); !reflect.DeepEqual(got, want) || want.Status != "converged" {
			t.Errorf("%s, watched: %+v\nalone: %+v", engine, got, want)
		}
	}
}

func TestAnUnscrapedRunSaysSo(t *testing.T) {
	var stderr strings.Builder
	status := execute(t.Context(), []string{"run", delayedCournot, "--listen", "0"}, io.Discard, &stderr)
	if status != 0 || !strings.Contains(stderr.String(), "scraped") || !strings.Contains(stderr.String(), "--pace") {
		t.Errorf("exit %d: %s", status, &stderr)
	}
}

func TestATakenPortStopsTheRunBeforeItStarts(t *testing.T) {
	taken := strings.TrimPrefix(startWatched(t, "run", delayedCournot).url, "http://")
	var stdout, stderr strings.Builder
	status := execute(t.Context(), []string{"run", delayedCournot, "--listen", taken}, &stdout, &stderr)
	if status != exitBadInput || stdout.Len() > 0 || !strings.Contains(stderr.String(), taken+": the port is already in use") {
		t.Errorf("exit %d: %s%s", status, &stdout, &stderr)
	}
}

func TestPushSendsTheFinalSeries(t *testing.T) {
	var pushed transcript
	gateway := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(&pushed, r.Body) }))
	defer gateway.Close()
	var stderr strings.Builder
	status := execute(t.Context(), []string{"run", delayedCournot, "--push", gateway.URL}, io.Discard, &stderr)
	if status != 0 || !strings.Contains(pushed.String(), "gnesim_player_decision") {
		t.Errorf("exit %d after pushing %d bytes: %s", status, len(pushed.String()), &stderr)
	}
}

// BenchmarkMetricsCost takes turns at a run without and with the server's series
// and page, and reports how much longer the second takes.
func BenchmarkMetricsCost(b *testing.B) {
	for _, engine := range []experiment.Engine{experiment.Actors, experiment.Inline} {
		for _, steps := range []int{3000, 300_000} {
			b.Run(fmt.Sprintf("engine=%s/steps=%d", engine, steps), func(b *testing.B) {
				scenario, err := experiment.Load(delayedCournot)
				if err != nil {
					b.Fatal(err)
				}
				server, err := metrics.Listen("0")
				if err = errors.Join(err, scenario.Set("stop", fmt.Sprintf("{max_steps: %d}", steps))); err != nil {
					b.Fatal(err)
				}
				seconds := func(observers ...metrics.Observer) float64 {
					result, err := experiment.Run(b.Context(), scenario, experiment.Options{Engine: engine, Observers: observers})
					if err != nil {
						b.Fatal(err)
					}
					return result.Seconds
				}
				var ratios []float64
				for b.Loop() {
					ratios = append(ratios, seconds(server)/seconds())
				}
				slices.Sort(ratios)
				b.ReportMetric(100*(ratios[len(ratios)/2]-1), "%-overhead")
				if err := server.Close(); err != nil {
					b.Fatal(err)
				}
			})
		}
	}
}
