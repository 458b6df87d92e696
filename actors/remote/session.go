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

var errOutOfTurn = errors.New("a message came out of turn")

// session is a worker's side of a split run. It lasts as long as its stream.
type session struct {
	worker *Worker
	stream grpc.BidiStreamingServer[wire.Command, wire.Reply]

	index  int
	hosted []bool
	part   *Part
	stage  *actors.Stage
	gate   *relay.Gate
	// routes[exchange][writer] lists the other parts that host a reader.
	routes [][][]uint32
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
			err = s.acknowledge(s.stage.Advance(s.stream.Context(), command.GetAdvance()))
		case s.links != nil && command.GetSnapshot() != nil:
			s.snapshot.WithLinks = command.GetSnapshot().WithLinks
			err = s.report()
		case s.links != nil && command.GetSteps() != nil:
			err = s.acknowledge(s.stage.SetSteps(command.GetSteps().Unpack()))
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
	if s.part, err = s.worker.host.Cast(setup.Scenario, s.hosted); err != nil {
		return err
	}
	if len(s.part.Run.Team.Players) != len(setup.Parts) {
		return errors.New("the split does not fit the scenario's players")
	}
	for _, wiring := range s.part.Run.Team.Wirings {
		s.routes = append(s.routes, route(wiring, setup))
	}
	s.stage = actors.NewStage(s.part.Run, actors.Share{Hosted: s.hosted, Export: s.export})
	// A stream's context ends at the latest when its handler returns.
	context.AfterFunc(s.stream.Context(), func() { s.Fail(context.Canceled) })
	if s.gate, err = s.worker.node.Open(s.index, s); err != nil {
		return err
	}
	return s.stream.Send(&wire.Reply{Kind: &wire.Reply_Ready{Ready: &wire.Ready{Gate: s.gate.Name(), Notices: s.part.Notices}}})
}

// route lists, for each hosted writer, the other parts that host one of its readers.
func route(wiring *mailbox.Wiring, setup *wire.Setup) [][]uint32 {
	links, routes := &wiring.Links, make([][]uint32, len(setup.Parts))
	for writer, home := range setup.Parts {
		if home != setup.Part {
			continue
		}
		for _, reader := range links.Readers[links.Start[writer]:links.Start[writer+1]] {
			if part := setup.Parts[reader]; part != home && !slices.Contains(routes[writer], part) {
				routes[writer] = append(routes[writer], part)
			}
		}
	}
	return routes
}

// connect dials the peers that this part writes to.
func (s *session) connect(peers []*wire.Peer) error {
	needed := make([]bool, len(peers))
	for _, routes := range s.routes {
		for _, part := range slices.Concat(routes...) {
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
	return group.Wait()
}

func (s *session) export(parcel actors.Parcel) {
	for _, part := range s.routes[parcel.Exchange][parcel.Writer] {
		s.links[part].Send(parcel)
	}
}

// Import implements relay.Sink.
func (s *session) Import(parcel actors.Parcel) error { return s.stage.Import(parcel) }

// Fail implements relay.Sink. The stage hears first, so that the halt is not taken for the cause.
func (s *session) Fail(err error) {
	s.stage.Fail(err)
	s.part.Halt.Store(true)
}

func (s *session) report() error {
	if err := s.stage.Snapshot(&s.snapshot); err != nil {
		return err
	}
	s.part.Observe(&s.snapshot)
	for reports := range wire.SplitSnapshot(&s.snapshot, s.hosted, s.index == 0) {
		if err := s.stream.Send(&wire.Reply{Kind: &wire.Reply_Reports{Reports: reports}}); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) free(cause error) {
	if s.gate != nil {
		s.gate.Close()
	}
	if s.stage != nil {
		s.stage.Close()
	}
	if s.part != nil {
		s.part.End(cause)
	}
}
