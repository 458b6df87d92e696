package serve

import (
	"context"
	"net/http"
	"sync"
	"time"
)

const (
	// unknownInterval stands in for the time between scrapes until there have been two.
	unknownInterval = 3 * time.Second
	// A scrape is overdue when half an interval and slack have passed since it was due.
	slack = 2 * time.Second
	// longestWait covers Prometheus's usual interval.
	longestWait = 15 * time.Second
)

// Scrapes follows those who read the series, so that a process can wait for them
// before it ends. The zero value has seen none.
type Scrapes struct {
	mu sync.Mutex
	// began is when the latest scrape began, and interval how long after the one before.
	began    time.Time
	interval time.Duration
	// served is the newest version of the series that has been sent.
	served int
	// next, unless nil, is closed when a scrape ends.
	next chan struct{}
}

// Serve lets handler answer a scrape of series that have at least the given version.
func (s *Scrapes) Serve(version int, w http.ResponseWriter, r *http.Request, handler http.Handler) {
	s.mu.Lock()
	if s.interval = unknownInterval; !s.began.IsZero() {
		s.interval = time.Since(s.began)
	}
	s.began = time.Now()
	s.mu.Unlock()

	handler.ServeHTTP(w, r)

	s.mu.Lock()
	defer s.mu.Unlock()
	s.served = max(s.served, version)
	if s.next != nil {
		close(s.next)
		s.next = nil
	}
}

// Await returns once the given version has been scraped, or the next scrape is
// overdue. If it waits, it first tells waiting for how long at most.
func (s *Scrapes) Await(ctx context.Context, version int, waiting func(time.Duration)) {
	s.mu.Lock()
	limit := min(time.Until(s.began.Add(s.interval+s.interval/2+slack)), longestWait)
	s.mu.Unlock()
	next := s.pending(version)
	if next == nil || limit <= 0 {
		return
	}
	waiting(limit)
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	for ; next != nil; next = s.pending(version) {
		select {
		case <-next:
		case <-ctx.Done():
			return
		}
	}
}

// pending returns a channel that the next scrape closes, or nil if the version has been scraped.
func (s *Scrapes) pending(version int) chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.served >= version {
		return nil
	}
	if s.next == nil {
		s.next = make(chan struct{})
	}
	return s.next
}
