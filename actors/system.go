package actors

import (
	"log/slog"

	"github.com/asynkron/protoactor-go/actor"
)

// newSystem returns an actor system that writes no log.
func newSystem() *actor.ActorSystem {
	return actor.NewActorSystem(actor.WithLoggerFactory(func(*actor.ActorSystem) *slog.Logger { return slog.New(slog.DiscardHandler) }))
}

// address is an actor's PID with its process, as looking that up for each
// message costs two cache misses.
type address struct {
	pid     *actor.PID
	process actor.Process
}

func spawn(system *actor.ActorSystem, a actor.Actor, options ...actor.PropsOption) address {
	pid := system.Root.Spawn(actor.PropsFromProducer(func() actor.Actor { return a }, options...))
	process, _ := system.ProcessRegistry.Get(pid)
	return address{pid, process}
}
