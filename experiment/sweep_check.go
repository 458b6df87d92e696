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
	"github.com/gnesim/gnesim/solvers"
)

// checkedCell is what a sweep knows of a cell from its first seed.
type checkedCell struct {
	name        string
	synchronous bool
	// memory estimates the bytes of one run.
	memory  int64
	digest  []byte
	remarks []string
	// measures names the solver's own.
	measures []string
}

// check validates all cells, and describes the sweep. It refuses a folder whose
// earlier sweep is not a part of this one.
func (w *sweeper) check(ctx context.Context, earlier *sweep.Manifest) (manifest *sweep.Manifest, err error) {
	all := make([]int, w.plan.Cells())
	for cell := range all {
		all[cell] = cell
	}
	if w.cells, err = w.checkCells(ctx, all, w.plan.Seeds); err != nil {
		return nil, err
	}
	var remarks []string
	remarks, w.unsaid = w.plan.Remarks(convert(w.cells, func(cell checkedCell) []string { return cell.remarks }))
	manifest = &sweep.Manifest{
		Name: w.cells[0].name, Grid: w.plan.Grid, Live: w.Engine.is(Live), Digest: digestOf(w.cells), Released: w.released,
		Notices: append(labelled(nil, w.plan.Notices), remarks...),
	}
	if w.released {
		manifest.Notices = append(manifest.Notices, labelled(nil, []string{releasedNotice})...)
	}
	for _, cell := range w.cells {
		for _, name := range cell.measures {
			if !slices.Contains(manifest.Own, name) {
				manifest.Own = append(manifest.Own, name)
			}
		}
	}
	if earlier != nil {
		err = w.checkEarlier(ctx, earlier)
	}
	return manifest, err
}

// checkEarlier makes sure that this sweep would repeat every run of the earlier one.
func (w *sweeper) checkEarlier(ctx context.Context, earlier *sweep.Manifest) error {
	refuse := func(difference string) error {
		return input.Blame(w.Out, fmt.Errorf("the folder holds a sweep with %s, and gnesim overwrites nothing; "+
			"name a new one, or keep all that the sweep has and only add to it", difference))
	}
	places, difference := w.plan.Places(&earlier.Grid)
	switch {
	case difference != "":
		return refuse(difference)
	case earlier.Live != w.Engine.is(Live):
		return refuse("another engine")
	}
	cells := convert(places, func(cell int) checkedCell { return w.cells[cell] })
	if !slices.Equal(earlier.Seeds, w.plan.Seeds) {
		var err error
		if cells, err = w.checkCells(ctx, places, earlier.Seeds); err != nil {
			return err
		}
	}
	if digestOf(cells) != earlier.Digest {
		return refuse("another scenario, other data files, or the step sizes of another version of gnesim")
	}
	return nil
}

func digestOf(cells []checkedCell) string {
	digest := sha256.New()
	for _, cell := range cells {
		digest.Write(cell.digest)
	}
	return fmt.Sprintf("%x", digest.Sum(nil))
}

// checkCells blames the first of several bad cells, however many jobs look at them.
func (w *sweeper) checkCells(ctx context.Context, cells []int, seeds []uint64) ([]checkedCell, error) {
	checked, errs := make([]checkedCell, len(cells)), make([]error, len(cells))
	var group errgroup.Group
	group.SetLimit(w.localJobs())
	var refused atomic.Bool
	for k := 0; k < len(cells) && !refused.Load() && ctx.Err() == nil; k++ {
		group.Go(func() error {
			if checked[k], errs[k] = w.checkCell(ctx, cells[k], seeds); errs[k] != nil {
				errs[k] = w.plan.Blame(cells[k], errs[k])
				refused.Store(true)
			}
			return nil
		})
	}
	return checked, cmp.Or(group.Wait(), ctx.Err(), cmp.Or(errs...))
}

func (w *sweeper) checkCell(ctx context.Context, cell int, seeds []uint64) (checkedCell, error) {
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
	if t.Solver.File != "" {
		// A fault in a rule's start shows only when its players are built.
		if _, err := solvers.NewTeam(t.teamConfig()); err != nil {
			return checkedCell{}, err
		}
	}

	digest := sha256.New()
	err = w.fingerprint(digest, built, t)
	if last := seeds[len(seeds)-1]; err == nil && len(seeds) > 1 {
		// Only a second seed shows whether the game and the graph follow the seed.
		if built, err = w.build(cell, last); err != nil {
			return checkedCell{}, fmt.Errorf("with seed %d: %w", last, err)
		}
		err = w.fingerprint(digest, built, t)
	}
	return checkedCell{
		name: t.Name, synchronous: t.Synchronous(), memory: memory, digest: digest.Sum(nil),
		measures: t.Solver.Method.Measures, remarks: labelled(t.warnings(), t.notices),
	}, err
}

// fingerprint adds all that decides the runs of a scenario, with the steps of t.
// It goes by the resolved form, so data files count, but names and layout do not.
func (w *sweeper) fingerprint(digest hash.Hash, s *scenario.Scenario, t *trial) error {
	unnamed := *s
	unnamed.Name = ""
	if w.released {
		// Format 1 had no keys for these.
		setReleasedArithmetic(&unnamed.Solver, false)
	}
	// The default accuracy is left out, as format 1 had none.
	stop := t.goal.Stop
	stop.Accuracy = t.Stop.Accuracy
	resolved, err := unnamed.Resolved(t.steps, t.usedBatch(), stop)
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
