package remote_test

import (
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/grpc"

	"github.com/gnesim/gnesim/actors/remote"
	"github.com/gnesim/gnesim/actors/remote/internal/wire"
	"github.com/gnesim/gnesim/internal/clustertest"
	"github.com/gnesim/gnesim/internal/input"
)

func byName(address string) string { return strings.Replace(address, "127.0.0.1", "localhost", 1) }

func TestAddressesMayBeSpeltDifferently(t *testing.T) {
	checkAgainstInline(t, dial(t, remote.TLS{}, byName(plain[0]), " "+plain[1], strings.TrimPrefix(plain[2], "127.0.0.1")), small, 50)
}

// otherServer serves gRPC, and greets with a protocol version unless that is 0.
func otherServer(t *testing.T, protocol uint32) string {
	var options []grpc.ServerOption
	if protocol > 0 {
		options = append(options, grpc.UnknownServiceHandler(func(_ any, stream grpc.ServerStream) error {
			return stream.SendMsg(&wire.Greeting{Protocol: protocol})
		}))
	}
	listener, server := must(net.Listen("tcp", "127.0.0.1:0")), grpc.NewServer(options...)
	go server.Serve(listener) //nolint:errcheck // It ends with the test.
	t.Cleanup(server.Stop)
	return listener.Addr().String()
}

func TestDialSaysWhatIsWrong(t *testing.T) {
	web := httptest.NewServer(http.NotFoundHandler())
	defer web.Close()
	closed := must(net.Listen("tcp", "127.0.0.1:0"))
	_ = closed.Close()
	stranger := must(clustertest.Certify(t.TempDir()))
	unsigned := remote.TLS{Cert: stranger.Cert, Key: stranger.Key, CA: certificates.CA}
	for name, c := range map[string]struct {
		address string
		files   remote.TLS
		want    string
	}{
		"nobody":          {closed.Addr().String(), remote.TLS{}, "refused"},
		"web server":      {web.Listener.Addr().String(), remote.TLS{}, "not a gnesim worker"},
		"gRPC server":     {otherServer(t, 0), remote.TLS{}, "not a gnesim worker"},
		"newer worker":    {otherServer(t, wire.Protocol+1), remote.TLS{}, "protocol version"},
		"TLS is missing":  {secured[0], remote.TLS{}, "--tls-cert"},
		"TLS is unwanted": {plain[0], certificates, "does not use TLS"},
		"unknown worker":  {secured[0], stranger, "unknown authority"},
		"unknown client":  {secured[0], unsigned, "certificate"},
		"another name":    {byName(secured[0]), certificates, "localhost"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := remote.Dial(t.Context(), []string{c.address}, c.files)
			if mustSay(t, err, c.address, c.want); input.Is(err) || strings.Contains(err.Error(), "desc =") {
				t.Errorf("%v is not a plain failure", err)
			}
		})
	}
}

func TestDialRefusesBadLists(t *testing.T) {
	for want, addresses := range map[string][]string{
		"is listed twice": {plain[0], plain[1], plain[0]},
		"are one worker":  {plain[0], byName(plain[0])},
		"not HOST:PORT":   {plain[0], ""},
		"port 0":          {"127.0.0.1:0"},
		"up to 65535":     {"127.0.0.1:70000"},
	} {
		_, err := remote.Dial(t.Context(), addresses, remote.TLS{})
		if mustSay(t, err, "--workers", want); !input.Is(err) {
			t.Errorf("%v does not blame the input", err)
		}
	}
}

func TestListenRefuses(t *testing.T) {
	files := func(cert, key, ca string) remote.Port {
		return remote.Port{Listen: ":0", TLS: remote.TLS{Cert: cert, Key: key, CA: ca}}
	}
	good := certificates
	for want, port := range map[string]remote.Port{
		"already in use":              {Listen: plain[0]},
		"not HOST:PORT":               {Listen: "localhost"},
		"--advertise":                 {Listen: ":0", Advertise: "node"},
		"contradicts":                 {Listen: ":0", TLS: good, Insecure: true},
		"--tls-ca: is missing":        files(good.Cert, good.Key, ""),
		"absent.key":                  files(good.Cert, filepath.Join(t.TempDir(), "absent.key"), good.CA),
		"not a certificate and its k": files(good.CA, good.Key, good.CA),
		"holds no certificate":        files(good.Cert, good.Key, good.Key),
	} {
		_, err := remote.Listen(port, &hosts)
		if mustSay(t, err, want); !input.Is(err) {
			t.Errorf("%v does not blame the input", err)
		}
	}
}
