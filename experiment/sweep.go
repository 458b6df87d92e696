package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/experiment/internal/sweep"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

// Axis is a dotted scenario key with the values, in YAML, that a sweep gives it.
type Axis struct {
	Key    string
	Values []string
}

// SweepOptions say what a sweep varies, and how it runs. Only Out is required.
type SweepOptions struct {
	// Out is a new or empty folder, or that of an earlier attempt at the same
	// sweep, perhaps with fewer cases, values or seeds.
	// The report's charts are also stored in Formats (svg, png, pdf).
	Out     string
	Formats []string

	// Vary adds keys to the scenario's sweep block, or replaces its values for them.
	Vary []Axis
	// Fixed lists keys that keep the scenario's value even if its block varies them.
	Fixed []string
	// Seeds, unless 0, replaces the block's seeds with so many, counting up from the scenario's.
	Seeds int

	// Engine defaults to Inline.
	Engine Engine
	// Jobs is the most runs at a time, or 0 for one per core.
	Jobs int
	// Workers, if given, take the runs, each a whole run at a time per core.
	Workers Workers

	// Log gets each kind of warning and notice once, a line each.
	Log io.Writer
	// Exporter, if set, shows the sweep as Prometheus series.
	Exporter *metrics.SweepExporter
	// Progress, if set, is called before the first run and after each, one call at a time.
	Progress func(done, total int)
}

func (o *SweepOptions) check(madeInGo bool) error {
	switch {
	case o.Out == "":
		return input.Errorf("--out", "a sweep needs a folder for its results")
	case o.Jobs < 0:
		return input.Errorf("--jobs", "must be at least 1, not %d", o.Jobs)
	}
	return errors.Join(o.Engine.check(), o.Workers.check(o.Engine, madeInGo), metrics.CheckFormats(o.Formats))
}

func (o *SweepOptions) localJobs() int { return cmp.Or(o.Jobs, runtime.GOMAXPROCS(0)) }

func (o *SweepOptions) log(lines []string) {
	for _, line := range lines {
		if o.Log != nil {
			fmt.Fprintln(o.Log, line)
		}
	}
}

// Sweep runs a scenario for every combination of its cases, its varied keys and
// its seeds, and stores the results and their report as docs/sweeps.md describes.
// It checks every cell before it writes anything, and skips the runs that the
// folder already holds. A run that diverges or fails is a result, not an error.
//
// If the sweep is cut short, as when ctx ends, Sweep returns the report so far
// together with the error. The callbacks of a game made in Go are called from
// several runs at once.
func Sweep(ctx context.Context, s *Scenario, options SweepOptions) (report *metrics.SweepReport, err error) {
	options.Engine = cmp.Or(options.Engine, Inline)
	if err := options.check(s.game != nil); err != nil {
		return nil, err
	}
	// Small runs make much garbage and keep little, so the collector would run all
	// the time, and stop every core each time. This untouched block spaces it out
	// without changing a setting of the whole program.
	defer runtime.KeepAlive(make([]byte, 32<<20))

	w, err := newSweeper(s, &options)
	if err != nil {
		return nil, err
	}
	earlier, err := sweep.Earlier(options.Out)
	if err != nil {
		return nil, err
	}
	w.released = earlier != nil && earlier.Released
	manifest, err := w.check(ctx, earlier)
	if err != nil {
		return nil, err
	}
	source, err := w.plan.Source()
	if err != nil {
		return nil, err
	}
	runners, release, err := w.runners(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	if w.store, err = sweep.Open(options.Out, manifest, earlier); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, w.store.Close()) }()
	options.log(manifest.Notices)
	if err := w.store.WriteSource(source); err != nil {
		return nil, err
	}
	if w.released {
		if err := w.store.AddStepSizes(func(run int) (sweep.StepSizes, error) { return w.firstStepSizes(ctx, run) }); err != nil {
			return nil, err
		}
	}

	if len(w.store.Statuses()) < w.plan.Runs() {
		// A figure of half the runs must not stay behind, to be taken for one of all.
		options.Formats = slices.Concat(options.Formats, chartFormats(options.Out))
	}
	runErr := w.runPending(ctx, runners)
	if err := w.store.WriteTables(); err != nil {
		return nil, errors.Join(runErr, err)
	}
	traces := sweep.DrawnTraces
	if ctx.Err() != nil {
		traces = sweep.QuickTraces
	}
	report, notices := w.store.Report(loadTrace, traces)
	options.log(append(w.store.LateRemarks(), notices...))
	warnings, err := report.WriteWith(options.Out, metrics.ReportOptions{Formats: options.Formats})
	options.log(labelled(warnings, nil))
	return report, errors.Join(runErr, err)
}

// sweeper carries out one sweep.
type sweeper struct {
	*SweepOptions
	scenario    *Scenario
	plan        *sweep.Plan
	assessments assessmentCache
	memory      *memoryGate
	// released tells that the folder began in format 1.
	released bool

	// cells and unsaid come from the check. unsaid drops the remarks that it has made.
	cells  []checkedCell
	unsaid func(remarks []string) []string
	store  *sweep.Store
}

func newSweeper(s *Scenario, options *SweepOptions) (w *sweeper, err error) {
	w = &sweeper{SweepOptions: options, scenario: s, memory: newMemoryGate()}
	w.plan, err = sweep.NewPlan(s.document, sweep.Request{
		Vary: convert(options.Vary, func(a Axis) scenario.Axis { return scenario.Axis(a) }), Fixed: options.Fixed, Seeds: options.Seeds,
	}, w.buildDocument)
	return w, err
}

func (w *sweeper) buildDocument(document *scenario.Document) (*scenario.Scenario, error) {
	return (&Scenario{document: document, game: w.scenario.game}).build()
}

func (w *sweeper) build(cell int, seed uint64) (*scenario.Scenario, error) {
	document, err := w.plan.Document(cell, seed)
	if err != nil {
		return nil, err
	}
	built, err := w.buildDocument(document)
	if err == nil && w.released {
		// The new runs must compare with those that the folder has.
		useReleasedDefaults(built)
	}
	return built, err
}

func (w *sweeper) prepare(ctx context.Context, built *scenario.Scenario) (*trial, error) {
	t, err := prepare(ctx, built, w.assessments.assess)
	if err != nil {
		return nil, err
	}
	t.madeInGo = w.scenario.game != nil
	return t, nil
}
