package relay

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"strconv"
	"sync"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/asynkron/protoactor-go/remote"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/actors/remote/internal/channel"
	"github.com/gnesim/gnesim/actors/remote/internal/wire"
)

// Link carries one run's posts to one peer, in order.
type Link struct {
	from *Gate
	peer int
	to   *actor.PID
	// answer gets the outcome of the handshake.
	answer chan error

	mutex sync.Mutex
	// filling is the last bundle sent, while it still waits in Proto.Actor's queue.
	filling *bundle
	// writing is the bundle that Proto.Actor took last, and spare the one before, whose memory is free again.
	writing, spare *bundle
	broken         bool
}

// Dial opens a link to a peer's gate. It lasts until this gate closes.
func (g *Gate) Dial(ctx context.Context, peer int, address, gate string) (*Link, error) {
	address, err := channel.Dialable(address)
	if err != nil {
		return nil, &LinkError{Peer: peer, Cause: err.Error()}
	}
	target := channel.Target(address, rand.Text())
	l := &Link{from: g, peer: peer, to: actor.NewPID(target, gate), answer: make(chan error, 1)}
	g.node.mutex.Lock()
	g.node.dialling[target] = l
	g.node.mutex.Unlock()
	defer g.node.claim(target)

	// Proto.Actor connects at the first message.
	g.node.system.Root.Send(l.to, new(wire.Bundle))
	ctx, cancel := context.WithTimeout(ctx, channel.Patience)
	defer cancel()
	select {
	case err = <-l.answer:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		return nil, &LinkError{Peer: peer, Cause: channel.ExplainDial(err)}
	}
	return l, nil
}

// claim returns the link that waits for a target's stream, once.
func (n *Node) claim(target string) *Link {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	l := n.dialling[target]
	delete(n.dialling, target)
	return l
}

// Send queues a copy of a write and does not wait. A post leaves at once if the
// link is idle, and otherwise shares a bundle with those that come meanwhile.
func (l *Link) Send(write actors.Write) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.broken {
		return
	}
	if l.filling == nil || l.filling.Full() {
		l.filling = &bundle{link: l}
		if l.spare != nil {
			l.filling.Reuse(&l.spare.Bundle)
			l.spare = nil
		}
		defer l.from.node.system.Root.Send(l.to, l.filling)
	}
	l.filling.Add(write)
}

// bundle takes more posts until Proto.Actor comes to write it.
type bundle struct {
	wire.Bundle
	link *Link
}

// Serialize implements remote.RootSerializable.
func (b *bundle) Serialize() (remote.RootSerialized, error) {
	b.link.mutex.Lock()
	defer b.link.mutex.Unlock()
	if b.link.filling == b {
		b.link.filling = nil
	}
	// One goroutine writes a link's bundles, and it has encoded the last before it asks for this one.
	b.link.writing, b.link.spare = b, b.link.writing
	return b, nil
}

// Deserialize implements remote.RootSerialized. The receiver gets a plain wire.Bundle.
func (b *bundle) Deserialize() (remote.RootSerializable, error) { return b, nil }

var errEnded = errors.New("the connection was closed")

// openStream ties the stream that Proto.Actor opens to its link.
func (n *Node) openStream(_ context.Context, desc *grpc.StreamDesc, conn *grpc.ClientConn, method string, open grpc.Streamer, options ...grpc.CallOption) (grpc.ClientStream, error) {
	l := n.claim(conn.Target())
	if l == nil {
		return nil, errEnded
	}
	ctx := metadata.AppendToOutgoingContext(l.from.ctx, gateKey, l.to.Id, fromKey, strconv.Itoa(l.from.part))
	stream, err := open(ctx, desc, conn, method, options...)
	if err != nil {
		l.answer <- err
		return nil, err
	}
	return &watched{ClientStream: stream, link: l}, nil
}

// watched tells a link how its stream fares.
type watched struct {
	grpc.ClientStream
	link     *Link
	answered bool
}

// SendMsg leaves it to RecvMsg to learn why the peer has hung up.
func (w *watched) SendMsg(message any) error {
	err := w.ClientStream.SendMsg(message)
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (w *watched) RecvMsg(into any) error {
	err := w.ClientStream.RecvMsg(into)
	l := w.link
	switch {
	case !w.answered:
		w.answered = true
		l.answer <- err
		return err
	case err == nil:
		// A peer says nothing after the handshake but that it is leaving.
		err = errEnded
	}
	l.mutex.Lock()
	l.broken = true
	l.mutex.Unlock()
	l.from.fail(&LinkError{Peer: l.peer, Cause: channel.ExplainBreak(err)})
	// Proto.Actor frees the connection after any error but io.EOF.
	return errEnded
}
