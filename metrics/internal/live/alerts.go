package live

import (
	"fmt"
	"strings"

	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/chart"
	"github.com/gnesim/gnesim/metrics/internal/health"
)

// alerts names the players and links in trouble, a line for each kind of trouble.
func alerts(report *health.Report, sample *measure.Sample) []string {
	lines := []string{}
	for _, fault := range []struct {
		state       health.Fault
		cut, paused string
	}{{health.Present, "Cut", "Paused"}, {health.Past, "Cut earlier", "Paused earlier"}} {
		if pairs := report.Cut(fault.state); len(pairs) > 0 {
			lines = append(lines, fault.cut+": "+linksInWords(pairs)+".")
		}
		if players := report.Paused(fault.state); len(players) > 0 {
			lines = append(lines, fault.paused+": "+measure.PlayersInWords(players)+".")
		}
	}
	if len(report.Stragglers) > 0 {
		worst := 0.0
		for _, i := range report.Stragglers {
			worst = max(worst, report.Slowdown[i])
		}
		lines = append(lines, fmt.Sprintf("Straggling: %s, up to %s times as slow as the median player.",
			measure.PlayersInWords(report.Stragglers), chart.Number(worst, 2)))
	}
	if sample.Drops > 0 {
		share := float64(sample.Drops) / float64(max(sample.Messages, 1))
		lines = append(lines, fmt.Sprintf("Dropped: %s%% of all messages.", chart.Number(100*share, 2)))
	}
	return lines
}

func linksInWords(pairs [][2]int) string {
	const most = 6
	var links []string
	for _, pair := range pairs[:min(len(pairs), most)] {
		links = append(links, fmt.Sprintf("%d–%d", pair[0]+1, pair[1]+1))
	}
	switch {
	case len(pairs) == 1:
		return "the link " + links[0]
	case len(pairs) > most:
		return "the links " + strings.Join(links, ", ") + " and others"
	}
	return "the links " + strings.Join(links, ", ")
}
