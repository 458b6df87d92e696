package delays

import "slices"

// Event is one step of a recorded schedule.
type Event struct {
	Player int32
	// Stale lists the writers whose latest writes the step did not see.
	Stale []StaleRead
	// Lost lists the readers for whom its write was dropped.
	Lost []int32
}

// StaleRead says that a step saw none of a writer's writes from Age steps before it on.
type StaleRead struct {
	Writer int32
	Age    int64
}

// replayed is the source of a recorded schedule.
type replayed struct {
	events func() Event
	recent []Event
}

// NewReplay returns a planner that repeats recorded events, in which no age
// passes maxDelay. It asks for up to maxDelay + 1 events beyond the last step
// that is planned; those may be empty.
func NewReplay(events func() Event, links *Links, maxDelay int, lossy bool) *Planner {
	return newPlanner(&replayed{events: events, recent: make([]Event, ringSize(maxDelay+2))}, links, maxDelay, lossy)
}

func (r *replayed) at(step int64) *Event { return &r.recent[step&int64(len(r.recent)-1)] }

func (r *replayed) next(step int64) int32 {
	*r.at(step) = r.events()
	return r.at(step).Player
}

func (r *replayed) hidden(write, read int64, writer, _ int32) bool {
	return slices.ContainsFunc(r.at(read).Stale, func(s StaleRead) bool { return s.Writer == writer && read-s.Age <= write })
}

func (r *replayed) lost(write int64, _, reader int32) bool {
	return slices.Contains(r.at(write).Lost, reader)
}
