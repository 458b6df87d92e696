package metrics

import (
	"context"
	"errors"
	"math"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/figure"
	"github.com/gnesim/gnesim/metrics/internal/live"
	"github.com/gnesim/gnesim/metrics/internal/report"
	"github.com/gnesim/gnesim/metrics/internal/series"
	"github.com/gnesim/gnesim/metrics/internal/serve"
)

// Server serves Prometheus series at /metrics and a live page at /. It is an
// Observer of one run after another, and shows a sweep through [Server.Sweep].
// No client can hold up the run that it watches.
type Server struct {
	http     *serve.Server
	registry *prometheus.Registry
	run      *series.Run
	sweep    SweepExporter
	// seen tells that somebody has read the series or the page.
	seen    atomic.Bool
	scrapes serve.Scrapes

	board live.Board
	page  *live.Page
}

// Listen binds address and serves until [Server.Close]. Without a host, as in
// "2112" or ":2112", it listens on loopback only. Port 0 picks a free port.
func Listen(address string) (*Server, error) {
	s := &Server{registry: prometheus.NewRegistry(), run: series.NewRun()}
	err := errors.Join(
		s.registry.Register(s.run),
		s.registry.Register(&s.sweep.sweep),
		s.registry.Register(collectors.NewGoCollector()),
		s.registry.Register(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{})),
	)
	if err != nil {
		return nil, err
	}
	exposition := promhttp.HandlerFor(s.registry, promhttp.HandlerOpts{})
	routes := http.NewServeMux()
	routes.HandleFunc("GET /metrics", func(w http.ResponseWriter, r *http.Request) {
		s.seen.Store(true)
		s.scrapes.Serve(s.version(), w, r, exposition)
	})
	s.page = live.NewPage(&s.board, shownSweep{&s.sweep}, func() { s.seen.Store(true) })
	s.page.Route(routes)
	if s.http, err = serve.Listen(address, routes); err != nil {
		return nil, err
	}
	return s, nil
}

// URL returns the address of the page, such as http://127.0.0.1:2112, with no slash at the end.
func (s *Server) URL() string { return s.http.URL() }

// Registry returns the registry behind /metrics, to push it or add to it.
func (s *Server) Registry() *prometheus.Registry { return s.registry }

// Sweep returns the exporter whose progress the series and the page show.
func (s *Server) Sweep() *SweepExporter { return &s.sweep }

// Scraped tells whether anybody has read the series or the page since the latest
// run started or, with no run, at all.
func (s *Server) Scraped() bool { return s.seen.Load() }

// Start implements [Observer].
func (s *Server) Start(info RunInfo) {
	run := measure.Run(info)
	s.run.Start(run)
	s.board.Start(run)
	s.seen.Store(false)
}

// Observe implements [Observer].
func (s *Server) Observe(frame *Frame) {
	s.run.Observe(frame.borrow())
	s.board.Observe(frame.borrow())
}

// ObserveLinks implements [LinkObserver].
func (s *Server) ObserveLinks(links []delays.LinkTally) {
	s.run.ObserveLinks(links)
	s.board.ObserveLinks(links)
}

// End implements [Observer].
func (s *Server) End(status Status) {
	s.run.End(string(status))
	s.board.End(string(status))
}

// version rises whenever the series change.
func (s *Server) version() int {
	updates, _ := s.board.Version()
	progress := s.sweep.sweep.Progress()
	return updates + progress.Done()
}

// AwaitScrape lets whoever has been reading /metrics read the present state too,
// as before the process ends. It returns at once if nobody has been, and otherwise
// after that scrape, when one is overdue, after 15 seconds, or when ctx ends.
// Before it waits, it calls waiting with the longest that it will.
func (s *Server) AwaitScrape(ctx context.Context, waiting func(time.Duration)) {
	s.scrapes.Await(ctx, s.version(), waiting)
}

// Close stops serving and frees the port. If the page is open in a browser, it
// first waits up to about a second for it to fetch the final state. It may be
// called more than once.
func (s *Server) Close() error {
	s.page.Close()
	return s.http.Close()
}

// shownSweep is an exporter as the live page sees it.
type shownSweep struct{ *SweepExporter }

func (s shownSweep) Progress() measure.Sweep { return s.sweep.Progress() }

func (s shownSweep) Overview() []figure.Figure {
	// The page draws often, beside the runs, so it takes few traces.
	const traces = 200
	if results := s.results.Load(); results != nil {
		return (*results)(traces).grid(nil).Overview()
	}
	return nil
}

func (s shownSweep) Report() *report.Page {
	if results := s.results.Load(); results != nil {
		return (*results)(math.MaxInt).page(nil)
	}
	return nil
}
