package series

import (
	"maps"
	"slices"
	"strconv"
	"sync"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/internal/measure"
	"github.com/gnesim/gnesim/metrics/internal/health"
)

// Run collects the series of one run after another.
type Run struct {
	// mu is held only to copy, so that a scrape never holds up the run.
	mu    sync.Mutex
	state runState
}

type runState struct {
	info measure.Run
	// status is empty before the first run.
	status       string
	sample       measure.Sample
	staleness    histogram
	mailboxDepth int

	excerpt measure.Excerpt
	values  []float64
	counts  health.Counts

	// These sum over the runs before this one.
	earlier          [len(counters)]float64
	earlierStaleness histogram
	ended            map[string]int
}

// NewRun returns a collector that has seen no run.
func NewRun() *Run {
	return &Run{state: runState{sample: measure.Unmeasured(), ended: map[string]int{}}}
}

// Start begins a run. The counters go on from where the last one left them.
func (r *Run) Start(info measure.Run) {
	excerpt := measure.NewExcerpt(info.Game, maxPlayers, maxVariables, maxRows)
	r.mu.Lock()
	defer r.mu.Unlock()
	s := &r.state
	for k, series := range counters {
		s.earlier[k] += series.field.Of(&s.sample)
	}
	s.earlierStaleness.add(&s.staleness)
	s.info, s.status, s.excerpt = info, measure.Running, excerpt
	s.sample, s.staleness, s.mailboxDepth = measure.Unmeasured(), histogram{}, 0
	s.values = s.values[:0]
	s.counts = health.Counts{}
}

// Observe copies the counts of the frame, and a few of its decisions and multipliers.
func (r *Run) Observe(frame measure.Frame) {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := &r.state
	s.sample = *frame.Sample
	s.mailboxDepth = frame.MailboxDepth
	s.staleness.set(frame.Staleness)
	s.values = s.excerpt.Values(s.values, frame)
	s.counts.Set(frame)
}

// ObserveLinks copies the counts of the links.
func (r *Run) ObserveLinks(links []delays.LinkTally) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.state.counts.SetLinks(links)
}

// End ends the run, whose last values stay until the next starts.
func (r *Run) End(status string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.state.status = status
	r.state.ended[status]++
}

// Describe implements prometheus.Collector.
func (r *Run) Describe(out chan<- *prometheus.Desc) {
	for _, series := range slices.Concat(counters[:], gauges) {
		out <- series.desc
	}
	for _, desc := range []*prometheus.Desc{
		ownDesc, stalenessDesc, mailboxDesc, infoDesc, statusDesc, runsDesc, playersDesc, limitDesc, targetDesc,
		activationsDesc, decisionDesc, multiplierDesc,
		activationSpreadDesc, waitSpreadDesc, slowdownSpreadDesc, slowestDesc, stalestDesc, lossiestDesc, stragglersDesc, pausedDesc, cutDesc,
	} {
		out <- desc
	}
}

// Collect implements prometheus.Collector. All its series are of one frame.
func (r *Run) Collect(out chan<- prometheus.Metric) {
	r.mu.Lock()
	s := r.state
	s.values, s.counts, s.ended = slices.Clone(s.values), s.counts.Clone(), maps.Clone(s.ended)
	r.mu.Unlock()

	for k, series := range counters {
		out <- counter(series.desc, s.earlier[k]+series.field.Of(&s.sample))
	}
	for _, series := range gauges {
		out <- gauge(series.desc, series.field.Of(&s.sample))
	}
	for k, name := range s.sample.OwnNames() {
		out <- gauge(ownDesc, s.sample.Own.Values[k], label(name))
	}
	s.staleness.add(&s.earlierStaleness)
	out <- s.staleness.metric()
	out <- gauge(mailboxDesc, float64(s.mailboxDepth))
	s.collectStatus(out)
	s.collectPlayers(out)
	s.collectHealth(out)
}

func (s *runState) collectStatus(out chan<- prometheus.Metric) {
	for _, status := range append(measure.Endings(), measure.Running) {
		if status == s.status {
			out <- gauge(statusDesc, 1, status)
		} else {
			out <- gauge(statusDesc, 0, status)
		}
	}
	for _, status := range measure.Endings() {
		out <- counter(runsDesc, float64(s.ended[status]), status)
	}
	if s.status == "" {
		return
	}
	info := &s.info
	out <- gauge(infoDesc, 1, label(info.Name), label(info.Solver), label(info.Engine), strconv.FormatUint(info.Seed, 10))
	out <- gauge(playersDesc, float64(info.Players()))
	out <- gauge(limitDesc, float64(info.MaxSteps))
	out <- gauge(targetDesc, info.TargetDistance, "distance")
	out <- gauge(targetDesc, info.TargetResidual, "residual")
}

func (s *runState) name(player int) string { return label(s.info.PlayerName(player)) }

func (s *runState) collectPlayers(out chan<- prometheus.Metric) {
	for i, count := range s.counts.Activations[:min(len(s.counts.Activations), s.excerpt.Players)] {
		out <- counter(activationsDesc, float64(count), strconv.Itoa(i+1), s.name(i))
	}
	entries := slices.Concat(s.excerpt.Decisions, s.excerpt.Multipliers)
	for k, value := range s.values {
		desc, entry := decisionDesc, entries[k]
		if k >= len(s.excerpt.Decisions) {
			desc = multiplierDesc
		}
		out <- gauge(desc, value, strconv.Itoa(entry.Player+1), s.name(entry.Player), strconv.Itoa(entry.Index+1))
	}
}
