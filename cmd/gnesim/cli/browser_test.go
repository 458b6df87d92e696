package cli

import (
	"context"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/metrics"
)

var screenshotPath = flag.String("screenshot", "", "save a picture of the live page here, as for docs/images/dashboard.png")

const markupName = `<img src=x onerror="console.error('markup')"> & <b>co</b>`

// tab is a page in headless Chromium, with all that it has asked for and complained of.
type tab struct {
	t   *testing.T
	ctx context.Context

	mu                   sync.Mutex
	requests, complaints []string
}

func newTab(t *testing.T) *tab {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(requireTool(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.WSURLReadTimeout(patience), chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("hide-scrollbars", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0),
	)
	ctx, cancel := context.WithTimeout(context.Background(), 2*patience)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	b := &tab{t: t}
	b.ctx, cancel = chromedp.NewContext(ctx, chromedp.WithListener(b.note))
	t.Cleanup(cancel)
	b.do(chromedp.EmulateViewport(1400, 956))
	return b
}

func (b *tab) note(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch event := event.(type) {
	case *network.EventRequestWillBeSent:
		b.requests = append(b.requests, event.Request.URL)
	case *runtime.EventConsoleAPICalled:
		b.complaints = append(b.complaints, fmt.Sprint("a call of console.", event.Type))
	case *runtime.EventExceptionThrown:
		b.complaints = append(b.complaints, event.ExceptionDetails.Text)
	case *log.EventEntryAdded:
		if event.Entry.Level == "error" || event.Entry.Level == "warning" {
			b.complaints = append(b.complaints, event.Entry.Text+" "+event.Entry.URL)
		}
	}
}

func (b *tab) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.t.Fatal(err)
	}
}

// value returns a JavaScript expression as text. In it, $ finds an element.
func (b *tab) value(expression string) string {
	b.t.Helper()
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](`(($) => String(`+expression+`))((s) => document.querySelector(s))`))
	if err != nil {
		b.t.Fatalf("%s: %v", expression, err)
	}
	return text
}

func (b *tab) await(condition string) {
	b.t.Helper()
	eventually(b.t, condition, func() bool { return b.value("Boolean("+condition+")") == "true" })
}

const shownSteps = `Number($('[data-name="steps"] dd')?.textContent.replaceAll(",", ""))`

func (b *tab) checkName() {
	b.t.Helper()
	if title, elements := b.value(`$("h1").textContent`), b.value(`document.querySelectorAll("img, b").length`); title != markupName || elements != "0" {
		b.t.Errorf("the name shows as %q, and made %s elements", title, elements)
	}
}

// checkQuiet wants no complaint, and no request but those under home.
func (b *tab) checkQuiet(home string) {
	b.t.Helper()
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.requests) == 0 || len(b.complaints) > 0 {
		b.t.Errorf("%d requests, and in the console: %q", len(b.requests), b.complaints)
	}
	for _, request := range b.requests {
		if !strings.HasPrefix(request, home) && !strings.HasPrefix(request, "data:") {
			b.t.Errorf("the page asked for %s", request)
		}
	}
}

// stepGate holds a run at every so many steps until it is let on, however slow the browser is.
type stepGate struct {
	metrics.Observer
	ctx         context.Context
	every, next int64
	pass        chan struct{}
}

func (s *stepGate) Observe(frame *metrics.Frame) {
	if s.Observer.Observe(frame); frame.Steps >= s.next {
		s.next += s.every
		select {
		case <-s.pass:
		case <-s.ctx.Done():
		}
	}
}

func TestPageFollowsARun(t *testing.T) {
	page := newTab(t)
	scenario, err := (&settings{"name=" + strconv.Quote(markupName)}).load(delayedCournot)
	if err != nil {
		t.Fatal(err)
	}
	server, err := metrics.Listen("0")
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close() //nolint:errcheck // It has served all that the test reads.
	gate, ended := &stepGate{Observer: server, ctx: t.Context(), every: 500, next: 500, pass: make(chan struct{})}, make(chan error, 1)
	var result *experiment.Result
	go func() {
		var err error
		result, err = experiment.Run(t.Context(), scenario, experiment.Options{Observers: []metrics.Observer{gate}, Pace: 2000})
		ended <- err
	}()
	page.do(chromedp.Navigate(server.URL()))
	page.await(`$("#status").textContent === "running" && $("#convergence-steps svg") && ` + shownSteps + " >= 500")
	page.checkName()

	// Marking the elements shows that an update reuses them, and so does not flicker.
	page.value(`[window.drawn = $("#convergence-steps").innerHTML, $("#convergence-steps").kept = true].length`)
	gate.pass <- struct{}{}
	page.await(shownSteps + ` >= 1000 && $("#convergence-steps").innerHTML !== window.drawn`)
	for _, id := range []string{"convergence-steps", "decisions", "multipliers", "graph", "staleness", "throughput"} {
		page.await(`$("#` + id + ` svg")?.getBoundingClientRect().height > 200`)
	}

	close(gate.pass)
	if err := <-ended; err != nil {
		t.Fatal(err)
	}
	page.await(`$("#status").textContent === "converged" && $("#message").textContent.includes("has ended")`)
	if got := page.value(`[` + shownSteps + `, $("#convergence-steps").kept, $("#connection").hidden]`); got != fmt.Sprintf("%d,true,true", result.Steps) {
		t.Errorf("steps, figure reused, connected: %s; the result has %d steps", got, result.Steps)
	}
	page.checkQuiet(server.URL() + "/")
}

func TestPageSaysWhenTheConnectionIsLostAndRecovers(t *testing.T) {
	page := newTab(t)
	address, err := url.Parse(startWatched(t, "run", delayedCournot, "--pace", "200").url)
	if err != nil {
		t.Fatal(err)
	}
	var cut, closing atomic.Bool
	proxy := httputil.NewSingleHostReverseProxy(address)
	line := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if cut.Load() {
			panic(http.ErrAbortHandler)
		}
		if !closing.Load() {
			proxy.ServeHTTP(w, r)
			return
		}
		// A real server waits only a moment for the page, which a slow browser would miss.
		view := httptest.NewRecorder()
		proxy.ServeHTTP(view, httptest.NewRequestWithContext(r.Context(), http.MethodGet, "/view", nil))
		fmt.Fprint(w, strings.Replace(view.Body.String(), `"closing":false`, `"closing":true`, 1))
	}))
	defer line.Close()

	page.do(chromedp.Navigate(line.URL))
	page.await(`$("#convergence-steps svg") && $("#connection").hidden`)
	cut.Store(true)
	page.await(`!$("#connection").hidden && $("#connection").textContent.includes("Connection lost") && $("#convergence-steps svg")`)
	cut.Store(false)
	page.await(`$("#connection").hidden`)
	closing.Store(true)
	page.await(`!$("#connection").hidden && $("#connection").textContent.includes("stopped serving") && $("#convergence-steps svg")`)
}

func TestReportOpensOffline(t *testing.T) {
	page, out := newTab(t), filepath.Join(t.TempDir(), "out")
	startWatched(t, "run", delayedCournot, "--set", "name="+strconv.Quote(markupName), "--out", out).awaitEnd(t)
	address := "file://" + filepath.ToSlash(filepath.Join(out, "report.html"))
	page.do(chromedp.Navigate(address))
	page.await(`$("#convergence-steps svg")?.getBoundingClientRect().height > 200`)
	page.checkName()
	page.checkQuiet(address)
}

func TestPageShowsAStragglerAndACutLinkOnAnyScreen(t *testing.T) {
	page := newTab(t)
	run := startWatched(t, "run", delayedCournot, "--set", "graph=ring", "--set", "clock={compute: 10ms, speeds: {3: 0.1}}", "--set", "delay.max=100",
		"--set", "faults.links=[{between: [1, 2], from: 6}]", "--set", "stop={max_simulated_time: 8}")
	run.awaitEnd(t)
	page.do(chromedp.Navigate(run.url))
	page.await(`$("#graph svg") && $("#slowest-players svg") && $("#stalest-links svg")`)
	if alerts := page.value(`$("#alerts").textContent`); !strings.Contains(alerts, "Cut: the link 1–2") || !strings.Contains(alerts, "player 3, up to 10 times") {
		t.Errorf("the alerts are %q", alerts)
	}
	for _, link := range []string{`$("#links a")`, `$("#links a + a")`, `$("#graph a")`} {
		if data := fetchText(t, page.value(link+".href")); strings.Count(data, "\n") < 8 {
			t.Errorf("%s leads to %q", link, data)
		}
	}
	if *screenshotPath != "" {
		page.saveScreenshot(*screenshotPath)
	}
	page.do(chromedp.EmulateViewport(360, 800))
	if width := page.value(`document.documentElement.scrollWidth`); width != "360" {
		t.Errorf("on a phone the page is %s pixels wide", width)
	}
	page.checkQuiet(run.url + "/")
}

func (b *tab) saveScreenshot(path string) {
	b.do(chromedp.EmulateViewport(1400, 1164))
	picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
	if err == nil {
		err = os.WriteFile(path, picture, 0o666)
	}
	if err != nil {
		b.t.Fatal(err)
	}
}

func TestPageStillSavesItsDataOnceTheServerHasStopped(t *testing.T) {
	page, dir := newTab(t), t.TempDir()
	run := startWatched(t, "run", delayedCournot)
	run.awaitEnd(t)
	trace := fetchText(t, run.url+"/trace.csv")
	page.do(chromedp.Navigate(run.url))
	page.await(`$("#links a")`)
	// A real server waits only a moment for the page, so the page gets the last view by hand.
	page.value(fmt.Sprintf(`showLink($("#links a"), {text: "trace.csv", path: "trace.csv", content: %q})`, trace))
	run.interrupt(t)
	page.do(chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: dir})
		return err
	}))
	page.value(`$("#links a").click()`)
	eventually(t, "the saved trace", func() bool {
		saved, _ := os.ReadFile(filepath.Join(dir, "trace.csv"))
		return string(saved) == trace
	})
}
