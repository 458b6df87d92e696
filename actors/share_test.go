package actors

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/solvers"
)

// inShares runs a fixture on three engines, as workers do, and merges their snapshots.
// Each builds only its own players, unless whole is set.
func inShares(t failer, f *fixture, whole bool, steps int64) *Snapshot {
	const parts = 3
	var (
		engines      [parts]*ActorEngine
		declarations [parts][]byte
		errs         [parts]error
		declared     sync.WaitGroup
	)
	onAll := func(work func(part int) error) {
		var running sync.WaitGroup
		for part := range parts {
			running.Go(func() { errs[part] = work(part) })
		}
		running.Wait()
		if err := errors.Join(errs[:]...); err != nil {
			t.Fatal(err)
		}
	}
	declared.Add(parts)
	onAll(func(part int) error {
		config, share := f.config, Share{}
		for i := range config.Game.Players {
			share.Hosted = append(share.Hosted, i%parts == part)
		}
		if !whole {
			config.Hosted = share.Hosted
			config.Connect = func(boxes []mailbox.Box, exchanges int) ([]*mailbox.Wiring, error) {
				declarations[part] = mailbox.Declarations(boxes, share.Hosted)
				declared.Done()
				declared.Wait()
				return mailbox.ConnectShare(boxes, exchanges, share.Hosted, slices.Concat(declarations[:part], declarations[part+1:]))
			}
		}
		team, err := solvers.NewTeam(config)
		if err != nil {
			return err
		}
		share.Export = func(w Write) { exportToReaders(engines[:], team, w) }
		engines[part] = NewActorEngine(Run{Team: team, Model: &f.model, Seed: config.Seed}, share)
		return nil
	})
	var snapshots [parts]Snapshot
	onAll(func(part int) error {
		if !whole {
			engines[part].ExportStart()
		}
		snapshots[part].WithLinks = true
		return cmp.Or(engines[part].Advance(context.Background(), steps), engines[part].Snapshot(&snapshots[part]))
	})
	merged := &snapshots[0]
	for i := range merged.Players {
		merged.Players[i], merged.Tally.Players[i] = snapshots[i%parts].Players[i], snapshots[i%parts].Tally.Players[i]
	}
	merged.Tally.Total()
	merged.Tally.Links = delays.SelectLinks(slices.Concat(merged.Tally.Links, snapshots[1].Tally.Links, snapshots[2].Tally.Links), len(merged.Players))
	for _, engine := range engines {
		engine.Close()
	}
	return merged
}

func exportToReaders(engines []*ActorEngine, team *solvers.Team, w Write) {
	links := &team.Wirings[w.Exchange].Links
	readers := links.Readers[links.Start[w.Writer]:links.Start[w.Writer+1]]
	for _, engine := range engines {
		if !engine.hosted[w.Writer] && slices.ContainsFunc(readers, func(i int32) bool { return engine.hosted[i] }) {
			if err := engine.Import(w); err != nil {
				engine.Fail(err)
			}
		}
	}
}

func TestSharesGiveTheResultOfOneProcess(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := drawFixture(t, rapid.SampledFrom(solvers.Names()).Draw(t, "solver"))
		got := inShares(t, f, rapid.IntRange(0, 3).Draw(t, "whole") == 3, 100)
		if want := finish(t, NewInline(f.run(t)), 100); fingerprint(got) != fingerprint(want) {
			t.Fatalf("in shares:\n%s\ninline:\n%s", fingerprint(got), fingerprint(want))
		}
	})
}
