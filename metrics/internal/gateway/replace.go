package gateway

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"
	"google.golang.org/protobuf/proto"
)

// Replace puts the gathered series in place of those that the group has.
func (g *Group) Replace(ctx context.Context, gatherer prometheus.Gatherer) error {
	families, err := gatherer.Gather()
	if err != nil {
		return err
	}
	var body bytes.Buffer
	format := expfmt.NewFormat(expfmt.TypeProtoDelim)
	encoder := expfmt.NewEncoder(&body, format)
	for _, family := range families {
		if err := encoder.Encode(g.withoutClashes(family)); err != nil {
			return err
		}
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPut, g.URL, &body)
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", string(format))
	if g.user != nil {
		password, _ := g.user.Password()
		request.SetBasicAuth(g.user.Username(), password)
	}
	return send(request)
}

// withoutClashes renames the labels that the group has too, as Prometheus does when
// it scrapes. The gateway would overwrite their values, and so merge series.
func (g *Group) withoutClashes(family *dto.MetricFamily) *dto.MetricFamily {
	family = proto.CloneOf(family) // Its labels belong to the collectors.
	for _, series := range family.GetMetric() {
		for _, label := range series.GetLabel() {
			for slices.Contains(g.labels, label.GetName()) {
				label.Name = new("exported_" + label.GetName())
			}
		}
		slices.SortFunc(series.GetLabel(), func(a, b *dto.LabelPair) int { return strings.Compare(a.GetName(), b.GetName()) })
	}
	return family
}

func send(request *http.Request) error {
	client := &http.Client{
		Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true},
		// Most redirects turn a PUT into a GET, whose success would hide that nothing was stored.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	response, err := client.Do(request)
	if failed := (*url.Error)(nil); errors.As(err, &failed) {
		return failed.Err
	} else if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }() // It was only read.
	if response.StatusCode == http.StatusOK || response.StatusCode == http.StatusAccepted {
		return nil
	}
	// The answer may be a whole page, and what cannot be read of it is only left out.
	answer, _ := io.ReadAll(io.LimitReader(response.Body, 200))
	return fmt.Errorf("status %d: %q", response.StatusCode, answer)
}
