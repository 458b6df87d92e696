package metrics

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/push"

	"github.com/gnesim/gnesim/internal/input"
)

const pushTimeout = 10 * time.Second

// Push sends the gathered series to the Pushgateway at address, where they replace
// those of the job "gnesim". An address that ends in /metrics/job/JOB, with any
// /LABEL/VALUE pairs after it, names another group. Push gives up after 10 seconds.
func Push(ctx context.Context, address string, gatherer prometheus.Gatherer) error {
	gateway, pusher, err := newPusher(address)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, pushTimeout)
	defer cancel()
	client := &http.Client{
		Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true},
		// Most redirects turn a PUT into a GET, whose success would hide that nothing was stored.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	err = pusher.Client(client).Gatherer(gatherer).PushContext(ctx)
	var failed *url.Error
	switch {
	case err == nil:
		return nil
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("pushing to %s: no answer in time: %w", gateway, context.DeadlineExceeded)
	case errors.As(err, &failed):
		return fmt.Errorf("pushing to %s: %w", gateway, failed.Err)
	}
	// The rest quotes the server's answer, which may be a whole page.
	return fmt.Errorf("pushing to %s: %.300q", gateway, err.Error())
}

// CheckPushAddress tells whether [Push] can use address, so that a mistake shows
// before a long run. It contacts nobody.
func CheckPushAddress(address string) error {
	_, _, err := newPusher(address)
	return err
}

// newPusher also returns the gateway's URL, without any password.
func newPusher(address string) (string, *push.Pusher, error) {
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	gateway, err := url.Parse(address)
	if err != nil || gateway.Hostname() == "" || gateway.RawQuery != "" || gateway.Fragment != "" ||
		gateway.Scheme != "http" && gateway.Scheme != "https" {
		return "", nil, input.Errorf("", "a Pushgateway's address looks like http://127.0.0.1:9091")
	}
	prefix, group, grouped := strings.Cut(strings.TrimRight(gateway.Path, "/")+"/", "/metrics/job/")
	if !grouped {
		group = "gnesim"
	}
	parts := strings.Split(strings.TrimSuffix(group, "/"), "/")
	if len(parts)%2 == 0 || parts[0] == "" {
		return "", nil, input.Errorf("", "a Pushgateway's group looks like /metrics/job/JOB or /metrics/job/JOB/LABEL/VALUE")
	}
	user := gateway.User
	gateway.User, gateway.Path, gateway.RawPath = nil, strings.TrimSuffix(prefix, "/"), ""
	pusher := push.New(gateway.String(), parts[0])
	for k := 1; k < len(parts); k += 2 {
		pusher.Grouping(parts[k], parts[k+1])
	}
	if user != nil {
		password, _ := user.Password()
		pusher.BasicAuth(user.Username(), password)
	}
	return gateway.String(), pusher, input.Under("", pusher.Error())
}
