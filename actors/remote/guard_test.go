package remote_test

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"net"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/asynkron/protoactor-go/actor"
	protoremote "github.com/asynkron/protoactor-go/remote"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/gnesim/gnesim/actors/remote"
	"github.com/gnesim/gnesim/actors/remote/internal/wire"
	"github.com/gnesim/gnesim/internal/clustertest"
)

// clientTLS trusts an authority, and shows a certificate if there is one.
func clientTLS(files remote.TLS) *tls.Config {
	config := &tls.Config{RootCAs: x509.NewCertPool(), ServerName: "127.0.0.1", NextProtos: []string{"h2"}}
	config.RootCAs.AppendCertsFromPEM(must(os.ReadFile(files.CA)))
	if files.Cert != "" {
		config.Certificates = []tls.Certificate{must(tls.LoadX509KeyPair(files.Cert, files.Key))}
	}
	return config
}

func overTLS(conn net.Conn, files remote.TLS) net.Conn { return tls.Client(conn, clientTLS(files)) }

// client speaks to a worker without the care of a coordinator.
type client struct {
	*grpc.ClientConn
	ctx context.Context
}

func newClient(t *testing.T, address string, security credentials.TransportCredentials, protocol int) client {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	conn := must(grpc.NewClient("passthrough:///"+address, grpc.WithTransportCredentials(security), grpc.WithNoProxy()))
	t.Cleanup(func() {
		cancel()
		_ = conn.Close()
	})
	return client{conn, metadata.AppendToOutgoingContext(ctx, "gnesim-protocol", strconv.Itoa(protocol))}
}

func plainClient(t *testing.T) client {
	return newClient(t, plain[0], insecure.NewCredentials(), wire.Protocol)
}

// host sends commands, and returns the reply to the last, or the first failure.
func (c client) host(commands ...*wire.Command) (grpc.ClientStream, *wire.Reply, error) {
	stream, err := c.NewStream(c.ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, wire.Host)
	reply := new(wire.Reply)
	for _, command := range commands {
		if err == nil && reply.GetFailure() == nil {
			_ = stream.SendMsg(command)
			err = stream.RecvMsg(reply)
		}
	}
	return stream, reply, err
}

// link sends one message as a peer would, and returns how the stream then ends.
func (c client) link(gate string, message *protoremote.RemoteMessage) error {
	stream, err := protoremote.NewRemotingClient(c).Receive(metadata.AppendToOutgoingContext(c.ctx, "gnesim-gate", gate, "gnesim-from", "1"))
	if err != nil {
		return err
	}
	_, _ = stream.Send(message), stream.CloseSend()
	_, err = stream.Recv()
	return err
}

// everyCall returns the error of each call that could start or feed a run.
func (c client) everyCall() []error {
	_, _, hostErr := c.host(setup(0, 0, 1))
	return []error{
		hostErr, c.Invoke(c.ctx, wire.Greet, new(wire.Empty), new(wire.Greeting)),
		c.Invoke(c.ctx, wire.Do, new(wire.Job), new(wire.Outcome)), c.link("gate", batch("gate", new(wire.Bundle))),
	}
}

// setup asks for one part of a run of two players.
func setup(part uint32, parts ...uint32) *wire.Command {
	scenario := must(json.Marshal(script{Width: 1, Players: 2, Graph: "path", Whole: true}))
	return &wire.Command{Kind: &wire.Command_Setup{Setup: &wire.Setup{Scenario: scenario, Part: part, Parts: parts}}}
}

func connect(peers ...*wire.Peer) *wire.Command {
	return &wire.Command{Kind: &wire.Command_Connect{Connect: &wire.Connect{Peers: peers}}}
}

func batch(target string, message proto.Message, changes ...func(*protoremote.MessageBatch)) *protoremote.RemoteMessage {
	b := &protoremote.MessageBatch{
		TypeNames: []string{string(proto.MessageName(message))}, Targets: []*actor.PID{actor.NewPID(plain[0], target)},
		Envelopes: []*protoremote.MessageEnvelope{{MessageData: must(proto.Marshal(message))}},
	}
	for _, change := range changes {
		change(b)
	}
	return &protoremote.RemoteMessage{MessageType: &protoremote.RemoteMessage_MessageBatch{MessageBatch: b}}
}

func TestMutualTLS(t *testing.T) {
	checkAgainstInline(t, dial(t, certificates, secured...), small, 50)

	stranger, built := must(clustertest.Certify(t.TempDir())), hosts.built.Load()
	stranger.CA = certificates.CA
	for name, security := range map[string]credentials.TransportCredentials{
		"plain text":        insecure.NewCredentials(),
		"no certificate":    credentials.NewTLS(clientTLS(remote.TLS{CA: certificates.CA})),
		"another authority": credentials.NewTLS(clientTLS(stranger)),
	} {
		for k, err := range newClient(t, secured[0], security, wire.Protocol).everyCall() {
			if status.Code(err) != codes.Unavailable {
				t.Errorf("%s, call %d: %v", name, k, err)
			}
		}
	}
	if hosts.built.Load() != built {
		t.Error("a stranger started something")
	}
}

func TestAnotherProtocolIsRefused(t *testing.T) {
	for k, err := range newClient(t, plain[0], insecure.NewCredentials(), wire.Protocol+1).everyCall() {
		if status.Code(err) != codes.FailedPrecondition {
			t.Errorf("call %d: %v", k, err)
		}
		mustSay(t, err, "protocol version")
	}
}

func TestProtoActorGivesNothingAway(t *testing.T) {
	c := plainClient(t)
	remoting := protoremote.NewRemotingClient(c)
	_, listErr := remoting.ListProcesses(c.ctx, new(protoremote.ListProcessesRequest))
	_, diagnosticsErr := remoting.GetProcessDiagnostics(c.ctx, new(protoremote.GetProcessDiagnosticsRequest))
	if status.Code(listErr) != codes.Unimplemented || status.Code(diagnosticsErr) != codes.Unimplemented {
		t.Errorf("listing: %v; diagnostics: %v", listErr, diagnosticsErr)
	}
	if err := c.link("activator", batch("activator", new(wire.Bundle))); status.Code(err) != codes.NotFound {
		t.Errorf("a link without a run: %v", err)
	}

	_, reply, err := c.host(setup(0, 0, 1))
	if err != nil {
		t.Fatal(err)
	}
	gate, empty := reply.GetReady().GetGate(), new(wire.Bundle)
	for name, message := range map[string]*protoremote.RemoteMessage{
		"nothing":       {},
		"spawn":         batch("activator", &protoremote.ActorPidRequest{Kind: "any"}),
		"stop":          batch(gate, new(actor.Stop)),
		"poison":        batch(gate, new(actor.PoisonPill)),
		"watch":         batch(gate, new(actor.Watch)),
		"another actor": batch("EndpointSupervisor", empty),
		"unknown type":  batch(gate, empty, func(b *protoremote.MessageBatch) { b.TypeNames[0] = "no.Such" }),
		"no target":     batch(gate, empty, func(b *protoremote.MessageBatch) { b.Targets = nil }),
		"wrong index":   batch(gate, empty, func(b *protoremote.MessageBatch) { b.Envelopes[0].Target = 9 }),
		"sender":        batch(gate, empty, func(b *protoremote.MessageBatch) { b.Envelopes[0].Sender = 1 }),
		"serializer":    batch(gate, empty, func(b *protoremote.MessageBatch) { b.Envelopes[0].SerializerId = -1 }),
	} {
		if err := c.link(gate, message); status.Code(err) != codes.InvalidArgument {
			t.Errorf("%s: %v", name, err)
		}
	}
	checkAgainstInline(t, dial(t, remote.TLS{}, plain...), small, 20)
}

func TestMalformedPostsFailOnlyTheirRun(t *testing.T) {
	post := func(writer, size, late uint32) *wire.Bundle {
		return &wire.Bundle{
			Exchanges: []uint32{0}, Writers: []uint32{writer}, Steps: []int64{0}, Sizes: []uint32{size},
			LateCounts: []uint32{late}, LostCounts: []uint32{0}, Numbers: []float64{1, 2}, Links: []int32{-5},
		}
	}
	for name, bundle := range map[string]*wire.Bundle{
		"ragged": {Writers: []uint32{1}}, "no such writer": post(7, 1, 0), "own player": post(0, 1, 0),
		"too long": post(1, 2, 0), "past the end": post(1, 3, 0), "foreign link": post(1, 1, 1),
	} {
		c := plainClient(t)
		_, peer, _ := c.host(setup(1, 0, 1))
		stream, reply, _ := c.host(setup(0, 0, 1))
		gate := reply.GetReady().GetGate()
		_ = c.link(gate, batch(gate, bundle))
		for _, command := range []*wire.Command{
			connect(new(wire.Peer), &wire.Peer{Address: plain[0], Gate: peer.GetReady().GetGate()}), {Kind: &wire.Command_Advance{Advance: 1}},
		} {
			_, _ = stream.SendMsg(command), stream.RecvMsg(reply)
		}
		t.Run(name, func(t *testing.T) {
			mustSay(t, status.Error(codes.Unknown, reply.GetFailure().GetCause()), "malformed post")
		})
	}
}

func TestMalformedCommands(t *testing.T) {
	advance := &wire.Command{Kind: &wire.Command_Advance{Advance: 1}}
	scenario := func(text string) *wire.Command {
		command := setup(0, 0, 1)
		command.GetSetup().Scenario = []byte(text)
		return command
	}
	share := scenario(`{"Width": 1, "Players": 2, "Graph": "path"}`)
	declarations := func(parts ...[]byte) *wire.Command {
		return &wire.Command{Kind: &wire.Command_Declarations{Declarations: &wire.Declarations{Parts: parts}}}
	}
	for name, c := range map[string]struct {
		commands []*wire.Command
		want     string
	}{
		"empty":            {[]*wire.Command{{}}, "out of turn"},
		"no set-up":        {[]*wire.Command{advance}, "out of turn"},
		"no peers":         {[]*wire.Command{setup(0, 0, 1), advance}, "out of turn"},
		"two set-ups":      {[]*wire.Command{setup(0, 0, 1), setup(0, 0, 1)}, "out of turn"},
		"no player":        {[]*wire.Command{setup(5, 0, 1)}, "no player"},
		"short split":      {[]*wire.Command{setup(0, 0)}, "does not fit"},
		"unlisted part":    {[]*wire.Command{setup(0, 0, 1<<31), connect(new(wire.Peer))}, "not listed"},
		"path for a peer":  {[]*wire.Command{setup(0, 0, 1), connect(new(wire.Peer), &wire.Peer{Address: t.TempDir() + ":1"})}, "not HOST:PORT"},
		"no declarations":  {[]*wire.Command{share, advance}, "out of turn"},
		"too few of them":  {[]*wire.Command{share, declarations()}, "do not fit"},
		"cut short":        {[]*wire.Command{share, declarations([]byte{2, 2})}, "do not fit"},
		"garbage":          {[]*wire.Command{scenario("\xff{")}, "invalid character"},
		"panicking reader": {[]*wire.Command{scenario(`{"Players": -1}`)}, "panic"},
	} {
		t.Run(name, func(t *testing.T) {
			if _, reply, err := plainClient(t).host(c.commands...); !strings.Contains(reply.GetFailure().GetCause(), c.want) {
				t.Errorf("the reply is %v, %v", reply, err)
			}
		})
	}
	awaitHeld(t, 0)
}
