// Package serve runs an HTTP server that listens on loopback unless told
// otherwise, and that no client can keep from closing.
package serve

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/gnesim/gnesim/internal/input"
)

const (
	loopback = "127.0.0.1"
	// clientTimeout is how long a client may take to send a request or take its answer.
	clientTimeout = 30 * time.Second
	// grace is how long Close lets answers that are under way finish.
	grace = 250 * time.Millisecond
)

// Server is a running HTTP server.
type Server struct {
	http *http.Server
	url  string
	// served is closed once failure is set.
	served  chan struct{}
	failure error
}

// Listen binds address, which is HOST:PORT, :PORT or PORT, and serves in the background.
func Listen(address string, handler http.Handler) (*Server, error) {
	address, err := complete(address)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, explain(address, err)
	}
	s := &Server{url: urlOf(listener.Addr()), served: make(chan struct{})}
	s.http = &http.Server{
		Handler: handler, ReadTimeout: clientTimeout, WriteTimeout: clientTimeout, IdleTimeout: 4 * clientTimeout,
		// A client's faults do not belong among the run's notices.
		ErrorLog: log.New(io.Discard, "", 0),
	}
	go func() {
		defer close(s.served)
		if err := s.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			s.failure = fmt.Errorf("serving %s: %w", s.url, err)
		}
	}()
	return s, nil
}

func complete(address string) (string, error) {
	full := address
	if !strings.Contains(full, ":") {
		full = ":" + full
	}
	host, port, err := net.SplitHostPort(full)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return "", input.Errorf("", "cannot listen on %q: give HOST:PORT, such as 127.0.0.1:2112, with a port up to 65535", address)
	}
	if host == "" {
		host = loopback
	}
	return net.JoinHostPort(host, port), nil
}

func explain(address string, err error) error {
	if errors.Is(err, syscall.EADDRINUSE) {
		return input.Errorf("", "cannot listen on %s: the port is already in use; choose another, or 0 for any free port", address)
	}
	var failed *net.OpError
	if errors.As(err, &failed) {
		err = failed.Err
	}
	return input.Errorf("", "cannot listen on %s: %w", address, err)
}

// urlOf returns a URL that a browser on this machine can open.
func urlOf(address net.Addr) string {
	if tcp, ok := address.(*net.TCPAddr); ok && tcp.IP.IsUnspecified() {
		return "http://" + net.JoinHostPort(loopback, strconv.Itoa(tcp.Port))
	}
	return "http://" + address.String()
}

// URL returns the server's address, with no slash at the end.
func (s *Server) URL() string { return s.url }

// Close frees the port, and cuts off any client that is not done within a moment.
func (s *Server) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), grace)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close() // Its only error is from the listener, which is closed.
	}
	<-s.served
	return s.failure
}
