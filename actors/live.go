package actors

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/solvers"
)

// NewLive returns the engine without a schedule: actors run free on
// Proto.Actor's own mailboxes and goroutines, and the model's compute times and
// latencies are real waits. record, if not nil, gets each step of an
// asynchronous run in order, for Run.Replay; the event holds only during the call.
func NewLive(run Run, record func(delays.Event) error) Engine {
	if run.Team.Exchanges > 0 {
		return newLiveRounds(run)
	}
	return newLiveAsync(run, record)
}

// liveActors is what the two live engines share: actors, timers and a real clock.
type liveActors struct {
	team     *solvers.Team
	timing   *delays.Timing
	system   *actor.ActorSystem
	pids     []*actor.PID
	networks []*mailbox.Network
	epoch    time.Time
	failed   chan error
	// sending is held for reading by whoever may send, so that none sends after Close.
	sending sync.RWMutex
	closed  bool
	timers  []*time.Timer
}

// timedMessage is a message that is under way until some time on the run's clock.
type timedMessage struct {
	mailbox.Message
	arrival time.Duration
}

// alarm tells an actor to look at the clock again.
type alarm struct{}

func newLiveActors(run Run, model *delays.Model) *liveActors {
	c := &liveActors{
		team: run.Team, timing: delays.NewTiming(model, len(run.Team.Players), run.Seed),
		system: newSystem(), failed: make(chan error, 1), epoch: time.Now(),
	}
	for _, wiring := range run.Team.Wirings {
		c.networks = append(c.networks, mailbox.NewNetwork(wiring, nil))
	}
	return c
}

// spawn starts the next player's actor. A panic in it fails the run, and does not restart it.
func (c *liveActors) spawn(receive func(actor.Context)) {
	player, broken := int32(len(c.pids)), false
	pid := c.system.Root.Spawn(actor.PropsFromFunc(func(ctx actor.Context) {
		c.sending.RLock()
		defer c.sending.RUnlock()
		defer func() {
			if cause := recover(); cause != nil {
				broken = true
				select {
				case c.failed <- failure(player, cause):
				default:
				}
			}
		}()
		if !c.closed && !broken {
			receive(ctx)
		}
	}))
	timer := time.AfterFunc(time.Hour, func() {
		c.sending.RLock()
		defer c.sending.RUnlock()
		if !c.closed {
			c.system.Root.Send(pid, alarm{})
		}
	})
	timer.Stop()
	c.pids, c.timers = append(c.pids, pid), append(c.timers, timer)
}

// step takes a player's step, and returns what it withheld.
func (c *liveActors) step(player int32, number int64, lost []int32) []delays.Withheld {
	if c.team.Wirings[0].Tracked() {
		return trackedStep(c.team, player, number, lost)
	}
	c.team.Players[player].Step(int(number % int64(len(c.team.Wirings))))
	return nil
}

// setLive overwrites a snapshot with the state of a live run, whose only clock is the real one.
func (s *Snapshot) setLive(steps int64, reports []solvers.Report, from counts) {
	s.Steps, s.Players, s.MailboxDepth = steps, reports, 0
	s.setTally(from, nil)
	s.Tally.Seconds, s.Tally.IdleShare, s.Tally.WaitSeconds = math.NaN(), math.NaN(), 0
	for i := range s.Tally.Players {
		s.Tally.WaitSeconds += s.Tally.Players[i].WaitSeconds
	}
}

func (c *liveActors) now() time.Duration { return time.Since(c.epoch) }

// reached tells whether a time has come. If not, the player gets an alarm when it has.
func (c *liveActors) reached(player int32, at time.Duration) bool {
	left := at - c.now()
	if left > 0 {
		c.timers[player].Reset(left)
	}
	return left <= 0
}

// duration converts seconds, capped where no run could wait them out.
func duration(seconds float64) time.Duration {
	const decade = 10 * 365 * 24 * 3600
	return time.Duration(min(seconds, decade) * float64(time.Second))
}

// await returns when the signal comes, or with the reason why it never will.
func (c *liveActors) await(ctx context.Context, signal <-chan struct{}) error {
	select {
	case <-signal:
		return nil
	case err := <-c.failed:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Close implements Engine.
func (c *liveActors) Close() {
	c.sending.Lock()
	was := c.closed
	c.closed = true
	c.sending.Unlock()
	if was {
		return
	}
	for i, pid := range c.pids {
		c.timers[i].Stop()
		// The error is a time-out, after which the actor still stops.
		_ = c.system.Root.PoisonFuture(pid).Wait()
	}
}

// keep copies a report, so that it outlasts the player's next step.
func keep(dst, src *solvers.Report) {
	dst.X = append(dst.X[:0], src.X...)
	dst.Multiplier = append(dst.Multiplier[:0], src.Multiplier...)
	dst.Estimate = append(dst.Estimate[:0], src.Estimate...)
	dst.Own, dst.Measures = append(dst.Own[:0], src.Own...), append(dst.Measures[:0], src.Measures...)
	dst.Stored, dst.Samples, dst.Away = src.Stored, src.Samples, src.Away
}

// startReports returns a lasting copy of every player's report.
func startReports(team *solvers.Team) []solvers.Report {
	reports := make([]solvers.Report, len(team.Players))
	var report solvers.Report
	for i := range reports {
		team.Report(i, &report)
		keep(&reports[i], &report)
	}
	return reports
}
