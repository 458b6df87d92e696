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
	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/solvers"
	"github.com/gnesim/gnesim/topology"
)

// Split is a run whose players are to be shared out.
type Split struct {
	// Scenario goes to each worker's Host. The next three fields are what it describes.
	Scenario []byte
	Solver   string
	Game     *games.Game
	Graph    *topology.Graph
	// Halt, once set, makes the engine fail rather than wait for its workers.
	Halt *atomic.Bool
}

var errHalted = errors.New("halted while waiting for the workers")

// engine drives a split run. It relays no player's data.
type engine struct {
	game  *games.Game
	halt  *atomic.Bool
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
	players []int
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
	e := &engine{game: split.Game, halt: split.Halt}
	for _, m := range c[:min(len(c), len(split.Game.Players))] {
		if err := m.CheckSolver(split.Solver); err != nil {
			return nil, nil, err
		}
		e.parts = append(e.parts, &workerPart{Member: m, replies: make(chan *wire.Reply, 1)})
	}
	e.poll = time.NewTicker(haltPoll)
	e.ctx, e.fail = context.WithCancelCause(context.Background())
	forget := context.AfterFunc(ctx, func() { e.fail(ctx.Err()) })
	notices, err := e.setUp(split)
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

func (e *engine) setUp(split Split) (notices []string, err error) {
	parts := make([]uint32, len(e.game.Players))
	for i, part := range split.Graph.Split(len(e.parts)) {
		parts[i], e.parts[part].players = uint32(part), append(e.parts[part].players, i)
	}
	for part, s := range e.parts {
		stream, err := s.conn.NewStream(e.ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, wire.Host)
		if err != nil {
			e.fail(s.lost(channel.ExplainBreak(err)))
			return nil, context.Cause(e.ctx)
		}
		s.stream = &grpc.GenericClientStream[wire.Command, wire.Reply]{ClientStream: stream}
		e.listeners.Go(func() { e.listen(s) })
		s.send(&wire.Command{Kind: &wire.Command_Setup{Setup: &wire.Setup{Scenario: split.Scenario, Parts: parts, Part: uint32(part)}}})
	}
	replies, err := e.passDeclarations()
	if err != nil {
		return nil, err
	}
	connect := new(wire.Connect)
	for part, s := range e.parts {
		ready := replies[part].GetReady()
		if ready == nil {
			return nil, fmt.Errorf("worker %s: %w", s.address, errOutOfTurn)
		}
		notices = ready.Notices
		connect.Peers = append(connect.Peers, &wire.Peer{Address: s.peerAddress(), Gate: ready.Gate})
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
	for part, s := range e.parts {
		others := slices.Concat(all[:part], all[part+1:])
		s.send(&wire.Command{Kind: &wire.Command_Declarations{Declarations: &wire.Declarations{Parts: others}}})
	}
	return e.replies()
}

// replies returns every worker's next reply.
func (e *engine) replies() (replies []*wire.Reply, err error) {
	replies = make([]*wire.Reply, len(e.parts))
	for part, s := range e.parts {
		if replies[part], err = await(e, s, func(reply *wire.Reply) *wire.Reply { return reply }); err != nil {
			return nil, err
		}
	}
	return replies, nil
}

// peerAddress is where the other workers dial this one.
func (s *workerPart) peerAddress() string { return cmp.Or(s.greeting.Advertise, s.address) }

// send leaves it to the listener to learn why a stream has ended.
func (s *workerPart) send(command *wire.Command) { _ = s.stream.Send(command) }

// listen watches one worker all the time, so that its loss shows while another is awaited.
func (e *engine) listen(s *workerPart) {
	for e.ctx.Err() == nil {
		reply, err := s.stream.Recv()
		switch {
		case e.ctx.Err() != nil || errors.Is(err, io.EOF) && e.closing.Load():
			return
		case err != nil:
			e.fail(s.lost(channel.ExplainBreak(err)))
		case reply.GetFailure() != nil:
			e.fail(e.diagnose(s, reply.GetFailure()))
		default:
			select {
			case s.replies <- reply:
			case <-e.ctx.Done():
			}
		}
	}
}

// await returns a worker's next reply, which must be of the kind that pick takes out.
func await[T any](e *engine, s *workerPart, pick func(*wire.Reply) *T) (*T, error) {
	for {
		select {
		case reply := <-s.replies:
			if kind := pick(reply); kind != nil {
				return kind, nil
			}
			return nil, fmt.Errorf("worker %s: %w", s.address, errOutOfTurn)
		case <-e.poll.C:
			if e.halt.Load() {
				e.fail(errHalted)
			}
		case <-e.ctx.Done():
			return nil, context.Cause(e.ctx)
		}
	}
}

// command has all workers carry out a command.
func (e *engine) command(command *wire.Command) error {
	for _, s := range e.parts {
		s.send(command)
	}
	for _, s := range e.parts {
		if _, err := await(e, s, (*wire.Reply).GetDone); err != nil {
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

// Snapshot implements actors.Engine.
func (e *engine) Snapshot(snapshot *actors.Snapshot) error {
	for _, s := range e.parts {
		s.send(&wire.Command{Kind: &wire.Command_Snapshot{Snapshot: &wire.Snapshot{WithLinks: snapshot.WithLinks}}})
	}
	n, tally := len(e.game.Players), &snapshot.Tally
	if len(snapshot.Players) != n || len(tally.Players) != n {
		snapshot.Players, tally.Players, tally.Activations = make([]solvers.Report, n), make([]delays.PlayerTally, n), make([]int64, n)
	}
	snapshot.Steps, snapshot.MailboxDepth = e.steps, 0
	tally.Staleness, tally.StaleLinks, tally.Links = nil, tally.StaleLinks[:0], tally.Links[:0]
	for _, s := range e.parts {
		for players := s.players; len(players) > 0; {
			reports, err := await(e, s, (*wire.Reply).GetReports)
			if err != nil {
				return err
			}
			if err := e.file(snapshot, reports, players); err != nil {
				return fmt.Errorf("worker %s: %w", s.address, err)
			}
			players = players[len(reports.Players):]
		}
	}
	tally.Total()
	tally.Links = delays.SelectLinks(tally.Links, n)
	return nil
}

var errMisfit = errors.New("its report does not fit the run")

// file puts the reports of the first of some players into a snapshot.
func (e *engine) file(snapshot *actors.Snapshot, reports *wire.Reports, players []int) error {
	if reports.Steps != e.steps || len(reports.Players) == 0 || len(reports.Players) > len(players) {
		return errMisfit
	}
	for k, report := range reports.Players {
		if len(report.X) != e.game.Players[players[k]].Size() || len(report.Multiplier) != len(e.game.Rows) {
			return errMisfit
		}
		report.File(snapshot, players[k])
	}
	snapshot.MailboxDepth = max(snapshot.MailboxDepth, int(reports.MailboxDepth))
	if err := reports.FileTally(&snapshot.Tally); err != nil || len(snapshot.Tally.Staleness) > 0 {
		return err
	}
	return errMisfit
}

// Close implements actors.Engine. It gives the workers a moment to confirm the end.
func (e *engine) Close() {
	const grace = time.Second
	e.poll.Stop()
	e.closing.Store(true)
	if e.ctx.Err() == nil {
		for _, s := range e.parts {
			_ = s.stream.CloseSend() // It never fails.
		}
	}
	timer := time.AfterFunc(grace, func() { e.fail(nil) })
	e.listeners.Wait()
	timer.Stop()
	e.fail(nil)
}
