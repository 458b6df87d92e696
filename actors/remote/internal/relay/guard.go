package relay

import (
	"context"
	"slices"
	"strconv"

	"github.com/asynkron/protoactor-go/remote"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/gnesim/gnesim/actors/remote/internal/channel"
	"github.com/gnesim/gnesim/actors/remote/internal/wire"
)

const receiveMethod = "/remote.Remoting/Receive"

// The headers of a link's stream.
const (
	gateKey = "gnesim-gate"
	fromKey = "gnesim-from"
)

// refuse answers Proto.Actor's process listing and diagnostics.
func refuse(context.Context, any, *grpc.UnaryServerInfo, grpc.UnaryHandler) (any, error) {
	return nil, status.Error(codes.Unimplemented, "a worker does not offer this")
}

// guard stands before every stream that the port serves.
func (n *Node) guard(server any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = status.Errorf(codes.Internal, "panic: %v", cause)
		}
	}()
	ctx := stream.Context()
	if err := channel.CheckProtocol(ctx); err != nil {
		return err
	}
	if info.FullMethod != receiveMethod {
		return handler(server, stream)
	}
	n.mutex.Lock()
	gate := n.gates[channel.Header(ctx, gateKey)]
	n.mutex.Unlock()
	from, err := strconv.ParseUint(channel.Header(ctx, fromKey), 10, 31)
	if gate == nil || err != nil {
		return status.Error(codes.NotFound, "the worker there does not host this run")
	}
	err = handler(server, &screened{ServerStream: stream, gate: gate.Name()})
	gate.fail(&LinkError{Peer: int(from), Cause: channel.ExplainBreak(err)})
	return err
}

// screened passes on only a handshake and bundles for one gate. Proto.Actor
// would let a peer spawn, stop and watch actors, and panics on a wrong index.
type screened struct {
	grpc.ServerStream
	gate string
}

func (s *screened) RecvMsg(into any) error {
	if err := s.ServerStream.RecvMsg(into); err != nil {
		return err
	}
	message, _ := into.(*remote.RemoteMessage)
	if message.GetConnectRequest().GetServerConnection() != nil {
		return nil
	}
	batch := message.GetMessageBatch()
	if !s.admits(batch) {
		return status.Error(codes.InvalidArgument, "a link carries nothing but the posts of its run")
	}
	// The sender knows this worker by another name, under which Proto.Actor would forward the batch.
	batch.Targets[0].Address = localAddress
	return nil
}

// localAddress is Proto.Actor's name for the process itself.
const localAddress = "nonhost"

var bundleType = []string{string(proto.MessageName(&wire.Bundle{}))}

func (s *screened) admits(batch *remote.MessageBatch) bool {
	fancy := func(e *remote.MessageEnvelope) bool {
		return e.TypeId != 0 || e.Target != 0 || e.Sender != 0 || e.SerializerId != 0 || e.MessageHeader != nil
	}
	return slices.Equal(batch.GetTypeNames(), bundleType) && len(batch.Targets) == 1 && batch.Targets[0].GetId() == s.gate &&
		!slices.ContainsFunc(batch.Envelopes, fancy)
}
