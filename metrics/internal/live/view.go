package live

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/chart"
	"github.com/gnesim/gnesim/metrics/internal/figure"
)

// view is all that the page's script shows. Only a figure's SVG is markup.
type view struct {
	Version  string `json:"version"`
	Title    string `json:"title"`
	Subtitle string `json:"subtitle"`
	Status   string `json:"status"`
	Message  string `json:"message"`
	// Closing tells the script to ask no more.
	Closing bool `json:"closing"`
	// Done of Planned runs of a sweep have finished.
	Done    int          `json:"done"`
	Planned int          `json:"planned"`
	Facts   []fact       `json:"facts"`
	Figures []figureView `json:"figures"`
}

type fact struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

type figureView struct {
	ID      string `json:"id"`
	Title   string `json:"title"`
	Caption string `json:"caption"`
	SVG     string `json:"svg"`
}

var endings = map[string]string{
	measure.Converged:   "it reached its target",
	measure.Completed:   "it took all of its steps",
	measure.Limit:       "it met a limit before its target",
	measure.Diverged:    "it diverged",
	measure.Interrupted: "it was interrupted",
	measure.Failed:      "it failed",
}

func newView() *view {
	return &view{Title: "gnesim", Status: "waiting", Message: "No run has started yet.", Facts: []fact{}, Figures: []figureView{}}
}

func whole(value float64) string { return chart.Number(value, 15) }

func (v *view) add(name, value string) { v.Facts = append(v.Facts, fact{name, value}) }

// measured adds a fact unless the measure does not apply.
func (v *view) measured(name string, value float64, unit string) {
	switch size := math.Abs(value); {
	case size > 0 && size < 0.01:
		v.add(name, strconv.FormatFloat(value, 'e', 2, 64)+unit)
	case !math.IsNaN(value):
		v.add(name, chart.Number(value, 3)+unit)
	}
}

func (v *view) showRun(s *snapshot, graph *figure.Graph) error {
	info := &s.info
	v.Title, v.Status, v.Message = cmp.Or(info.Name, v.Title), s.status, ""
	v.Subtitle = fmt.Sprintf("%s · %s engine · %s players · seed %d", info.Solver, info.Engine, whole(float64(info.Players())), info.Seed)
	if s.status != measure.Running {
		v.Message = "The run has ended: " + cmp.Or(endings[s.status], s.status) + "."
	}
	if len(s.moments) > 0 {
		v.showMeasures(s)
	}
	for _, f := range s.figures(graph) {
		drawn := figureView{ID: f.ID, Title: f.Title, Caption: f.Caption}
		if f.Chart != nil {
			svg, err := chart.Render(f.Chart, chart.SVG)
			if err != nil {
				return fmt.Errorf("drawing %s: %w", f.ID, err)
			}
			drawn.SVG = string(svg)
		}
		v.Figures = append(v.Figures, drawn)
	}
	return nil
}

func (v *view) showMeasures(s *snapshot) {
	row := &s.moments[len(s.moments)-1].row
	v.add("steps", whole(float64(row.Steps)))
	v.measured("distance", row.Distance, "")
	v.measured("residual", row.Residual, "")
	v.measured("disagreement", row.Disagreement, "")
	v.measured("violation", row.Violation, "")
	v.add("messages", whole(float64(row.Messages)))
	if row.Drops > 0 {
		v.add("dropped", whole(float64(row.Drops)))
	}
	if row.Samples > 0 {
		v.add("samples", whole(float64(row.Samples)))
	}
	v.add("largest staleness", whole(float64(row.MaxStaleness)))
	v.measured("steps per second", s.rate(), "")
	v.measured("simulated time", row.SimulatedSeconds, " s")
	v.measured("wall time", row.Seconds, " s")
}

// showSweep heads the page with the sweep, unless a run does.
func (v *view) showSweep(sweep *measure.Sweep, alone bool) {
	v.Done, v.Planned = sweep.Done(), sweep.Planned
	if alone {
		v.Title, v.Subtitle, v.Status, v.Message = cmp.Or(sweep.Name, v.Title), "sweep", measure.Running, ""
		switch {
		case v.Planned == 0:
			v.Subtitle, v.Status = "runs of a sweep, as they are sent here", "serving"
		case v.Done >= v.Planned:
			v.Status, v.Message = measure.Completed, "The sweep has ended."
		case v.Closing:
			v.Status, v.Message = measure.Interrupted, "The sweep has ended before its last run."
		}
	}
	finished := whole(float64(v.Done))
	if v.Planned > 0 {
		finished += " of " + whole(float64(v.Planned))
	}
	v.add("runs finished", finished)
	for _, status := range measure.Endings() {
		if n := sweep.Finished[status]; n > 0 {
			v.add(status, whole(float64(n)))
		}
	}
	if sweep.Resumed > 0 {
		v.add("resumed", whole(float64(sweep.Resumed)))
	}
	v.add("steps of finished runs", whole(sweep.Steps))
	if fresh := v.Done - sweep.Resumed; fresh > 0 && sweep.Seconds > 0 {
		perRun := sweep.Seconds / float64(fresh)
		v.measured("runs per second", 1/perRun, "")
		if left := v.Planned - v.Done; left > 0 && !v.Closing {
			v.add("time left, at this rate", (time.Duration(math.Ceil(perRun*float64(left))) * time.Second).String())
		}
	}
}
