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

	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"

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
	for _, address := range []string{
		"", "ftp://127.0.0.1", "http://", "127.0.0.1:port", "127.0.0.1/?a=b", "127.0.0.1/metrics/job/", "127.0.0.1/metrics/job/a/b",
		"127.0.0.1/metrics/jobs/a", "127.0.0.1/metrics/job@base64/=", "127.0.0.1/metrics/job@base64/!", "127.0.0.1/metrics/job/a/job/b",
		"127.0.0.1/metrics/job/a/le/1", "127.0.0.1/metrics/job/a/__b/1", "127.0.0.1/metrics/job/a/b-c/1", "127.0.0.1/metrics/job/%FF",
	} {
		if err := metrics.CheckPushAddress(address); !input.Is(err) {
			t.Errorf("%q: error %v", address, err)
		}
	}
}

func TestPushSendsEachNameAsAGatewayReadsIt(t *testing.T) {
	_, registry := newExporter(t)
	paths := make(chan string, 1)
	host := gateway(t, func(_ http.ResponseWriter, r *http.Request) { paths <- r.URL.Path })
	for given, want := range map[string]string{
		"/metrics":                            "/metrics/job/gnesim",
		"/metrics/job/my%20job/a/b+c":         "/metrics/job/my job/a/b+c",
		"/metrics/job/100%25/city/北京":         "/metrics/job/100%/city/北京",
		"/metrics/job/a%2Fb":                  "/metrics/job@base64/YS9i",
		"/metrics/job/a%2Fb c":                "/metrics/job@base64/YS9iIGM",
		"/metrics/job@base64/YS9i/k@base64/=": "/metrics/job@base64/YS9i/k@base64/=",
		"/metrics/job/g/z/1/a/2/up/%2E%2E":    "/metrics/job/g/z/1/a/2/up@base64/Li4",
		"/metrics/job/metrics/job2/metrics":   "/metrics/job/metrics/job2/metrics",
	} {
		check(t, metrics.Push(t.Context(), host+given, registry))
		if got := <-paths; got != want {
			t.Errorf("%s arrives as %s, want %s", given, got, want)
		}
	}
}

func TestPushKeepsALabelThatTheGroupHasToo(t *testing.T) {
	exporter, registry := newExporter(t)
	info, frame := madeUpStart(t, 3)
	exporter.Start(info)
	exporter.Observe(frame)
	labels := map[string]string{}
	host := gateway(t, func(_ http.ResponseWriter, r *http.Request) {
		decoder := expfmt.NewDecoder(r.Body, expfmt.ResponseFormat(r.Header))
		for family := new(dto.MetricFamily); decoder.Decode(family) == nil; {
			for _, label := range family.GetMetric()[0].GetLabel() {
				labels[family.GetName()] += " " + label.GetName() + "=" + label.GetValue()
			}
		}
	})
	check(t, metrics.Push(t.Context(), host+"/metrics/job/g/seed/1/player/all", registry))
	for name, want := range map[string]string{
		"gnesim_run_info":        " engine=inline exported_seed=7 name=made up solver=ad-geno",
		"gnesim_player_decision": " exported_player=1 name=firm 1 variable=1",
	} {
		if labels[name] != want {
			t.Errorf("%s has%s, want%s", name, labels[name], want)
		}
	}
	expect(t, registry, map[string]float64{"run_info inline made up 7 ad-geno": 1})
}
