package live

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/chart"
	"github.com/gnesim/gnesim/metrics/internal/figure"
	"github.com/gnesim/gnesim/metrics/internal/health"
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
	Done    int    `json:"done"`
	Planned int    `json:"planned"`
	Facts   []fact `json:"facts"`
	// Alerts name the players and links in trouble.
	Alerts  []string     `json:"alerts"`
	Links   []link       `json:"links"`
	Figures []figureView `json:"figures"`
}

// link leads to a file of this server.
type link struct {
	Text string `json:"text"`
	Path string `json:"path"`
	// Content is the file itself, in the last view before the server stops.
	Content string `json:"content,omitempty"`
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
	chart   chart.Chart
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
	return &view{
		Title: "gnesim", Status: "waiting", Message: "No run has started yet.", Facts: []fact{},
		Alerts: []string{}, Links: []link{}, Figures: []figureView{},
	}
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
	if len(s.points) == 0 {
		return nil
	}
	report := health.Assess(info, s.latest(), s.counts)
	v.showMeasures(s)
	v.Alerts = alerts(report, s.latest())
	for _, file := range downloads {
		entry := link{Text: file.name, Path: file.name}
		if v.Closing {
			entry.Content = string(file.content(s))
		}
		v.Links = append(v.Links, entry)
	}
	var err error
	v.Figures, err = render(s.figures(graph, report))
	return err
}

// pageLook keeps the text legible where a phone shrinks a chart.
var pageLook = chart.Look{FontSize: 10}

func render(figures []figure.Figure) ([]figureView, error) {
	views := make([]figureView, len(figures))
	for k, f := range figures {
		views[k] = figureView{ID: f.ID, Title: f.Title, Caption: f.Caption, chart: f.Chart}
		if f.Chart == nil {
			continue
		}
		drawing, err := chart.Render(f.Chart, chart.SVG, pageLook)
		if err != nil {
			return nil, fmt.Errorf("drawing %s: %w", f.ID, err)
		}
		views[k].SVG, views[k].Caption = string(drawing.File), strings.TrimSpace(f.Caption+" "+drawing.Note)
	}
	return views, nil
}

func (v *view) showMeasures(s *snapshot) {
	sample := s.latest()
	v.add("steps", whole(float64(sample.Steps)))
	v.measured("distance", sample.Distance, "")
	v.measured("residual", sample.Residual, "")
	v.measured("disagreement", sample.Disagreement, "")
	v.measured("violation", sample.Violation, "")
	v.add("messages", whole(float64(sample.Messages)))
	if sample.Drops > 0 {
		v.add("dropped", whole(float64(sample.Drops)))
	}
	if sample.Samples > 0 {
		v.add("samples", whole(float64(sample.Samples)))
	}
	v.add("largest staleness", whole(float64(sample.MaxStaleness)))
	v.measured("steps per second", s.rate(), "")
	v.measured("simulated time", sample.SimulatedSeconds, " s")
	v.measured("wall time", sample.Seconds, " s")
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
