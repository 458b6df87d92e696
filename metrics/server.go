package metrics

import (
	"errors"
	"net/http"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/live"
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
	scraped  atomic.Bool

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
		s.scraped.Store(true)
		exposition.ServeHTTP(w, r)
	})
	s.page = live.NewPage(&s.board, s.sweep.sweep.Progress, func() { s.scraped.Store(true) })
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
func (s *Server) Scraped() bool { return s.scraped.Load() }

// Start implements [Observer].
func (s *Server) Start(info RunInfo) {
	run := measure.Run(info)
	s.run.Start(run)
	s.board.Start(run)
	s.scraped.Store(false)
}

// Observe implements [Observer].
func (s *Server) Observe(frame *Frame) {
	s.run.Observe(frame.borrow())
	s.board.Observe(frame.borrow(), frame.StaleLinks)
}

// End implements [Observer].
func (s *Server) End(status Status) {
	s.run.End(string(status))
	s.board.End(string(status))
}

// Close stops serving and frees the port. If the page is open in a browser, it
// first waits up to about a second for it to fetch the final state. It may be
// called more than once.
func (s *Server) Close() error {
	s.page.Close()
	return s.http.Close()
}
