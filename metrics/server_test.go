package metrics_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

var client = &http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: time.Minute}

func listen(t testing.TB) *metrics.Server {
	server, err := metrics.Listen("0")
	check(t, err)
	t.Cleanup(func() { check(t, server.Close()) })
	return server
}

func get(t *testing.T, url string) (*http.Response, string) {
	t.Helper()
	response, err := client.Get(url)
	check(t, err)
	body, err := io.ReadAll(response.Body)
	check(t, err)
	check(t, response.Body.Close())
	return response, string(body)
}

// view is what the page's script is sent.
type view struct {
	Version, Title, Status, Message string
	Closing                         bool
	Done, Planned                   int
	Facts                           []struct{ Name, Value string }
	Figures                         []struct{ ID, Caption, SVG string }
	Alerts                          []string
	Links                           []struct{ Path, Content string }
}

// texts returns all that each figure says.
func (v *view) texts(t *testing.T) map[string]string {
	texts := map[string]string{}
	for _, figure := range v.Figures {
		if texts[figure.ID] = figure.Caption; figure.SVG != "" {
			texts[figure.ID] += svgText(t, figure.SVG)
		}
	}
	return texts
}

func viewOf(t *testing.T, server *metrics.Server) (v view) {
	t.Helper()
	_, body := get(t, server.URL()+"/view")
	check(t, json.Unmarshal([]byte(body), &v))
	return v
}

// closeWatched closes a server as an open page sees it, and returns the last view.
func closeWatched(t *testing.T, server *metrics.Server) view {
	t.Helper()
	last := viewOf(t, server)
	closed := make(chan error)
	go func() { closed <- server.Close() }()
	for !last.Closing {
		last = viewOf(t, server)
	}
	check(t, <-closed)
	return last
}

func TestListenMeansLoopbackWithoutAHost(t *testing.T) {
	for _, address := range []string{"0", ":0", "127.0.0.1:0"} {
		server, err := metrics.Listen(address)
		check(t, err)
		if !strings.HasPrefix(server.URL(), "http://127.0.0.1:") || strings.HasSuffix(server.URL(), ":0") {
			t.Errorf("%q serves at %s", address, server.URL())
		}
		check(t, server.Close())
		check(t, server.Close())
	}
}

func TestListenExplainsABadAddress(t *testing.T) {
	taken := strings.TrimPrefix(listen(t).URL(), "http://")
	for address, want := range map[string]string{
		taken: "already in use", "": "HOST:PORT", "localhost": "HOST:PORT", ":99999": "65535", "http://" + taken: "HOST:PORT",
	} {
		if _, err := metrics.Listen(address); !input.Is(err) || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), address) {
			t.Errorf("%q: error %v, want %q", address, err, want)
		}
	}
}

func TestServerServesSeriesAndPage(t *testing.T) {
	server := listen(t)
	_, series := get(t, server.URL()+"/metrics")
	for _, want := range []string{"\ngnesim_steps_total 0\n", "\ngnesim_sweep_runs_planned 0\n", "\ngo_goroutines "} {
		if !strings.Contains(series, want) {
			t.Errorf("/metrics lacks %q", want)
		}
	}
	for _, path := range []string{"/", "/live.js", "/live.css", "/style.css", "/icon.svg", "/favicon.ico"} {
		response, body := get(t, server.URL()+path)
		policy := response.Header.Get("Content-Security-Policy")
		if response.StatusCode != http.StatusOK || body == "" || !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s: %s, with policy %q", path, response.Status, policy)
		}
	}
	if response, _ := get(t, server.URL()+"/other"); response.StatusCode != http.StatusNotFound {
		t.Errorf("/other: %s", response.Status)
	}
}

func TestScrapedCountsFromTheStartOfTheRun(t *testing.T) {
	server := listen(t)
	get(t, server.URL()+"/metrics")
	server.Start(metrics.RunInfo{})
	if server.Scraped() {
		t.Error("a scrape before the run counted")
	}
	if get(t, server.URL()+"/metrics"); !server.Scraped() {
		t.Error("a scrape during the run did not count")
	}
}

func TestPageFollowsARunToItsEnd(t *testing.T) {
	server := listen(t)
	if v := viewOf(t, server); v.Status != "waiting" || len(v.Figures) > 0 {
		t.Errorf("before a run: %+v", v)
	}
	info, frame := madeUpStart(t, 30)
	info.Name, info.Game.Players[0].Name = markup, "<b>"
	server.Start(info)
	for step := range int64(1000) {
		frame.Sample = sampleAt(step, 1/float64(1+step))
		server.Observe(frame)
	}
	server.End(metrics.Converged)

	v := viewOf(t, server)
	if response, _ := get(t, server.URL()+"/view?since="+v.Version); response.StatusCode != http.StatusNoContent {
		t.Errorf("an unchanged view was sent again: %s", response.Status)
	}
	v = closeWatched(t, server)
	if v.Title != markup || v.Status != "converged" || !strings.Contains(v.Message, "has ended") || !strings.Contains(fmt.Sprint(v.Facts), "{steps per second 5,000,000}") || v.Facts[0].Value != "999" {
		t.Errorf("after the run: %s, %s, %s, %v", v.Title, v.Status, v.Message, v.Facts)
	}
	shown := v.texts(t)
	for id, want := range map[string]string{
		"convergence-steps": "target", "decisions": "<b>", "multipliers": "first 10 of 30 players", "graph": "Stale links: 1",
		"staleness": "76 reads", "throughput": "activations per second", "disagreement-violation": "constraint violation",
	} {
		if !strings.Contains(shown[id], want) {
			t.Errorf("%s does not say %q: %q", id, want, shown[id])
		}
	}
}

func TestPageShowsASweep(t *testing.T) {
	server := listen(t)
	server.Sweep().Plan("delays", 2)
	server.Sweep().Resume(metrics.Diverged)
	if v := viewOf(t, server); v.Title != "delays" || v.Status != "running" || v.Done != 1 || v.Planned != 2 {
		t.Errorf("during a sweep: %+v", v)
	}
	server.Sweep().Finish(metrics.Converged, 1200)
	v := closeWatched(t, server)
	if facts := fmt.Sprint(v.Facts); v.Status != "completed" || !strings.Contains(facts, "{runs finished 2 of 2} {converged 1} {diverged 1} {resumed 1}") {
		t.Errorf("after a sweep: %+v", v)
	}
}

func TestPageDoesNotLeaveAStoppedSweepRunning(t *testing.T) {
	server := listen(t)
	server.Sweep().Plan("delays", 2)
	if v := closeWatched(t, server); v.Status != "interrupted" {
		t.Errorf("%+v", v)
	}
}

func TestPageTakesRunsOfAnySizeWhileClientsRead(t *testing.T) {
	server := listen(t)
	stop := make(chan struct{})
	var readers sync.WaitGroup
	for _, path := range []string{"/metrics", "/view"} {
		readers.Go(func() {
			for {
				select {
				case <-stop:
					return
				case <-time.After(time.Millisecond):
					if response, body := get(t, server.URL()+path); response.StatusCode != http.StatusOK {
						t.Errorf("%s: %s", path, body)
					}
				}
			}
		})
	}
	for _, players := range []int{3, 1000, 12} {
		info, frame := madeUpStart(t, players)
		if players == 12 { // A worker may know no more than this.
			info, frame = metrics.RunInfo{}, &metrics.Frame{}
		}
		server.Start(info)
		for step := range int64(300) {
			frame.Steps = step
			server.Observe(frame)
			time.Sleep(50 * time.Microsecond)
		}
		server.End(metrics.Completed)
		for _, figure := range viewOf(t, server).Figures {
			if figure.ID == "graph" && players == 1000 || figure.ID == "speeds" && players != 1000 {
				t.Errorf("%d players: %s", players, figure.Caption)
			}
		}
	}
	close(stop)
	readers.Wait()
	closeWatched(t, server)
}

func TestStuckClientsHoldUpNeitherRunNorClose(t *testing.T) {
	server := listen(t)
	info, frame := madeUpStart(t, 20)
	server.Start(info)
	server.Observe(frame)
	// One sends nothing, one half a request, and two ask for more than they read.
	for _, request := range []string{
		"", "GET /metr",
		strings.Repeat("GET /metrics HTTP/1.1\r\nHost: test\r\n\r\n", 600), strings.Repeat("GET /view HTTP/1.1\r\nHost: test\r\n\r\n", 600),
	} {
		connection, err := net.Dial("tcp", strings.TrimPrefix(server.URL(), "http://"))
		check(t, err)
		t.Cleanup(func() { check(t, connection.Close()) })
		_, err = io.WriteString(connection, request)
		check(t, err)
	}
	done := make(chan error)
	go func() {
		for range 300 {
			frame.Steps++
			server.Observe(frame)
			time.Sleep(time.Millisecond)
		}
		server.End(metrics.Converged)
		done <- server.Close()
	}()
	select {
	case err := <-done:
		check(t, err)
	case <-time.After(20 * time.Second): // The server's own timeouts are longer.
		t.Fatal("the run or Close is stuck")
	}
}

func BenchmarkObserve(b *testing.B) {
	for _, players := range []int{8, 100_000} {
		b.Run(fmt.Sprint("players=", players), func(b *testing.B) {
			server := listen(b)
			info, frame := madeUpStart(b, players)
			server.Start(info)
			b.ReportAllocs()
			for b.Loop() {
				server.Observe(frame)
			}
		})
	}
}
