package series

import (
	"strconv"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/gnesim/gnesim/metrics/internal/health"
)

// maxRanked is how many of the slowest players and worst links have a series.
const maxRanked = 5

var percents = []int{0, 10, 50, 90, 100}

var (
	activationSpreadDesc = describe("players_activations", "Percentiles of the players' updates in this run.", "percentile")
	waitSpreadDesc       = describe("players_wait_seconds", "Percentiles of the time that the players have waited in this run.", "percentile")
	slowdownSpreadDesc   = describe("players_slowdown_ratio", "Percentiles of the players' time for a step over the median player's.", "percentile")

	slowestDesc  = describe("slowest_player_slowdown_ratio", "Time for a step of one of the slowest players over the median player's.", "player", "name")
	stalestDesc  = describe("stalest_link_lag_steps", "Mean staleness of one of the stalest links, or the age of a dropped write that its reader lacks.", "from", "to")
	lossiestDesc = describe("lossiest_link_loss_ratio", "Share of messages dropped on one of the links that lose most.", "from", "to")

	stragglersDesc = describe("stragglers", "Players who are slower than chance explains.")
	pausedDesc     = describe("players_paused", "Players who are paused.")
	cutDesc        = describe("links_cut", "Pairs of players whose link an outage or a partition cuts.")
)

// collectHealth covers all players and links, with a bounded number of series.
func (s *runState) collectHealth(out chan<- prometheus.Metric) {
	if len(s.counts.Activations) == 0 {
		return
	}
	report := health.Assess(&s.info, &s.sample, s.counts)
	spread := func(desc *prometheus.Desc, players int, value func(int) float64) {
		for k, percentile := range health.Percentiles(players, value, percents...) {
			out <- gauge(desc, percentile, strconv.Itoa(percents[k]))
		}
	}
	spread(activationSpreadDesc, len(report.Activations), func(i int) float64 { return float64(report.Activations[i]) })
	spread(waitSpreadDesc, len(report.Players), func(i int) float64 { return report.Players[i].WaitSeconds })
	spread(slowdownSpreadDesc, len(report.Slowdown), func(i int) float64 { return report.Slowdown[i] })

	for _, i := range report.Slowest(maxRanked) {
		out <- gauge(slowestDesc, report.Slowdown[i], strconv.Itoa(i+1), s.name(i))
	}
	for desc, by := range map[*prometheus.Desc]func(*health.Link) float64{stalestDesc: (*health.Link).Lag, lossiestDesc: (*health.Link).Loss} {
		for _, link := range report.Worst(maxRanked, by) {
			out <- gauge(desc, by(&link), strconv.Itoa(link.From+1), strconv.Itoa(link.To+1))
		}
	}
	out <- gauge(stragglersDesc, float64(len(report.Stragglers)))
	out <- gauge(pausedDesc, float64(len(report.Paused(health.Present))))
	out <- gauge(cutDesc, float64(len(report.Cut(health.Present))))
}
