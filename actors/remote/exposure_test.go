package remote

import (
	"context"
	"net/netip"
	"strings"
	"testing"
)

// The names are resolved from a table, and nothing is bound.
func TestOffLoopbackNeedsTLSOrInsecure(t *testing.T) {
	names := map[string]string{"here": "::1 127.0.0.1", "elsewhere": "192.0.2.1", "both": "127.0.0.1 192.0.2.1"}
	lookup := func(_ context.Context, _, host string) (found []netip.Addr, _ error) {
		if listed, ok := names[host]; ok {
			host = listed
		}
		for text := range strings.FieldsSeq(host) {
			found = append(found, netip.MustParseAddr(text))
		}
		return found, nil
	}
	for listen, bound := range map[string]string{
		":7000": "127.0.0.1:7000", "7000": "127.0.0.1:7000", "127.0.0.2:0": "127.0.0.2:0", "[::1]:7": "[::1]:7", "here:7": "127.0.0.1:7",
		"0.0.0.0:7": "", "[::]:7": "", "[::ffff:0.0.0.0]:7": "", "192.0.2.1:7": "", "elsewhere:7": "", "both:7": "",
	} {
		address, err := Port{Listen: listen}.resolve(lookup)
		if bound == "" && (err == nil || !strings.Contains(err.Error(), "--insecure")) || bound != "" && address.String() != bound {
			t.Errorf("%s gives %v, %v", listen, address, err)
		}
		for _, port := range []Port{{Listen: listen, Insecure: true}, {Listen: listen, TLS: TLS{"cert", "key", "ca"}}} {
			if _, err := port.resolve(lookup); err != nil {
				t.Errorf("%+v: %v", port, err)
			}
		}
	}
}
