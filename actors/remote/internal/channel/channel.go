// Package channel sets up the gRPC connections of a cluster: their addresses,
// certificates, protocol version and signs of life.
package channel

import (
	"context"
	"math"
	"net"
	"net/url"
	"strconv"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/gnesim/gnesim/actors/remote/internal/wire"
)

// Patience is how long the other side may take to accept a connection.
const Patience = 5 * time.Second

// Either end gives up a connection after this much silence. gRPC answers pings
// beside the work, so a busy process is never silent.
const (
	silence = 15 * time.Second
	// A worker pings a quiet connection this often.
	workerPing = 2 * time.Second
	// The dialling side pings this late, which is the earliest that gRPC allows.
	clientPing = 10 * time.Second
)

const (
	// largest lifts gRPC's 4 MB limit as far as protobuf goes: a post or a scenario travels whole.
	largest = math.MaxInt32
	// window is fixed, since gRPC would otherwise measure it with a ping per message.
	window = 8 << 20
)

const protocolKey = "gnesim-protocol"

// ServerOptions are those of a worker's port.
func ServerOptions(security credentials.TransportCredentials) []grpc.ServerOption {
	return []grpc.ServerOption{
		grpc.Creds(security),
		grpc.MaxRecvMsgSize(largest),
		grpc.StaticStreamWindowSize(window),
		grpc.StaticConnWindowSize(window),
		grpc.ConnectionTimeout(Patience),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: workerPing, Timeout: silence - workerPing}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: clientPing / 2, PermitWithoutStream: true}),
		grpc.WaitForHandlers(true),
	}
}

// DialOptions are those of a coordinator, and of a worker toward its peers.
func DialOptions(security credentials.TransportCredentials) []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithTransportCredentials(security),
		grpc.WithPerRPCCredentials(protocolHeader{}),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(largest)),
		grpc.WithStaticStreamWindowSize(window),
		grpc.WithStaticConnWindowSize(window),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: backoff.DefaultConfig, MinConnectTimeout: Patience}),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: clientPing, Timeout: silence - clientPing, PermitWithoutStream: true}),
		// gRPC's own dialler would also take a socket's path, or go through a proxy.
		grpc.WithContextDialer(func(ctx context.Context, address string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "tcp", address)
		}),
	}
}

// Target returns what to dial for an address. Targets with different labels get
// connections of their own.
func Target(address, label string) string {
	return (&url.URL{Scheme: "passthrough", Host: label, Path: "/" + address}).String()
}

// protocolHeader puts the protocol version on every call.
type protocolHeader struct{}

func (protocolHeader) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{protocolKey: strconv.Itoa(wire.Protocol)}, nil
}

func (protocolHeader) RequireTransportSecurity() bool { return false }

// Header returns a header of the call being served, or "".
func Header(ctx context.Context, key string) string {
	if values := metadata.ValueFromIncomingContext(ctx, key); len(values) == 1 {
		return values[0]
	}
	return ""
}

// CheckProtocol refuses a call of another protocol version.
func CheckProtocol(ctx context.Context) error {
	if theirs := Header(ctx, protocolKey); theirs != strconv.Itoa(wire.Protocol) {
		return status.Errorf(codes.FailedPrecondition, "it speaks protocol version %d, not %q: use the same gnesim everywhere", wire.Protocol, theirs)
	}
	return nil
}
