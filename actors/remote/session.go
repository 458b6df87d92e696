package remote

import (
	"context"
	"errors"
	"io"
	"slices"

	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/actors/remote/internal/relay"
	"github.com/gnesim/gnesim/actors/remote/internal/wire"
	"github.com/gnesim/gnesim/mailbox"
)

var (
	errOutOfTurn = errors.New("a message came out of turn")
	errSplit     = errors.New("the split does not fit the scenario's players")
)

// session is a worker's side of a split run. It lasts as long as its stream.
type session struct {
	worker *Worker
	stream grpc.BidiStreamingServer[wire.Command, wire.Reply]

	index  int
	hosted []bool
	// swapped tells that the workers have built only their own players.
	swapped bool
	part    *Part
	engine  *actors.ActorEngine
	gate    *relay.Gate
	// routes has an entry for each exchange.
	routes []routes
	// links is indexed by part. It is nil until the peers are known.
	links    []*relay.Link
	snapshot actors.Snapshot
}

func (w *Worker) hostPart(stream grpc.BidiStreamingServer[wire.Command, wire.Reply]) error {
	s := &session{worker: w, stream: stream}
	err := recovering(s.obey)
	if err != nil && stream.Context().Err() != nil {
		err = context.Canceled
	}
	defer s.free(err)
	if err != nil && stream.Send(&wire.Reply{Kind: &wire.Reply_Failure{Failure: packFailure(err)}}) == nil {
		// Closing the links now would make the peers blame them, and hide the cause.
		// The coordinator hangs up once it has read it.
		for stream.RecvMsg(new(wire.Command)) == nil {
			continue
		}
	}
	return nil
}

// obey carries out commands until the coordinator has no more.
func (s *session) obey() error {
	for {
		command, err := s.stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		}
		switch {
		case err != nil:
		case s.part == nil && command.GetSetup() != nil:
			err = s.setUp(command.GetSetup())
		case s.part != nil && s.links == nil && command.GetConnect() != nil:
			err = s.acknowledge(s.connect(command.GetConnect().Peers))
		case s.links != nil && command.GetAdvance() > 0:
			err = s.acknowledge(s.engine.Advance(s.stream.Context(), command.GetAdvance()))
		case s.links != nil && command.GetSnapshot() != nil:
			err = s.report(command.GetSnapshot())
		case s.links != nil && command.GetMeasure() != nil:
			err = s.measure(command.GetMeasure())
		case s.links != nil && command.GetSteps() != nil:
			err = s.acknowledge(s.engine.SetSteps(command.GetSteps().Unpack()))
		default:
			err = errOutOfTurn
		}
		if err != nil {
			return err
		}
	}
}

func (s *session) acknowledge(err error) error {
	if err != nil {
		return err
	}
	return s.stream.Send(&wire.Reply{Kind: &wire.Reply_Done{Done: new(wire.Empty)}})
}

func (s *session) setUp(setup *wire.Setup) (err error) {
	s.index, s.hosted = int(setup.Part), make([]bool, len(setup.Parts))
	for i, part := range setup.Parts {
		s.hosted[i] = part == setup.Part
	}
	if !slices.Contains(s.hosted, true) {
		return errors.New("the split gives this worker no player")
	}
	if host, ok := s.worker.host.(ShareHost); ok {
		s.part, err = host.Build(Share{Scenario: setup.Scenario, Steps: setup.Steps.Unpack(), Hosted: s.hosted, Connect: s.swapDeclarations})
	} else {
		s.part, err = s.worker.host.Cast(setup.Scenario, s.hosted)
	}
	if err != nil {
		return err
	}
	if len(s.part.Run.Team.Players) != len(setup.Parts) {
		return errSplit
	}
	for _, wiring := range s.part.Run.Team.Wirings {
		s.routes = append(s.routes, newRoutes(wiring, setup))
	}
	s.engine = actors.NewActorEngine(s.part.Run, actors.Share{Hosted: s.hosted, Export: s.export})
	// A stream's context ends at the latest when its handler returns.
	context.AfterFunc(s.stream.Context(), func() { s.Fail(context.Canceled) })
	if s.gate, err = s.worker.node.Open(s.index, s); err != nil {
		return err
	}
	return s.stream.Send(&wire.Reply{Kind: &wire.Reply_Ready{Ready: &wire.Ready{Gate: s.gate.Name(), Notices: s.part.Notices}}})
}

// swapDeclarations is Share.Connect. The coordinator passes the declarations on.
func (s *session) swapDeclarations(boxes []mailbox.Box, exchanges int) ([]*mailbox.Wiring, error) {
	if len(boxes) != len(s.hosted) {
		return nil, errSplit
	}
	own := &wire.Declarations{Parts: [][]byte{mailbox.Declarations(boxes, s.hosted)}}
	if err := s.stream.Send(&wire.Reply{Kind: &wire.Reply_Declarations{Declarations: own}}); err != nil {
		return nil, err
	}
	command, err := s.stream.Recv()
	if err != nil {
		return nil, err
	}
	if command.GetDeclarations() == nil {
		return nil, errOutOfTurn
	}
	s.swapped = true
	return mailbox.ConnectShare(boxes, exchanges, s.hosted, command.GetDeclarations().Parts)
}

// routes lists the other parts that host a reader of each hosted writer. Those
// of writer j run from first[j] up to first[j+1].
type routes struct {
	first []int32
	parts []uint32
}

func newRoutes(wiring *mailbox.Wiring, setup *wire.Setup) routes {
	links, r := &wiring.Links, routes{first: make([]int32, len(setup.Parts)+1)}
	for writer, home := range setup.Parts {
		for link := links.Start[writer]; home == setup.Part && link < links.Start[writer+1]; link++ {
			if part := setup.Parts[links.Readers[link]]; part != home && !slices.Contains(r.parts[r.first[writer]:], part) {
				r.parts = append(r.parts, part)
			}
		}
		r.first[writer+1] = int32(len(r.parts))
	}
	return r
}

// connect dials the peers that this part writes to.
func (s *session) connect(peers []*wire.Peer) error {
	needed := make([]bool, len(peers))
	for _, routes := range s.routes {
		for _, part := range routes.parts {
			if uint64(part) >= uint64(len(peers)) {
				return errors.New("the split names a worker that is not listed")
			}
			needed[part] = true
		}
	}
	s.links = make([]*relay.Link, len(peers))
	group, ctx := errgroup.WithContext(s.stream.Context())
	for part, peer := range peers {
		if needed[part] {
			group.Go(func() (err error) {
				s.links[part], err = s.gate.Dial(ctx, part, peer.Address, peer.Gate)
				return err
			})
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}
	if s.swapped {
		s.engine.ExportStart()
	}
	return nil
}

func (s *session) export(write actors.Write) {
	routes := &s.routes[write.Exchange]
	for _, part := range routes.parts[routes.first[write.Writer]:routes.first[write.Writer+1]] {
		s.links[part].Send(write)
	}
}

// Import implements relay.Sink.
func (s *session) Import(write actors.Write) error { return s.engine.Import(write) }

// Fail implements relay.Sink. The engine hears first, so that the halt is not taken for the cause.
func (s *session) Fail(err error) {
	s.engine.Fail(err)
	s.part.Halt.Store(true)
}

func (s *session) free(cause error) {
	if s.gate != nil {
		s.gate.Close()
	}
	if s.engine != nil {
		s.engine.Close()
	}
	if s.part != nil {
		s.part.End(cause)
	}
}
