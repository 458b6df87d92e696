package actors

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/gnesim/gnesim/mailbox"
)

// Stage is the engine with one Proto.Actor actor per player. Its conductor,
// the goroutine that calls Advance, hands out the schedule in batches and
// relays no player's data.
type Stage struct {
	schedule
	share    Share
	pool     *pool
	governor governor
	offices  []*mailbox.Office
	// actors and pids have nil for the players of other processes.
	actors []*playerActor
	pids   []*actor.PID
	hosted int
	// imports make the posts of those players.
	imports [][]mailbox.Sender

	conductor  conductor
	unfinished atomic.Int32
	failure    atomic.Pointer[error]
}

// NewStage spawns the actors of a share of the players. The zero Share is all of them.
func NewStage(run Run, share Share) *Stage {
	n := len(run.Team.Players)
	if share.System == nil {
		share.System = NewSystem()
	}
	s := &Stage{
		schedule: newSchedule(run), share: share, conductor: newConductor(run.Team),
		actors: make([]*playerActor, n), pids: make([]*actor.PID, n), imports: make([][]mailbox.Sender, n),
	}
	for _, wiring := range run.Team.Wirings {
		s.offices = append(s.offices, mailbox.NewOffice(wiring))
	}
	for i := range n {
		if share.hosts(i) {
			s.hosted++
		}
	}
	s.pool = newPool(s.hosted)
	s.governor = newGovernor(len(s.pool.lanes))
	place := 0
	for i := range n {
		if share.hosts(i) {
			s.spawn(i, &s.pool.lanes[place*len(s.pool.lanes)/s.hosted])
			place++
		} else {
			run.Team.Players[i], s.imports[i] = nil, senders(s.offices, i)
		}
	}
	s.pool.drain()
	return s
}

// NewSystem returns an actor system that writes no log.
func NewSystem() *actor.ActorSystem {
	return actor.NewActorSystem(actor.WithLoggerFactory(func(*actor.ActorSystem) *slog.Logger { return slog.New(slog.DiscardHandler) }))
}

func senders(offices []*mailbox.Office, writer int) []mailbox.Sender {
	list := make([]mailbox.Sender, len(offices))
	for exchange, office := range offices {
		list[exchange] = office.Sender(writer)
	}
	return list
}

func (s *Stage) spawn(i int, home *lane) {
	p := &playerActor{index: int32(i), rule: s.team.Players[i], stage: s, senders: senders(s.offices, i)}
	p.inbox.fail = func(cause any) { s.Fail(failure(p.index, cause)) }
	s.actors[i] = p
	s.pids[i] = s.share.System.Root.Spawn(actor.PropsFromProducer(
		func() actor.Actor { return p },
		actor.WithMailbox(func() actor.Mailbox { return &p.inbox }),
		actor.WithDispatcher(home),
	))
}

// Fail makes Advance return an error, at once if it is under way. The first
// error counts. Any goroutine may call it.
func (s *Stage) Fail(err error) {
	s.failure.CompareAndSwap(nil, &err)
	s.pool.finish()
}

// Advance implements Engine.
func (s *Stage) Advance(_ context.Context, steps int64) error {
	for steps > 0 {
		batch := min(steps, s.batchSize())
		if err := s.runBatch(batch); err != nil {
			return err
		}
		steps -= batch
	}
	return nil
}

// batchSize is long enough to hide a batch's cost per player, and bounds the letters that can wait.
func (s *Stage) batchSize() int64 {
	n := len(s.actors)
	turns := max(4096, 8*n)
	if s.governor.trial() {
		turns /= 4
	}
	if s.barrier != nil {
		return int64(max(1, turns/(n*s.team.Exchanges)))
	}
	return int64(turns)
}

func (s *Stage) runBatch(steps int64) error {
	turns := steps
	if s.barrier != nil {
		s.barrier.Advance(steps)
		s.conductor.orderRounds(s.steps, steps)
		turns *= int64(len(s.actors) * s.team.Exchanges)
	} else {
		s.planner.Next(&s.plan, int(steps))
		s.conductor.orderPlan(&s.plan)
	}
	start := time.Now()
	s.unfinished.Store(int32(s.hosted))
	s.pool.prepare(s.governor.next())
	if s.failure.Load() == nil && s.hosted > 0 {
		for i, pid := range s.pids {
			if pid != nil {
				s.share.System.Root.Send(pid, &s.conductor.orders[i])
			}
		}
		s.pool.run()
	}
	if err := s.failure.Load(); err != nil {
		return *err
	}
	s.governor.learn(time.Since(start) / time.Duration(turns))
	s.steps += steps
	return nil
}

// send delivers a post to its readers in this process.
func (s *Stage) send(ctx actor.SenderContext, exchange int, post *mailbox.Post, lost int) {
	readers := s.team.Wirings[exchange].Links.Readers
	if s.share.Hosted != nil {
		lost = 0
		for k := range post.Letters {
			letter := &post.Letters[k]
			if letter.Lost = letter.Lost || !s.share.Hosted[readers[letter.Link]]; letter.Lost {
				lost++
			}
		}
	}
	post.Seal(len(post.Letters) - lost)
	for k := range post.Letters {
		if letter := &post.Letters[k]; !letter.Lost {
			ctx.Send(s.pids[readers[letter.Link]], letter)
		}
	}
}

// Snapshot implements Engine. It leaves the reports of other processes' players empty.
func (s *Stage) Snapshot(snapshot *Snapshot) error {
	err := s.schedule.Snapshot(snapshot)
	for _, p := range s.actors {
		if p != nil {
			snapshot.MailboxDepth = max(snapshot.MailboxDepth, p.inbox.UserMessageCount())
		}
	}
	return err
}

var errClosed = errors.New("the engine is closed")

// Close implements Engine. No call of Import may be under way, or follow.
func (s *Stage) Close() {
	s.Fail(errClosed)
	for i, pid := range s.pids {
		if pid != nil {
			s.share.System.Root.Stop(pid)
			s.pids[i] = nil
		}
	}
	s.pool.drain()
}
