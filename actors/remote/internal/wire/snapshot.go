package wire

import (
	"errors"
	"iter"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/solvers"
)

// SplitSnapshot yields some players' reports and a snapshot's counts, in messages
// of bounded size that point into them.
func SplitSnapshot(s *actors.Snapshot, players iter.Seq2[int, solvers.Report], withTally bool) iter.Seq[*Reports] {
	return func(yield func(*Reports) bool) {
		blank := func() *Reports { return &Reports{Steps: s.Steps, MailboxDepth: uint32(s.MailboxDepth)} }
		reports, bytes := blank(), 0
		if withTally {
			reports.Tally = packTally(&s.Tally)
		}
		for _, l := range s.Tally.Links {
			reports.Links = append(reports.Links, &LinkTally{
				From: uint32(l.From), To: uint32(l.To), Messages: l.Messages, Drops: l.Drops,
				Staleness: l.Staleness, MeanStaleness: l.MeanStaleness, FaultAge: l.FaultAge,
			})
		}
		for i, p := range players {
			if bytes >= fullBytes {
				if !yield(reports) {
					return
				}
				reports, bytes = blank(), 0
			}
			t := &s.Tally.Players[i]
			reports.Players = append(reports.Players, &Report{
				X: p.X, Multiplier: p.Multiplier, Estimate: p.Estimate, Stored: int64(p.Stored), Samples: p.Samples,
				Own: p.Own, Measures: p.Measures, Away: p.Away,
				Activations: s.Tally.Activations[i], Messages: t.Messages, Numbers: t.Numbers, Drops: t.Drops,
				WaitSeconds: t.WaitSeconds, BusySeconds: t.BusySeconds,
			})
			bytes += 8 * (len(p.X) + len(p.Multiplier) + len(p.Estimate) + 8)
		}
		yield(reports)
	}
}

// File copies the report of a player into a snapshot, whose slices it reuses.
func (r *Report) File(s *actors.Snapshot, player int) {
	p := &s.Players[player]
	p.X, p.Multiplier, p.Estimate = append(p.X[:0], r.X...), append(p.Multiplier[:0], r.Multiplier...), append(p.Estimate[:0], r.Estimate...)
	p.Own, p.Measures = append(p.Own[:0], r.Own...), append(p.Measures[:0], r.Measures...)
	p.Stored, p.Samples, p.Away = int(r.Stored), r.Samples, r.Away
	s.Tally.Activations[player] = r.Activations
	s.Tally.Players[player] = delays.PlayerTally{Messages: r.Messages, Numbers: r.Numbers, Drops: r.Drops, WaitSeconds: r.WaitSeconds, BusySeconds: r.BusySeconds}
}

func packTally(t *delays.Tally) *Tally {
	packed := &Tally{Staleness: t.Staleness, MaxFaultAge: t.MaxFaultAge, Seconds: t.Seconds, IdleShare: t.IdleShare, WaitSeconds: t.WaitSeconds}
	for _, link := range t.StaleLinks {
		packed.StaleLinks = append(packed.StaleLinks, &StaleLink{From: uint32(link.From), To: uint32(link.To), Age: link.Age})
	}
	return packed
}

var errTally = errors.New("its tally does not fit the game")

// FileTally adds to a tally what the message holds of it, apart from the players' own counts.
func (r *Reports) FileTally(tally *delays.Tally) error {
	players := uint32(len(tally.Players))
	for _, l := range r.Links {
		if max(l.From, l.To) >= players {
			return errTally
		}
		tally.Links = append(tally.Links, delays.LinkTally{
			From: int(l.From), To: int(l.To), Messages: l.Messages, Drops: l.Drops,
			Staleness: l.Staleness, MeanStaleness: l.MeanStaleness, FaultAge: l.FaultAge,
		})
	}
	t := r.Tally
	if t == nil {
		return nil
	}
	tally.Staleness, tally.MaxFaultAge = t.Staleness, t.MaxFaultAge
	tally.Seconds, tally.IdleShare, tally.WaitSeconds = t.Seconds, t.IdleShare, t.WaitSeconds
	for _, link := range t.StaleLinks {
		if max(link.From, link.To) >= players {
			return errTally
		}
		tally.StaleLinks = append(tally.StaleLinks, delays.StaleLink{From: int(link.From), To: int(link.To), Age: link.Age})
	}
	return nil
}
