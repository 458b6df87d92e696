package metrics_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

// gateway returns the HOST:PORT of a mock Pushgateway.
func gateway(t *testing.T, handler http.HandlerFunc) string {
	mock := httptest.NewServer(handler)
	t.Cleanup(mock.Close)
	return strings.TrimPrefix(mock.URL, "http://")
}

func TestPushPutsTheSeriesInTheirGroup(t *testing.T) {
	exporter, registry := newExporter(t)
	info, frame := madeUpStart(t, 3)
	exporter.Start(info)
	exporter.Observe(frame)
	requests := make(chan string, 1)
	host := gateway(t, func(_ http.ResponseWriter, r *http.Request) {
		if body, _ := io.ReadAll(r.Body); !strings.Contains(string(body), "gnesim_steps_total") {
			t.Error("the push lacks gnesim_steps_total")
		}
		user, password, _ := r.BasicAuth()
		requests <- r.Method + " " + r.URL.Path + " " + user + password
	})
	for address, want := range map[string]string{
		host:                   "PUT /metrics/job/gnesim ",
		"http://" + host + "/": "PUT /metrics/job/gnesim ",
		"http://me:word@" + host + "/lab/metrics/job/delays/trial/3": "PUT /lab/metrics/job/delays/trial/3 meword",
	} {
		check(t, metrics.CheckPushAddress(address))
		check(t, metrics.Push(t.Context(), address, registry))
		if got := <-requests; got != want {
			t.Errorf("%s: %q, want %q", address, got, want)
		}
	}
}

func TestPushReportsARefusalBriefly(t *testing.T) {
	_, registry := newExporter(t)
	for want, status := range map[string]int{"500": http.StatusInternalServerError, "302": http.StatusFound} {
		host := gateway(t, func(w http.ResponseWriter, r *http.Request) {
			if r.Method == http.MethodPut {
				w.Header().Set("Location", "/login")
				http.Error(w, strings.Repeat("no\n", 5000), status)
			}
		})
		err := metrics.Push(t.Context(), "http://me:secret@"+host, registry)
		if err == nil {
			t.Fatalf("status %d passed for success", status)
		}
		if text := err.Error(); !strings.Contains(text, want) || !strings.Contains(text, host) || strings.Contains(text, "secret") || len(text) > 600 {
			t.Errorf("error %v", err)
		}
	}
}

func TestPushGivesUpOnASilentGateway(t *testing.T) {
	_, registry := newExporter(t)
	release := make(chan struct{})
	defer close(release)
	host := gateway(t, func(http.ResponseWriter, *http.Request) { <-release })
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if err := metrics.Push(ctx, host, registry); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("error %v", err)
	}
}

func TestCheckPushAddressRefusesWhatPushCannotUse(t *testing.T) {
	for _, address := range []string{"", "ftp://127.0.0.1", "http://", "127.0.0.1:port", "127.0.0.1/?a=b", "127.0.0.1/metrics/job/", "127.0.0.1/metrics/job/a/b"} {
		if err := metrics.CheckPushAddress(address); !input.Is(err) {
			t.Errorf("%q: error %v", address, err)
		}
	}
}
