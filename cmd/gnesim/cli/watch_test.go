package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/metrics"
)

var delayedCournot = example("cournot-async")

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
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// watchedCommand is a command that listens, and holds until it is interrupted.
type watchedCommand struct {
	*process
	url string
}

func startWatched(t *testing.T, args ...string) *watchedCommand {
	t.Helper()
	p := start(t, append(args, "--listen", "127.0.0.1:0", "--hold")...)
	return &watchedCommand{p, p.stderr.await(t, `http://127\.0\.0\.1:\d+`)}
}

func (c *watchedCommand) awaitEnd(t *testing.T) {
	t.Helper()
	c.stderr.await(t, "holding")
}

func (c *watchedCommand) awaitResult(t *testing.T) *experiment.Result {
	t.Helper()
	c.awaitEnd(t)
	// Standard output comes through a pipe of its own, and may be later.
	eventually(t, "the result", func() bool { return json.Valid([]byte(c.stdout.String())) })
	return c.result(t)
}

// awaitSteps returns once the series at an address show a run of so many steps.
func awaitSteps(t *testing.T, address string, least float64) {
	t.Helper()
	eventually(t, "steps", func() bool {
		_, rest, found := strings.Cut(fetchText(t, address), "\ngnesim_run_steps ")
		steps, _, _ := strings.Cut(rest, "\n")
		return found && decodeAs[float64](t, steps) >= least
	})
}

func decodeAs[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}

func fetchText(t testing.TB, address string) string {
	t.Helper()
	response, err := (&http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: patience}).Get(address)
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
		alone := gnesim(t, args...).expect(t, 0).result(t)
		run := startWatched(t, append(args, "--pace", "3000")...)
		for run.stdout.String() == "" {
			fetchText(t, run.url+"/metrics")
			fetchText(t, run.url+"/view")
		}
		watched := run.awaitResult(t)
		watched.Seconds = alone.Seconds
		// As text, since NaN equals nothing.
		if got, want := fmt.Sprint(watched.Sample, watched.X, watched.Multipliers), fmt.Sprint(alone.Sample, alone.X, alone.Multipliers); got != want {
			t.Errorf("%s, watched: %s\nalone: %s", engine, got, want)
		}
	}
}

func TestAnUnscrapedRunSaysSo(t *testing.T) {
	said := gnesim(t, "run", delayedCournot, "--listen", "0").expect(t, 0).stderr.String()
	if !strings.Contains(said, "scraped") || !strings.Contains(said, "--pace") {
		t.Error(said)
	}
}

func TestATakenPortStopsTheRunBeforeItStarts(t *testing.T) {
	taken := strings.TrimPrefix(startWatched(t, "run", delayedCournot).url, "http://")
	second := gnesim(t, "run", delayedCournot, "--listen", taken).expect(t, exitBadInput)
	if second.stdout.String() != "" || !strings.Contains(second.stderr.String(), taken+": the port is already in use") {
		t.Error(&second.stdout, &second.stderr)
	}
}

func TestPushSendsTheFinalSeries(t *testing.T) {
	var pushed output
	gateway := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(&pushed, r.Body) }))
	defer gateway.Close()
	gnesim(t, "run", delayedCournot, "--push", gateway.URL).expect(t, 0)
	if !strings.Contains(pushed.String(), "gnesim_player_decision") {
		t.Errorf("the %d bytes pushed hold no decision", len(pushed.String()))
	}
}

// BenchmarkMetricsCost takes turns at a run without and with the server's series
// and page, scraped ten times a second, and reports how much longer the second takes.
func BenchmarkMetricsCost(b *testing.B) {
	for _, engine := range []experiment.Engine{experiment.Actors, experiment.Inline} {
		for _, steps := range []int{3000, 1_000_000} {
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
					if len(observers) > 0 {
						defer scrapeEvery(b, 100*time.Millisecond, server)()
					}
					result, err := experiment.Run(b.Context(), scenario, experiment.Options{Engine: engine, Observers: observers})
					if err != nil {
						b.Fatal(err)
					}
					return result.Seconds
				}
				var ratios []float64
				for b.Loop() {
					// Each goes first once, since the order can matter as much.
					ratios = append(ratios, seconds(server)/seconds(), 1/(seconds()/seconds(server)))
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

// scrapeEvery fetches a server's series at an interval until stop is called.
func scrapeEvery(b *testing.B, interval time.Duration, server *metrics.Server) (stop func()) {
	ticker, done := time.NewTicker(interval), make(chan struct{})
	go func() {
		for {
			select {
			case <-ticker.C:
				fetchText(b, server.URL()+"/metrics")
			case <-done:
				return
			}
		}
	}()
	return func() {
		ticker.Stop()
		done <- struct{}{}
	}
}
