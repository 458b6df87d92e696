// Package gateway sends series to a Prometheus Pushgateway. The client library's
// Pusher would not do: it writes a space in a label as "+", which a gateway keeps,
// and refuses series that have one of the group's labels.
package gateway

import (
	"encoding/base64"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gnesim/gnesim/internal/input"
)

const base64Suffix = "@base64"

var labelName = regexp.MustCompile(`^[a-zA-Z_][a-zA-Z0-9_]*$`)

// Group is one group of series on a gateway.
type Group struct {
	// URL holds no password.
	URL  string
	user *url.Userinfo
	// labels names the grouping labels, job among them.
	labels []string
}

// Parse reads HOST:PORT or a URL, which may end in /metrics/job/JOB/LABEL/VALUE and
// so on. A value may be percent-encoded, or in base64 after LABEL@base64.
func Parse(address string) (*Group, error) {
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	parsed, err := url.Parse(address)
	if err != nil || parsed.Hostname() == "" || parsed.RawQuery != "" || parsed.Fragment != "" ||
		parsed.Scheme != "http" && parsed.Scheme != "https" {
		return nil, input.Errorf("", "a Pushgateway's address looks like http://127.0.0.1:9091")
	}
	path := parsed.RawPath
	if path == "" {
		path = parsed.EscapedPath()
	}
	prefix, grouping, _ := strings.Cut(strings.TrimRight(path, "/")+"/", "/metrics/")
	if grouping == "" {
		grouping = "job/gnesim"
	}
	parts := strings.Split(strings.TrimSuffix(grouping, "/"), "/")
	if len(parts)%2 == 1 {
		return nil, errGrouping()
	}
	g := &Group{user: parsed.User}
	g.URL = (&url.URL{Scheme: parsed.Scheme, Host: parsed.Host}).String() + strings.TrimSuffix(prefix, "/") + "/metrics"
	for pair := range slices.Chunk(parts, 2) {
		if err := g.addLabel(pair[0], pair[1]); err != nil {
			return nil, err
		}
	}
	return g, nil
}

func errGrouping() error {
	return input.Errorf("", "a Pushgateway's group looks like /metrics/job/JOB or /metrics/job/JOB/LABEL/VALUE")
}

// addLabel takes two segments of a path, as they were written.
func (g *Group) addLabel(name, value string) error {
	// The whole address has been parsed, so its escapes are valid.
	name, _ = url.PathUnescape(name)
	value, _ = url.PathUnescape(value)
	name, encoded := strings.CutSuffix(name, base64Suffix)
	if encoded {
		decoded, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(value, "="))
		if err != nil {
			return input.Errorf("", "the value of %s%s, %q, is not base64 in the alphabet for URLs", name, base64Suffix, value)
		}
		value = string(decoded)
	}
	switch {
	case len(g.labels) == 0 && (name != "job" || value == ""):
		return errGrouping()
	case !labelName.MatchString(name) || strings.HasPrefix(name, "__") || name == "le" || name == "quantile":
		return input.Errorf("", "%q cannot name a group's label: use letters, digits and _, but neither le, quantile nor a leading __", name)
	case slices.Contains(g.labels, name):
		return input.Errorf("", "the group has the label %s twice", name)
	case !utf8.ValidString(value):
		return input.Errorf("", "the value of the label %s is not UTF-8 text", name)
	}
	g.labels = append(g.labels, name)
	switch {
	case value == "":
		g.URL += "/" + name + base64Suffix + "/="
	case encoded || strings.Contains(value, "/") || strings.Trim(value, ".") == "":
		// A gateway would take such a value for part of the path, escaped or not.
		g.URL += "/" + name + base64Suffix + "/" + base64.RawURLEncoding.EncodeToString([]byte(value))
	default:
		g.URL += "/" + name + "/" + url.PathEscape(value)
	}
	return nil
}
