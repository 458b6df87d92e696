package remote

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"net/netip"
	"runtime"
	"sync/atomic"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/actors/remote/internal/channel"
	"github.com/gnesim/gnesim/actors/remote/internal/relay"
	"github.com/gnesim/gnesim/actors/remote/internal/wire"
	"github.com/gnesim/gnesim/internal/arithmetic"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/solvers"
)

// Port says where a worker listens, and whom it lets in.
type Port struct {
	// Listen is HOST:PORT. Without a host it means loopback, and port 0 picks a free one.
	Listen string
	// Advertise is where other workers reach this one, if not where the coordinator does.
	Advertise string
	TLS       TLS
	// Insecure allows an address off loopback without TLS.
	Insecure bool
}

// Host understands what coordinators send. Its methods are called concurrently,
// and must open no file that their argument names.
type Host interface {
	// Cast builds all players of a Split's scenario, of which this worker will
	// drive the hosted ones. It is not called if the host is a ShareHost.
	Cast(scenario []byte, hosted []bool) (*Part, error)
	// Do carries out the job of a call of Member.Do. It may return both an outcome and an error.
	Do(ctx context.Context, job []byte) (outcome []byte, err error)
}

// ShareHost is a Host that builds only the players of its own worker.
type ShareHost interface {
	Host
	Build(Share) (*Part, error)
}

// Share is a worker's share of a split run.
type Share struct {
	// Scenario and Steps are those of the Split.
	Scenario []byte
	Steps    solvers.Steps
	// Hosted and Connect are for solvers.Config. Connect joins the hosted players to those of the other workers.
	Hosted  []bool
	Connect func(boxes []mailbox.Box, exchanges int) ([]*mailbox.Wiring, error)
}

// Part is a worker's copy of a run.
type Part struct {
	Run actors.Run
	// Notices go to the coordinator.
	Notices []string
	// Halt is set to make the players give up a long step.
	Halt *atomic.Bool
	// Observe, if set, gets each snapshot, in which only the hosted players have reports.
	Observe func(*actors.Snapshot)
	// End is called once the part is freed: with nil if the coordinator was done
	// with it, and with context.Canceled if it was broken off.
	End func(error)
}

// Worker serves any number of coordinators, at once or in turn.
type Worker struct {
	host          Host
	id, advertise string
	node          *relay.Node
	// started is closed once node is set.
	started chan struct{}
}

// Listen starts a worker. Its errors blame the input. As Proto.Actor does, it
// turns off gRPC's log for the whole process, and without a lock: call it
// before the process uses gRPC in any other way, another worker included.
func Listen(port Port, host Host) (*Worker, error) {
	w := &Worker{host: host, id: rand.Text(), started: make(chan struct{})}
	security, err := port.TLS.load()
	if err != nil {
		return nil, err
	}
	address, err := port.resolve(net.DefaultResolver.LookupNetIP)
	if err != nil {
		return nil, err
	}
	if port.Advertise != "" {
		if w.advertise, err = channel.Dialable(port.Advertise); err != nil {
			return nil, input.Under("--advertise", err)
		}
	}
	if w.node, err = relay.Start(address, security, w.serve); err != nil {
		return nil, input.Under("--listen", err)
	}
	close(w.started)
	return w, nil
}

// resolve returns the address to bind, unless that would expose the worker unasked.
func (p Port) resolve(lookup channel.Lookup) (netip.AddrPort, error) {
	address, local, err := channel.Bindable(p.Listen, lookup)
	switch secure := p.TLS != (TLS{}); {
	case err != nil:
		err = input.Under("--listen", err)
	case secure && p.Insecure:
		err = input.Errorf("--insecure", "contradicts the TLS files: give one or the other")
	case !secure && !p.Insecure && !local:
		err = input.Errorf("--listen", "%s is off loopback, where anybody could start runs: "+
			"give --tls-cert, --tls-key and --tls-ca for mutual TLS, or --insecure on a network that you trust", p.Listen)
	}
	return address, err
}

// Address returns the bound address.
func (w *Worker) Address() string { return w.node.Address().String() }

// Close breaks off the runs under way, waits until they are freed, and frees the port.
func (w *Worker) Close() { w.node.Close() }

// serve answers the Worker service. Proto.Actor keeps its gRPC server to itself,
// so the service cannot be registered in the usual way.
func (w *Worker) serve(_ any, stream grpc.ServerStream) error {
	select {
	case <-w.started:
	case <-stream.Context().Done():
		return stream.Context().Err()
	}
	switch method, _ := grpc.MethodFromServerStream(stream); method {
	case wire.Greet:
		return stream.SendMsg(&wire.Greeting{
			Protocol: wire.Protocol, Id: w.id, Advertise: w.advertise,
			Cores: uint32(runtime.GOMAXPROCS(0)), Solvers: solvers.Names(), Build: build(), Arithmetic: arithmetic.Describe(),
		})
	case wire.Host:
		return w.hostPart(&grpc.GenericServerStream[wire.Command, wire.Reply]{ServerStream: stream})
	case wire.Do:
		return w.doJob(stream)
	default:
		return status.Error(codes.Unimplemented, "a worker does not offer this")
	}
}

func (w *Worker) doJob(stream grpc.ServerStream) error {
	job, outcome := new(wire.Job), new(wire.Outcome)
	if err := stream.RecvMsg(job); err != nil {
		return err
	}
	outcome.Failure = packFailure(recovering(func() (err error) {
		outcome.Payload, err = w.host.Do(stream.Context(), job.Payload)
		return err
	}))
	// A run that was broken off must not pass for a result.
	if err := stream.Context().Err(); err != nil {
		return err
	}
	return stream.SendMsg(outcome)
}

// recovering turns a panic into an error, so that one run cannot end the others.
func recovering(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return work()
}
