package actors

import (
	"fmt"
	"slices"

	"github.com/asynkron/protoactor-go/actor"
)

// Share is the part of a run that one process hosts. Every process plans the
// whole schedule for itself, so only posts travel between them.
type Share struct {
	// System is where the actors are spawned.
	System *actor.ActorSystem
	// Hosted marks the players of this process.
	Hosted []bool
	// Export gets each write of a hosted player, to pass on to the processes that
	// host its readers, in order. Players call it concurrently, and the parcel's
	// slices hold only during the call.
	Export func(Parcel)
}

func (s *Share) hosts(player int) bool { return s.Hosted == nil || s.Hosted[player] }

// Parcel is a write on its way between processes.
type Parcel struct {
	Exchange, Writer int
	Step             int64
	Data             []float64
	// Late and Lost list the links on which the write is held or dropped.
	Late, Lost []int32
}

// Import delivers another process's write to its readers here, also before or
// between calls of Advance. One writer's parcels must come in order, from one
// goroutine at a time.
func (s *Stage) Import(parcel Parcel) error {
	if parcel.Writer < 0 || parcel.Writer >= len(s.imports) || parcel.Exchange < 0 || parcel.Exchange >= len(s.imports[parcel.Writer]) {
		return fmt.Errorf("no other process sends exchange %d of player %d", parcel.Exchange, parcel.Writer+1)
	}
	post := s.imports[parcel.Writer][parcel.Exchange].Blank()
	start := s.team.Wirings[parcel.Exchange].Links.Start
	foreign := func(link int32) bool { return link < start[parcel.Writer] || link >= start[parcel.Writer+1] }
	if len(parcel.Data) != len(post.Data) || slices.ContainsFunc(parcel.Late, foreign) || slices.ContainsFunc(parcel.Lost, foreign) {
		return fmt.Errorf("a write of player %d does not fit its links", parcel.Writer+1)
	}
	copy(post.Data, parcel.Data)
	post.Stamp(parcel.Step, parcel.Late, parcel.Lost)
	s.send(parcel.Exchange, parcel.Writer, post, len(parcel.Lost))
	return nil
}
