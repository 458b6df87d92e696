package actors

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/gnesim/gnesim/mailbox"
)

// Stage is the engine whose actors send each other letters. Its conductor,
// the goroutine that calls Advance, hands out the schedule in batches and
// relays no player's data.
type Stage struct {
	schedule
	share    Share
	pool     *pool
	governor governor
	crew     crew
	offices  []*mailbox.Office
	// These are indexed by player, and are empty for those of other processes.
	inboxes   []inbox
	addresses []address
	hosted    int
	// imports make the posts of those players.
	imports [][]mailbox.Sender

	conductor  conductor
	unfinished atomic.Int32
	failure    atomic.Pointer[error]
}

// NewActors returns the engine with one Proto.Actor actor per player.
func NewActors(run Run) Engine { return NewStage(run, Share{}) }

// NewStage spawns the actors of a share of the players. The zero Share is all of them.
func NewStage(run Run, share Share) *Stage {
	n := len(run.Team.Players)
	if share.System == nil {
		share.System = newSystem()
	}
	s := &Stage{
		schedule: newSchedule(run), share: share, conductor: newConductor(run.Team),
		inboxes: make([]inbox, n), addresses: make([]address, n), imports: make([][]mailbox.Sender, n),
	}
	s.schedule.hosted = share.Hosted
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
	s.crew.lanes, s.crew.serve = len(s.pool.lanes), s.pool.serve
	place := 0
	for i := range n {
		if share.hosts(i) {
			s.spawn(i, &s.pool.seats[place])
			place++
		} else {
			run.Team.Players[i], s.imports[i] = nil, senders(s.offices, i)
		}
	}
	s.pool.drain()
	return s
}

func senders(offices []*mailbox.Office, writer int) []mailbox.Sender {
	list := make([]mailbox.Sender, len(offices))
	for exchange, office := range offices {
		list[exchange] = office.Sender(writer)
	}
	return list
}

func (s *Stage) spawn(i int, home *seat) {
	p := &playerActor{index: int32(i), rule: s.team.Players[i], stage: s, inbox: &s.inboxes[i], senders: senders(s.offices, i)}
	p.inbox.office = s.offices[0]
	p.inbox.fail = func(cause any) { s.Fail(failure(p.index, cause)) }
	s.addresses[i] = spawn(s.share.System, p, actor.WithMailbox(func() actor.Mailbox { return p.inbox }), actor.WithDispatcher(home))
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
	n := int64(len(s.inboxes))
	turns := s.governor.batch(max(4096, 8*n))
	if s.barrier != nil {
		return max(1, turns/(n*int64(s.team.Exchanges)))
	}
	return turns
}

func (s *Stage) runBatch(steps int64) error {
	turns := steps
	if s.barrier != nil {
		s.barrier.Advance(steps)
		s.conductor.orderRounds(s.steps, steps)
		turns *= int64(len(s.inboxes) * s.team.Exchanges)
	} else {
		s.planner.Next(&s.plan, int(steps))
		s.conductor.orderPlan(&s.plan)
	}
	start := time.Now()
	s.unfinished.Store(int32(s.hosted))
	s.pool.finished.Store(false)
	if s.failure.Load() == nil && s.hosted > 0 {
		for i, to := range s.addresses {
			if to.pid != nil {
				to.process.SendUserMessage(to.pid, &s.conductor.orders[i])
			}
		}
		s.crew.run(s.governor.next())
	}
	if err := s.failure.Load(); err != nil {
		return *err
	}
	s.governor.learn(time.Since(start) / time.Duration(turns))
	s.steps += steps
	return nil
}

// send delivers a post to its readers in this process.
func (s *Stage) send(exchange, writer int, post *mailbox.Post, lost int) {
	links := &s.team.Wirings[exchange].Links
	readers := links.Readers[links.Start[writer]:links.Start[writer+1]]
	if s.share.Hosted != nil {
		lost = 0
		for k, reader := range readers {
			letter := &post.Letters[k]
			if letter.Lost = letter.Lost || !s.share.Hosted[reader]; letter.Lost {
				lost++
			}
		}
	}
	post.Seal(len(post.Letters) - lost)
	// Loads alone let the processor fetch all the inboxes at once.
	for _, reader := range readers {
		s.inboxes[reader].nearby.Load()
	}
	for k, reader := range readers {
		if letter, to := &post.Letters[k], &s.addresses[reader]; !letter.Lost {
			to.process.SendUserMessage(to.pid, letter)
		}
	}
}

// Snapshot implements Engine. It leaves the reports of other processes' players empty.
func (s *Stage) Snapshot(snapshot *Snapshot) error {
	err := s.schedule.Snapshot(snapshot)
	for i := range s.inboxes {
		snapshot.MailboxDepth = max(snapshot.MailboxDepth, s.inboxes[i].UserMessageCount())
	}
	return err
}

var errClosed = errors.New("the engine is closed")

// Close implements Engine. No call of Import may be under way, or follow.
func (s *Stage) Close() {
	s.Fail(errClosed)
	s.crew.dismiss()
	for i, to := range s.addresses {
		if to.pid != nil {
			s.share.System.Root.Stop(to.pid)
			s.addresses[i] = address{}
		}
	}
	s.pool.drain()
}
