package actors

import (
	"fmt"
	"slices"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/gnesim/gnesim/mailbox"
)

// Share is the part of a run that one process hosts. Every process plans the
// whole schedule for itself, so only posts travel between them.
type Share struct {
	// System is where the actors are spawned.
	System *actor.ActorSystem
	// Hosted marks the players of this process.
	Hosted []bool
	// Export gets each write of a hosted player, to pass on to the processes that
	// host its readers, in order. Players call it concurrently, and the write's
	// slices hold only during the call.
	Export func(Write)
}

func (s *Share) hosts(player int) bool { return s.Hosted == nil || s.Hosted[player] }

// Write is a player's post on its way between processes.
type Write struct {
	Exchange, Writer int
	Step             int64
	// Data holds the post's values, and then its additions.
	Data []float64
	// Late and Lost list the links on which the write is held or dropped.
	Late, Lost []int32
}

// startStep numbers the write that carries a player's starting values.
const startStep = -1

// ExportStart sends the hosted players' starting values to the other processes.
// It must come before the first Advance, if those have not built these players.
func (e *ActorEngine) ExportStart() {
	for k := range e.actors {
		writer := int(e.actors[k].index)
		for exchange := range e.networks {
			sender := e.sender(writer, exchange)
			post := sender.Begin(startStep)
			sender.Complete(post)
			e.export(Write{Exchange: exchange, Writer: writer, Step: startStep}, post)
			post.Discard()
		}
	}
}

// export completes a write with the numbers of its post, and passes it on.
func (e *ActorEngine) export(w Write, post *mailbox.Post) {
	if w.Data = post.Data; len(post.Additions()) > 0 {
		joined, _ := e.joined.Get().(*[]float64)
		if joined == nil {
			joined = new([]float64)
		}
		defer e.joined.Put(joined)
		*joined = append(append((*joined)[:0], post.Data...), post.Additions()...)
		w.Data = *joined
	}
	e.share.Export(w)
}

// Import delivers another process's write to its readers here, also before or
// between calls of Advance. One writer's writes must come in order, from one
// goroutine at a time.
func (e *ActorEngine) Import(w Write) error {
	if w.Writer < 0 || w.Writer >= len(e.team.Players) || e.share.hosts(w.Writer) || w.Exchange < 0 || w.Exchange >= len(e.networks) {
		return fmt.Errorf("no other process sends exchange %d of player %d", w.Exchange, w.Writer+1)
	}
	sender, start := e.sender(w.Writer, w.Exchange), e.team.Wirings[w.Exchange].Links.Start
	post := sender.Begin(w.Step)
	foreign := func(link int32) bool { return e.barrier != nil || link < start[w.Writer] || link >= start[w.Writer+1] }
	if len(w.Data) != len(post.Data)+len(post.Additions()) || slices.ContainsFunc(w.Late, foreign) || slices.ContainsFunc(w.Lost, foreign) {
		return fmt.Errorf("a write of player %d does not fit its links", w.Writer+1)
	}
	copy(post.Additions(), w.Data[copy(post.Data, w.Data):])
	sender.Send(post, w.Late, w.Lost, e.deliver)
	return nil
}
