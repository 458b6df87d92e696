package experiment

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"hash"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/experiment/internal/sweep"
	"github.com/gnesim/gnesim/internal/input"
)

// checkedCell is what a sweep knows of a cell from its first seed.
type checkedCell struct {
	name        string
	synchronous bool
	// memory estimates the bytes of one run.
	memory  int64
	digest  []byte
	remarks []string
}

// check validates all cells, and describes the sweep. Of several bad cells it
// blames the first, however many jobs look at them.
func (w *sweeper) check(ctx context.Context) (*sweep.Manifest, error) {
	w.cells = make([]checkedCell, w.plan.Cells())
	errs := make([]error, len(w.cells))
	var group errgroup.Group
	group.SetLimit(w.localJobs())
	var refused atomic.Bool
	for cell := 0; cell < len(w.cells) && !refused.Load() && ctx.Err() == nil; cell++ {
		group.Go(func() error {
			if w.cells[cell], errs[cell] = w.checkCell(ctx, cell); errs[cell] != nil {
				errs[cell] = w.plan.Blame(cell, errs[cell])
				refused.Store(true)
			}
			return nil
		})
	}
	if err := cmp.Or(group.Wait(), ctx.Err(), cmp.Or(errs...)); err != nil {
		return nil, err
	}

	digest := sha256.New()
	for _, cell := range w.cells {
		digest.Write(cell.digest)
	}
	var remarks []string
	remarks, w.news = w.plan.Remarks(convert(w.cells, func(cell checkedCell) []string { return cell.remarks }))
	return &sweep.Manifest{
		Name: w.cells[0].name, Grid: w.plan.Grid, Live: w.Engine.is(Live), Digest: fmt.Sprintf("%x", digest.Sum(nil)),
		Notices: append(labelled(nil, w.plan.Notices), remarks...),
	}, nil
}

func (w *sweeper) checkCell(ctx context.Context, cell int) (checkedCell, error) {
	seeds := w.plan.Seeds
	built, err := w.build(cell, seeds[0])
	if err != nil {
		return checkedCell{}, err
	}
	memory := int64(built.Solver.Method.Memory(built.Game, built.Graph, built.Schedule.MaxDelay()))
	leave, err := w.memory.enter(ctx, memory)
	if err != nil {
		return checkedCell{}, err
	}
	defer leave()
	t, err := w.prepare(ctx, built)
	if err != nil {
		return checkedCell{}, err
	}
	if w.Engine.is(Live) && t.goal.MaxSimulatedTime > 0 {
		return checkedCell{}, t.Locate(input.Errorf("stop.max_simulated_time", "cannot end a run of the live engine; use stop.max_time"))
	}

	digest := sha256.New()
	err = fingerprint(digest, built, t)
	if last := seeds[len(seeds)-1]; err == nil && len(seeds) > 1 {
		// Only a second seed shows whether the game and the graph follow the seed.
		if built, err = w.build(cell, last); err != nil {
			return checkedCell{}, fmt.Errorf("with seed %d: %w", last, err)
		}
		err = fingerprint(digest, built, t)
	}
	return checkedCell{
		name: t.Name, synchronous: t.Synchronous(), memory: memory, digest: digest.Sum(nil), remarks: labelled(t.assessment.warnings(), t.notices),
	}, err
}

// fingerprint adds all that decides the runs of a scenario, with the steps of t.
// It goes by the resolved form, so data files count, but names and layout do not.
func fingerprint(digest hash.Hash, s *scenario.Scenario, t *trial) error {
	unnamed := *s
	unnamed.Name = ""
	resolved, err := unnamed.Resolved(t.steps, t.usedBatch(), t.goal.Stop)
	digest.Write(resolved)
	if t.madeInGo {
		// No text describes the game, so its solution stands for it.
		fmt.Fprint(digest, t.assessment.x())
	}
	return err
}

func labelled(warnings, notices []string) []string {
	return slices.Concat(
		convert(warnings, func(warning string) string { return "warning: " + warning }),
		convert(notices, func(notice string) string { return "notice: " + notice }),
	)
}
