// Package relay carries posts between workers through Proto.Actor remote.
//
// Proto.Actor trusts its peers, and reconnects silently after losing messages.
// So interceptors let nothing in but bundles for a run's gate, and give each
// link of each run one stream, whose end is reported and never mended.
package relay

import (
	"fmt"
	"log/slog"
	"net/netip"
	"strings"
	"sync"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/asynkron/protoactor-go/remote"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"

	"github.com/gnesim/gnesim/actors/remote/internal/channel"
)

// Node is a worker's port.
type Node struct {
	address netip.AddrPort
	system  *actor.ActorSystem
	remote  *remote.Remote

	mutex sync.Mutex
	gates map[string]*Gate
	// dialling holds, by target, the links that have no stream yet.
	dialling map[string]*Link
}

// Start binds an address. Calls that are not Proto.Actor's go to control.
func Start(address netip.AddrPort, security credentials.TransportCredentials, control grpc.StreamHandler) (n *Node, err error) {
	if err := channel.CheckFree(address); err != nil {
		return nil, err
	}
	// Proto.Actor panics if the port has been taken since.
	defer func() {
		if cause := recover(); cause != nil {
			n, err = nil, fmt.Errorf("cannot listen on %s: %v", address, cause)
		}
	}()
	n = &Node{gates: make(map[string]*Gate), dialling: make(map[string]*Link)}
	n.system = actor.NewActorSystem(
		actor.WithLoggerFactory(func(*actor.ActorSystem) *slog.Logger { return slog.New(slog.DiscardHandler) }),
		// A dead letter keeps a goroutine for this long.
		actor.WithDeadLetterThrottleInterval(time.Millisecond),
	)
	n.remote = remote.NewRemote(n.system, n.configure(address, security, control))
	n.remote.Start()
	bound, err := netip.ParseAddrPort(n.system.Address())
	if err != nil {
		n.Close()
		return nil, err
	}
	n.address = netip.AddrPortFrom(address.Addr(), bound.Port())
	return n, nil
}

func (n *Node) configure(address netip.AddrPort, security credentials.TransportCredentials, control grpc.StreamHandler) *remote.Config {
	// An IPv6 host needs its brackets.
	host := strings.TrimSuffix(address.String(), fmt.Sprintf(":%d", address.Port()))
	config := remote.Configure(host, int(address.Port()),
		remote.WithServerOptions(append(channel.ServerOptions(security),
			grpc.UnknownServiceHandler(control), grpc.StreamInterceptor(n.guard), grpc.UnaryInterceptor(refuse))...),
		remote.WithDialOptions(append(channel.DialOptions(security), grpc.WithStreamInterceptor(n.openStream))...),
		// A bundle is a batch already, and unlike Proto.Actor's it is bounded in bytes.
		remote.WithEndpointWriterBatchSize(1),
		// The queue grows as needed; the default would take 16 MB for each link.
		remote.WithEndpointWriterQueueSize(16),
	)
	config.MaxRetryCount = 1
	return config
}

// Address returns the bound address.
func (n *Node) Address() netip.AddrPort { return n.address }

// Close ends every call, waits for its handler, and frees the port.
func (n *Node) Close() {
	// The graceful way waits for peers, and can panic on a stream that has just ended.
	n.remote.Shutdown(false)
}

// LinkError tells that posts cannot pass between this worker and a peer.
type LinkError struct {
	Peer  int
	Cause string
}

func (e *LinkError) Error() string { return e.Cause }
