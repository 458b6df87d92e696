package experiment

import (
	"slices"
	"time"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/metrics"
)

// linkWatch shows the counts of the links to the observers that want them. Counting
// at every frame would slow a small run by a fifth, so it goes by wall time.
type linkWatch struct {
	due time.Time
}

func wantsLinks(observer metrics.Observer) bool {
	_, wants := observer.(metrics.LinkObserver)
	return wants
}

// snapshot takes a snapshot, with the links if they are due.
func (w *linkWatch) snapshot(now time.Time, engine actors.Engine, into *actors.Snapshot, observers []metrics.Observer) error {
	if now.Before(w.due) || !slices.ContainsFunc(observers, wantsLinks) {
		return engine.Snapshot(into)
	}
	return w.show(engine, into, observers)
}

// show takes a snapshot with the links, and gives those to the observers.
func (w *linkWatch) show(engine actors.Engine, into *actors.Snapshot, observers []metrics.Observer) error {
	into.WithLinks = true
	err := engine.Snapshot(into)
	into.WithLinks, w.due = false, time.Now().Add(frameInterval)
	for _, observer := range observers {
		if observer, wants := observer.(metrics.LinkObserver); wants && err == nil {
			observer.ObserveLinks(into.Tally.Links)
		}
	}
	return err
}

// finish shows the links at the end of a run whose engine still works.
func (w *linkWatch) finish(engine actors.Engine, into *actors.Snapshot, observers []metrics.Observer) {
	if slices.ContainsFunc(observers, wantsLinks) {
		_ = w.show(engine, into, observers) // The result is complete without it.
	}
}
