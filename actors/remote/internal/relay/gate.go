package relay

import (
	"context"
	"crypto/rand"
	"fmt"
	"sync"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/actors/remote/internal/wire"
)

// Sink takes what comes through a gate. An actors.ActorEngine is one.
type Sink interface {
	Import(actors.Write) error
	Fail(error)
}

// Gate is one run's place on a node: the actor that takes its peers' bundles,
// and the owner of its links to them.
type Gate struct {
	node *Node
	pid  *actor.PID
	part int
	// ctx ends the links.
	ctx    context.Context
	cancel context.CancelFunc

	mutex sync.RWMutex
	// sink is nil once the gate is closed.
	sink Sink
}

// Open returns a gate for one part of a run. Only who is told its name can send to it.
func (n *Node) Open(part int, sink Sink) (*Gate, error) {
	g := &Gate{node: n, part: part, sink: sink}
	// On the stream's own goroutine, a bundle costs no further wake-up.
	props := actor.PropsFromFunc(g.receive, actor.WithDispatcher(actor.NewSynchronizedDispatcher(300)))
	var err error
	if g.pid, err = n.system.Root.SpawnNamed(props, rand.Text()); err != nil {
		return nil, err
	}
	g.ctx, g.cancel = context.WithCancel(context.Background())
	n.mutex.Lock()
	defer n.mutex.Unlock()
	n.gates[g.Name()] = g
	return g, nil
}

// Name is what a peer must know to dial the gate.
func (g *Gate) Name() string { return g.pid.Id }

func (g *Gate) receive(ctx actor.Context) {
	if b, ok := ctx.Message().(*wire.Bundle); ok {
		if err := g.unpack(b); err != nil {
			g.fail(fmt.Errorf("a peer sent a malformed post: %w", err))
		}
	}
}

func (g *Gate) unpack(b *wire.Bundle) (err error) {
	g.mutex.RLock()
	defer g.mutex.RUnlock()
	// Proto.Actor would restart the actor, and the run would wait for the lost posts.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	if g.sink == nil {
		return nil
	}
	return b.Unpack(g.sink.Import)
}

func (g *Gate) fail(err error) {
	g.mutex.RLock()
	defer g.mutex.RUnlock()
	if g.sink != nil {
		g.sink.Fail(err)
	}
}

// Close ends the gate's links. When it returns, the sink is no longer called.
func (g *Gate) Close() {
	g.mutex.Lock()
	g.sink = nil
	g.mutex.Unlock()
	g.cancel()
	g.node.system.Root.Stop(g.pid)
	g.node.mutex.Lock()
	defer g.node.mutex.Unlock()
	delete(g.node.gates, g.Name())
}
