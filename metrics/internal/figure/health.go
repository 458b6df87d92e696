package figure

import (
	"fmt"
	"slices"

	"github.com/gnesim/gnesim/metrics/internal/chart"
	"github.com/gnesim/gnesim/metrics/internal/health"
)

// maxBars is how many players or links a ranking shows.
const maxBars = 10

func playerState(report *health.Report, player int) chart.State {
	switch {
	case report.Pauses[player] == health.Present:
		return chart.Paused
	case report.IsStraggler(player):
		return chart.Straggler
	case report.Pauses[player] == health.Past:
		return chart.WasPaused
	}
	return chart.Normal
}

func linkState(link *health.Link) chart.State {
	switch {
	case link.Outage == health.Present:
		return chart.Cut
	case link.Outage == health.Past:
		return chart.WasCut
	case link.Drops > 0:
		return chart.Lossy
	}
	return chart.Normal
}

// Speeds shows how the players' speeds are distributed.
func Speeds(report *health.Report) Figure {
	const bins = 40
	label, value := "activations", func(i int) float64 { return float64(report.Activations[i]) }
	if report.Timed {
		label, value = "computing time per step (s)", report.SecondsPerStep
	}
	n := len(report.Activations)
	spread := health.Percentiles(n, value, 0, 50, 100)
	histogram := &chart.Histogram{XLabel: label, YLabel: "players", Counts: make([]int64, bins+1), Width: spread[2] / bins}
	if !report.Timed {
		// Counts need bins of a whole width, or some would hold more values than others.
		histogram.Width = float64(int64(spread[2])/bins + 1)
	}
	for i := range n {
		bin := 0
		if histogram.Width > 0 {
			bin = min(int(value(i)/histogram.Width), bins)
		}
		histogram.Counts[bin]++
	}
	return Figure{
		ID: "speeds", Title: "Speeds of all players", Chart: histogram,
		Caption: fmt.Sprintf("The %s players range from %s to %s, with a median of %s.",
			count(n), chart.Number(spread[0], 4), chart.Number(spread[2], 4), chart.Number(spread[1], 4)),
	}
}

// Slowest ranks the players, unless all are alike.
func Slowest(report *health.Report, name func(player int) string) []Figure {
	if len(report.Pauses) == 0 && !slices.ContainsFunc(report.Slowdown, func(s float64) bool { return s != 1 }) {
		return nil
	}
	ranking := &chart.Ranking{Label: "slowdown against the median player"}
	for _, i := range report.Slowest(maxBars) {
		ranking.Bars = append(ranking.Bars, chart.Bar{Name: name(i), Value: report.Slowdown[i], State: playerState(report, i)})
	}
	caption := "The median player's activations over each one's own."
	if report.Timed {
		caption = "Each player's computing time per step over the median player's."
	}
	return []Figure{{ID: "slowest-players", Title: "Slowest players", Caption: caption, Chart: ranking}}
}

// WorstLinks ranks the links by their lag and by their loss, if any has one.
func WorstLinks(report *health.Report) []Figure {
	var figures []Figure
	add := func(figure Figure, label string, by func(*health.Link) float64) {
		ranking := &chart.Ranking{Label: label}
		for _, link := range report.Worst(maxBars, by) {
			name := fmt.Sprintf("%d → %d", link.From+1, link.To+1)
			ranking.Bars = append(ranking.Bars, chart.Bar{Name: name, Value: by(&link), State: linkState(&link)})
		}
		if figure.Chart = ranking; len(ranking.Bars) > 0 {
			figures = append(figures, figure)
		}
	}
	add(Figure{
		ID: "stalest-links", Title: "Stalest links",
		Caption: "From writer to reader. The lag is the mean staleness or, if that is more, the age of a dropped write that the reader still lacks.",
	}, "lag (steps)", (*health.Link).Lag)
	add(Figure{ID: "lossiest-links", Title: "Links that lose most", Caption: "From writer to reader, over the whole run."},
		"share of messages dropped", (*health.Link).Loss)
	return figures
}
