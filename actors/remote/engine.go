package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/actors/remote/internal/channel"
	"github.com/gnesim/gnesim/actors/remote/internal/wire"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/solvers"
	"github.com/gnesim/gnesim/topology"
)

// Split is a run whose players are to be shared out.
type Split struct {
	// Scenario goes to each worker's Host. The next three fields are what it
	// describes. Solver is empty if the scenario holds the rule itself.
	Scenario []byte
	Solver   string
	Game     *games.Game
	Graph    *topology.Graph
	// Halt, once set, makes the engine fail rather than wait for its workers.
	Halt *atomic.Bool
	// Steps, if set, go to each ShareHost beside the scenario, which then need not spell them out.
	Steps solvers.Steps
	// ReduceEstimates has snapshots hold the measures of the players' estimates,
	// and not the estimates. EstimateTarget is what those should reach, or nil.
	ReduceEstimates bool
	EstimateTarget  []float64
}

var errHalted = errors.New("halted while waiting for the workers")

// engine drives a split run. It relays no player's data.
type engine struct {
	split Split
	// homes gives each player's index in parts.
	homes []uint32
	poll  *time.Ticker
	parts []*workerPart
	steps int64
	// linked tells that the workers have reached each other.
	linked atomic.Bool

	// ctx ends the streams, and with them the workers' parts. Its cause is the first failure.
	ctx       context.Context
	fail      context.CancelCauseFunc
	closing   atomic.Bool
	listeners sync.WaitGroup
}

// workerPart is one worker's part of a split run.
type workerPart struct {
	*Member
	// reports are those that have come and are not yet in the snapshot.
	reports []*wire.Report
	stream  grpc.BidiStreamingClient[wire.Command, wire.Reply]
	replies chan *wire.Reply
}

// Start shares out the players so as to cut few edges of the graph, and returns
// their engine with the notices of their set-up. Workers beyond the number of
// players stay idle. ctx covers only the set-up.
func (c Cluster) Start(ctx context.Context, split Split) (actors.Engine, []string, error) {
	const haltPoll = 50 * time.Millisecond
	if len(c) == 0 {
		return nil, nil, errors.New("the cluster has no worker")
	}
	e := &engine{split: split}
	for _, m := range c[:min(len(c), len(split.Game.Players))] {
		if err := m.CheckSolver(split.Solver); err != nil {
			return nil, nil, err
		}
		e.parts = append(e.parts, &workerPart{Member: m, replies: make(chan *wire.Reply, 1)})
	}
	e.poll = time.NewTicker(haltPoll)
	e.ctx, e.fail = context.WithCancelCause(context.Background())
	forget := context.AfterFunc(ctx, func() { e.fail(ctx.Err()) })
	notices, err := e.setUp()
	if !forget() {
		err = ctx.Err()
	}
	if err != nil {
		e.fail(err)
		e.Close()
		return nil, nil, err
	}
	return e, notices, nil
}

func (e *engine) setUp() (notices []string, err error) {
	for _, part := range e.split.Graph.Split(len(e.parts)) {
		e.homes = append(e.homes, uint32(part))
	}
	for part, p := range e.parts {
		stream, err := p.conn.NewStream(e.ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, wire.Host)
		if err != nil {
			e.fail(p.lost(channel.ExplainBreak(err)))
			return nil, context.Cause(e.ctx)
		}
		p.stream = &grpc.GenericClientStream[wire.Command, wire.Reply]{ClientStream: stream}
		e.listeners.Go(func() { e.listen(p) })
		setup := &wire.Setup{Scenario: e.split.Scenario, Steps: wire.PackSteps(e.split.Steps), Parts: e.homes, Part: uint32(part)}
		p.send(&wire.Command{Kind: &wire.Command_Setup{Setup: setup}})
	}
	replies, err := e.passDeclarations()
	if err != nil {
		return nil, err
	}
	connect := new(wire.Connect)
	for part, p := range e.parts {
		ready := replies[part].GetReady()
		if ready == nil {
			return nil, fmt.Errorf("worker %s: %w", p.address, errOutOfTurn)
		}
		notices = ready.Notices
		connect.Peers = append(connect.Peers, &wire.Peer{Address: p.peerAddress(), Gate: ready.Gate})
	}
	err = e.command(&wire.Command{Kind: &wire.Command_Connect{Connect: connect}})
	e.linked.Store(err == nil)
	return notices, err
}

// passDeclarations gives each worker the declarations of all others, if they
// send them, and returns the replies that end their set-up.
func (e *engine) passDeclarations() ([]*wire.Reply, error) {
	replies, err := e.replies()
	var all [][]byte
	for _, reply := range replies {
		all = append(all, reply.GetDeclarations().GetParts()...)
	}
	switch {
	case err != nil || len(all) == 0:
		return replies, err
	case len(all) != len(e.parts):
		return nil, errors.New("some workers build only their own players, and some all: start them from one program")
	}
	for part, p := range e.parts {
		others := slices.Concat(all[:part], all[part+1:])
		p.send(&wire.Command{Kind: &wire.Command_Declarations{Declarations: &wire.Declarations{Parts: others}}})
	}
	return e.replies()
}

// replies returns every worker's next reply.
func (e *engine) replies() (replies []*wire.Reply, err error) {
	replies = make([]*wire.Reply, len(e.parts))
	for part, p := range e.parts {
		if replies[part], err = await(e, p, func(reply *wire.Reply) *wire.Reply { return reply }); err != nil {
			return nil, err
		}
	}
	return replies, nil
}

// peerAddress is where the other workers dial this one.
func (p *workerPart) peerAddress() string { return cmp.Or(p.greeting.Advertise, p.address) }

// send leaves it to the listener to learn why a stream has ended.
func (p *workerPart) send(command *wire.Command) { _ = p.stream.Send(command) }

// listen watches one worker all the time, so that its loss shows while another is awaited.
func (e *engine) listen(p *workerPart) {
	for e.ctx.Err() == nil {
		reply, err := p.stream.Recv()
		switch {
		case e.ctx.Err() != nil || errors.Is(err, io.EOF) && e.closing.Load():
			return
		case err != nil:
			e.fail(p.lost(channel.ExplainBreak(err)))
		case reply.GetFailure() != nil:
			e.fail(e.diagnose(p, reply.GetFailure()))
		default:
			select {
			case p.replies <- reply:
			case <-e.ctx.Done():
			}
		}
	}
}

// await returns a worker's next reply, which must be of the kind that pick takes out.
func await[T any](e *engine, p *workerPart, pick func(*wire.Reply) *T) (*T, error) {
	for {
		select {
		case reply := <-p.replies:
			if kind := pick(reply); kind != nil {
				return kind, nil
			}
			return nil, fmt.Errorf("worker %s: %w", p.address, errOutOfTurn)
		case <-e.poll.C:
			if e.split.Halt.Load() {
				e.fail(errHalted)
			}
		case <-e.ctx.Done():
			return nil, context.Cause(e.ctx)
		}
	}
}

// command has all workers carry out a command.
func (e *engine) command(command *wire.Command) error {
	for _, p := range e.parts {
		p.send(command)
	}
	for _, p := range e.parts {
		if _, err := await(e, p, (*wire.Reply).GetDone); err != nil {
			return err
		}
	}
	return nil
}

// Advance implements actors.Engine.
func (e *engine) Advance(_ context.Context, steps int64) error {
	if steps <= 0 {
		return nil
	}
	e.steps += steps
	return e.command(&wire.Command{Kind: &wire.Command_Advance{Advance: steps}})
}

// HoldAt implements actors.Adjustable. Workers take only the steps that they are told.
func (e *engine) HoldAt(int64) {}

// SetSteps implements actors.Adjustable.
func (e *engine) SetSteps(steps solvers.Steps) error {
	return e.command(&wire.Command{Kind: &wire.Command_Steps{Steps: wire.PackSteps(steps)}})
}

// Close implements actors.Engine. It gives the workers a moment to confirm the end.
func (e *engine) Close() {
	const grace = time.Second
	e.poll.Stop()
	e.closing.Store(true)
	if e.ctx.Err() == nil {
		for _, p := range e.parts {
			_ = p.stream.CloseSend() // It never fails.
		}
	}
	timer := time.AfterFunc(grace, func() { e.fail(nil) })
	e.listeners.Wait()
	timer.Stop()
	e.fail(nil)
}
