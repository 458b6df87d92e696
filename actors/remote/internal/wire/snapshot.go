package wire

import (
	"errors"
	"iter"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/solvers"
)

// SplitSnapshot yields the reports of the hosted players, in messages of bounded
// size that point into the snapshot.
func SplitSnapshot(s *actors.Snapshot, hosted []bool, withTally bool) iter.Seq[*Reports] {
	return func(yield func(*Reports) bool) {
		blank := func() *Reports { return &Reports{Steps: s.Steps, MailboxDepth: uint32(s.MailboxDepth)} }
		reports, bytes := blank(), 0
		if withTally {
			reports.Tally = packTally(&s.Tally)
		}
		for i := range s.Players {
			if !hosted[i] {
				continue
			}
			if bytes >= fullBytes {
				if !yield(reports) {
					return
				}
				reports, bytes = blank(), 0
			}
			p := &s.Players[i]
			reports.Players = append(reports.Players, &Report{
				X: p.X, Multiplier: p.Multiplier, Estimate: p.Estimate, Stored: int64(p.Stored), Samples: p.Samples,
			})
			bytes += 8 * (len(p.X) + len(p.Multiplier) + len(p.Estimate) + 2)
		}
		yield(reports)
	}
}

// Unpack returns the report, with the message's own slices.
func (r *Report) Unpack() solvers.Report {
	state := solvers.State{X: r.X, Multiplier: r.Multiplier, Estimate: r.Estimate, Stored: int(r.Stored)}
	return solvers.Report{State: state, Samples: r.Samples}
}

func packTally(t *delays.Tally) *Tally {
	packed := &Tally{
		Activations: t.Activations, Messages: t.Messages, Numbers: t.Numbers, Drops: t.Drops, Staleness: t.Staleness,
		MaxFaultAge: t.MaxFaultAge, Seconds: t.Seconds, IdleShare: t.IdleShare, WaitSeconds: t.WaitSeconds,
	}
	for _, link := range t.StaleLinks {
		packed.StaleLinks = append(packed.StaleLinks, &StaleLink{From: uint32(link.From), To: uint32(link.To), Age: link.Age})
	}
	return packed
}

var errTally = errors.New("its tally does not fit the game")

// Unpack returns the tally of a game with so many players.
func (t *Tally) Unpack(players int) (delays.Tally, error) {
	if len(t.GetActivations()) != players || len(t.GetStaleness()) == 0 {
		return delays.Tally{}, errTally
	}
	tally := delays.Tally{
		Activations: t.Activations, Messages: t.Messages, Numbers: t.Numbers, Drops: t.Drops, Staleness: t.Staleness,
		MaxFaultAge: t.MaxFaultAge, Seconds: t.Seconds, IdleShare: t.IdleShare, WaitSeconds: t.WaitSeconds,
	}
	for _, link := range t.StaleLinks {
		if max(link.From, link.To) >= uint32(players) {
			return delays.Tally{}, errTally
		}
		tally.StaleLinks = append(tally.StaleLinks, delays.StaleLink{From: int(link.From), To: int(link.To), Age: link.Age})
	}
	return tally, nil
}
