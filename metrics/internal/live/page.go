package live

import (
	"embed"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/figure"
	"github.com/gnesim/gnesim/metrics/internal/report"
)

const (
	policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

	// After drawing, the page rests for restFactor times as long, and for at least
	// minRest, so that any number of viewers take little of the run's processors.
	restFactor = 20
	minRest    = 250 * time.Millisecond
	maxRest    = 3 * time.Second

	// lastViewWait is how long an open page is given to ask for the last state. It is
	// longer than the script's pause between requests.
	lastViewWait = 1200 * time.Millisecond
)

//go:embed page
var files embed.FS

// Sweep is the sweep that a page shows, if there is one.
type Sweep interface {
	Progress() measure.Sweep
	// Overview and Report show the results so far. They are nil where those are kept elsewhere.
	Overview() []figure.Figure
	Report() *report.Page
}

// Page serves the live page.
type Page struct {
	board   *Board
	sweep   Sweep
	watched func()
	// boot tells this process's versions from those of an earlier one on the same port.
	boot int64

	// asked is when a view was last asked for or given, or nil.
	asked   atomic.Pointer[time.Time]
	closing atomic.Bool
	// told gets a token when a request has been given the closing view.
	told chan struct{}

	// mu guards the rest. The run never takes it.
	mu        sync.Mutex
	version   string
	encoded   []byte
	restUntil time.Time
	graph     *figure.Graph
	graphRun  int
	// figures are those of the latest view.
	figures []figureView
	curves  sweepCurves
	// report is the sweep's report, drawn when reportRuns of its runs were done.
	report     []byte
	reportRuns int
}

// sweepCurves are a sweep's figures, which take longer to draw than its progress.
type sweepCurves struct {
	figures   []figureView
	runs      int
	restUntil time.Time
}

// NewPage shows the board and the progress of a sweep. It calls watched whenever
// somebody asks for them.
func NewPage(board *Board, sweep Sweep, watched func()) *Page {
	return &Page{board: board, sweep: sweep, watched: watched, boot: time.Now().UnixNano(), told: make(chan struct{}, 1)}
}

// Route adds the page's routes.
func (p *Page) Route(routes *http.ServeMux) {
	route := func(pattern, contentType string, handler http.HandlerFunc) {
		routes.HandleFunc("GET "+pattern, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Type", contentType)
			w.Header().Set("Content-Security-Policy", policy)
			w.Header().Set("X-Content-Type-Options", "nosniff")
			w.Header().Set("Cache-Control", "no-store")
			handler(w, r)
		})
	}
	file := func(name string) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) { http.ServeFileFS(w, r, files, "page/"+name) }
	}
	route("/{$}", "text/html; charset=utf-8", file("live.html"))
	route("/live.js", "text/javascript; charset=utf-8", file("live.js"))
	route("/live.css", "text/css; charset=utf-8", file("live.css"))
	route("/icon.svg", "image/svg+xml", file("icon.svg"))
	route("/favicon.ico", "image/svg+xml", file("icon.svg"))
	route("/style.css", "text/css; charset=utf-8", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, report.Style) })
	route("/view", "application/json", p.serveView)
	route("/report.html", "text/html; charset=utf-8", p.serveReport)
	route("/charts/{file}", csvType, p.serveChartData)
	for _, file := range downloads {
		route("/"+file.name, csvType, func(w http.ResponseWriter, r *http.Request) {
			if run := p.board.snapshot(); len(run.points) > 0 {
				_, _ = w.Write(file.content(run))
			} else {
				http.NotFound(w, r)
			}
		})
	}
}

// serveView answers 204 to a client whose version is the latest.
func (p *Page) serveView(w http.ResponseWriter, r *http.Request) {
	closing := p.closing.Load()
	p.asked.Store(new(time.Now()))
	p.watched()
	version, encoded, err := p.latest(closing)
	// A page that has waited long for its drawing is still open.
	p.asked.Store(new(time.Now()))
	switch {
	case err != nil:
		http.Error(w, err.Error(), http.StatusInternalServerError)
	case version == r.URL.Query().Get("since"):
		w.WriteHeader(http.StatusNoContent)
	default:
		_, _ = w.Write(encoded) // A client that has left needs no answer.
	}
	if closing {
		select {
		case p.told <- struct{}{}:
		default:
		}
	}
}

// latest draws again only if something has changed and, during a run, after a rest.
func (p *Page) latest(closing bool) (string, []byte, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	updates, running := p.board.Version()
	sweep, began := p.sweep.Progress(), time.Now()
	version := fmt.Sprint(p.boot, "-", updates, "-", sweep.Planned, "-", sweep.Done(), "-", sweep.Seconds, "-", closing)
	if p.curvesDue(&sweep, closing) {
		if err := p.drawCurves(&sweep); err != nil {
			return "", nil, err
		}
	}
	version += fmt.Sprint("-", p.curves.runs)
	if version == p.version || running && !closing && began.Before(p.restUntil) {
		return p.version, p.encoded, nil
	}
	view, err := p.draw(&sweep, closing)
	if err != nil {
		return "", nil, err
	}
	view.Version = version
	encoded, err := json.Marshal(view)
	if err != nil {
		return "", nil, err
	}
	p.version, p.encoded, p.figures = version, encoded, view.Figures
	p.restUntil = time.Now().Add(min(max(restFactor*time.Since(began), minRest), maxRest))
	return version, encoded, nil
}

func (p *Page) draw(sweep *measure.Sweep, closing bool) (*view, error) {
	view, run := newView(), p.board.snapshot()
	view.Closing = closing
	if run.runs > 0 {
		if p.graphRun != run.runs {
			p.graph, p.graphRun = run.newGraph(), run.runs
		}
		if err := view.showRun(run, p.graph); err != nil {
			return nil, err
		}
	}
	if sweep.Planned > 0 || sweep.Done() > 0 {
		view.showSweep(sweep, run.runs == 0)
		if view.Figures = append(view.Figures, p.curves.figures...); len(p.curves.figures) > 0 {
			report, err := p.reportLink(closing)
			view.Links = append(view.Links, report)
			return view, err
		}
	}
	return view, nil
}

// curvesDue lets a sweep's curves rest between drawings, but not past its end.
func (p *Page) curvesDue(sweep *measure.Sweep, closing bool) bool {
	return sweep.Done() != p.curves.runs && (closing || sweep.Done() == sweep.Planned || time.Now().After(p.curves.restUntil))
}

func (p *Page) drawCurves(sweep *measure.Sweep) error {
	began := time.Now()
	figures, err := render(p.sweep.Overview())
	if err == nil {
		p.curves = sweepCurves{figures, sweep.Done(), time.Now().Add(restFactor * time.Since(began))}
	}
	return err
}

// Close waits a moment for a page that is open to fetch the last state, so that
// it shows how the run ended. With no page open it returns at once.
func (p *Page) Close() {
	if asked := p.asked.Load(); p.closing.Swap(true) || asked == nil || time.Since(*asked) > 2*lastViewWait {
		return
	}
	select {
	case <-p.told:
	case <-time.After(lastViewWait):
		// A page that asked in time gets its view, however long that takes to draw.
		p.mu.Lock()
		defer p.mu.Unlock()
	}
}
