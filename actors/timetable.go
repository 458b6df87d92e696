package actors

// Timetable turns simulated seconds into step numbers. It follows a run's
// schedule on its own, and drives no player.
type Timetable struct{ schedule schedule }

// NewTimetable returns the timetable of a run whose model has a clock.
func NewTimetable(run Run) *Timetable {
	run.Replay = nil
	return &Timetable{newSchedule(run)}
}

// StepAt returns the least number of steps after which the clock has reached a
// time, or false if that is more than limit. Calls must come with rising times.
func (t *Timetable) StepAt(seconds float64, limit int64) (step int64, ok bool) {
	s := &t.schedule
	for ; t.seconds() < seconds; s.steps++ {
		switch {
		case s.steps >= limit:
			return 0, false
		case s.barrier != nil:
			s.barrier.Advance(1)
		default:
			s.planner.Next(&s.plan, 1)
		}
	}
	return s.steps, s.steps <= limit
}

func (t *Timetable) seconds() float64 {
	if t.schedule.barrier != nil {
		return t.schedule.barrier.Seconds()
	}
	return t.schedule.planner.Seconds()
}
