package solvers

import (
	"slices"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/mailbox"
)

// silence times how long a player has not heard from each neighbour. A player
// that went on using its last copy from a dead link would integrate that gap for ever.
type silence struct {
	stamps     mailbox.Stamps
	neighbours []silentNeighbour
}

type silentNeighbour struct {
	// written is the step of the last write that arrived. waited counts the
	// player's own activations since then, with the edge on.
	written, waited, timeout int64
}

func newSilence(s *Setup) *silence {
	return &silence{
		stamps:     s.Mailbox.Stamps(mailbox.Topic{ID: topicMultiplier}, s.Neighbours),
		neighbours: slices.Repeat([]silentNeighbour{{written: -1, timeout: int64(s.run.Timeout)}}, len(s.Neighbours)),
	}
}

// isSilent is called once in each activation. A neighbour that speaks again
// doubles its time-out, so that a slow one soon stops being left out.
func (s *silence) isSilent(k int, on bool) bool {
	n := &s.neighbours[k]
	switch written := s.stamps.At(k); {
	case written != n.written:
		if n.waited >= n.timeout {
			n.timeout *= 2
		}
		n.written, n.waited = written, 0
	case on:
		n.waited++
	}
	return n.waited >= n.timeout
}

// leavesOutSilentLinks is false for a solver that needs both ends of its neighbours' edges to agree.
func (m *Method) leavesOutSilentLinks() bool { return m.BuiltIn() && m.Exchanges == 0 && !m.twoHops }

// SilenceTimeout returns Config.Timeout for a schedule. It is 0 unless a link can
// be down for long: a write that is merely lost is soon replaced.
func SilenceTimeout(model *delays.Model) int {
	if len(model.Faults.Links)+len(model.Faults.Partitions) == 0 {
		return 0
	}
	// At even paces, a live neighbour is this quiet about once in a million times.
	const activations = 20
	return int(activations / max(1-model.Faults.Loss, 0.01))
}
