package metrics_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/metrics"
)

// showTrouble shows a run that has, at 2 s, a straggler (the last player), a paused player (2), a
// cut link (3 to 4), a lossy link (5 to 6) and a link between rivals (1 to 3).
func showTrouble(t *testing.T, observer metrics.LinkObserver, players int) {
	info, frame := madeUpStart(t, players)
	info.Schedule = &delays.Model{Clock: &delays.Clock{}, Faults: delays.Faults{
		Links:  []delays.LinkOutage{{Between: [2]int{3, 2}, Interval: delays.Interval{From: 1, Until: math.Inf(1)}}},
		Pauses: []delays.Pause{{Player: 1, Interval: delays.Interval{From: 1, Until: 3}}, {Player: 0, Interval: delays.Interval{From: 5, Until: 6}}},
	}}
	frame.SimulatedSeconds, frame.Drops = 2, 60
	for i := range players {
		frame.PlayerActivations[i] = 100
		frame.Players = append(frame.Players, delays.PlayerTally{BusySeconds: 1, WaitSeconds: 1})
	}
	frame.Players[players-1] = delays.PlayerTally{BusySeconds: 8}
	observer.Start(info)
	observer.ObserveLinks([]delays.LinkTally{
		{From: 0, To: 1, Messages: 100, MeanStaleness: 3}, {From: 0, To: 2, Messages: 100, MeanStaleness: 1},
		{From: 2, To: 3, Messages: 100, Drops: 50, FaultAge: 400}, {From: 4, To: 5, Messages: 100, Drops: 10},
	})
	observer.Observe(frame)
}

func TestSeriesFindTroubleAmongAnyNumberOfPlayers(t *testing.T) {
	exporter, registry := newExporter(t)
	showTrouble(t, exporter, 400)
	expect(t, registry, map[string]float64{
		"slowest_player_slowdown_ratio firm 400 400": 8, "slowest_player_slowdown_ratio firm 2 2": 1,
		"stalest_link_lag_steps 3 4": 400, "stalest_link_lag_steps 1 2": 3, "lossiest_link_loss_ratio 5 6": 0.1,
		"players_slowdown_ratio 100": 8, "players_slowdown_ratio 90": 1, "players_wait_seconds 0": 0, "players_activations 50": 100,
		"stragglers": 1, "players_paused": 1, "links_cut": 1,
	})
}

func TestChanceMakesNoStraggler(t *testing.T) {
	const players = 2000
	exporter, registry := newExporter(t)
	info, frame := madeUpStart(t, players)
	exporter.Start(info)
	clear(frame.PlayerActivations)
	random := rand.New(rand.NewPCG(1, 2))
	for step := 1; step <= 128*players; step++ {
		frame.PlayerActivations[random.IntN(players)]++
		if step&(step-1) == 0 {
			exporter.Observe(frame)
			expect(t, registry, map[string]float64{"stragglers": 0})
		}
	}
	frame.PlayerActivations[77] /= 4
	exporter.Observe(frame)
	expect(t, registry, map[string]float64{"stragglers": 1})
}

func TestPageNamesWhatIsInTrouble(t *testing.T) {
	for players, figures := range map[int]map[string][]string{
		8:   {"graph": {"Edges: 8", "between rivals: 1", "link to a rival", "cut", "loses messages", "straggler", "paused", "mean staleness"}},
		400: {"speeds": {"The 400 players range from 0.01 to 0.08"}, "slowest-players": {"firm 400", "straggler"}, "stalest-links": {"3 → 4", "cut"}},
	} {
		server := listen(t)
		showTrouble(t, server, players)
		v := closeWatched(t, server)
		want := fmt.Sprintf("[Cut: the link 3–4. Paused: player 2. Straggling: player %d, up to 8 times as slow as the median player. Dropped: 30%% of all messages.]", players)
		if got := fmt.Sprint(v.Alerts); got != want {
			t.Errorf("the alerts are %s, want %s", got, want)
		}
		shown := v.texts(t)
		for id, words := range figures {
			for _, word := range words {
				if !strings.Contains(shown[id], word) {
					t.Errorf("%d players: %s does not say %q", players, id, word)
				}
			}
		}
	}
}

func TestPageOffersItsData(t *testing.T) {
	server := listen(t)
	info, frame := madeUpStart(t, 3)
	server.Start(info)
	for _, step := range []int64{0, 8, 8} {
		frame.Steps = step
		server.Observe(frame)
	}
	viewOf(t, server)
	_, trace := get(t, server.URL()+"/trace.csv")
	if samples, err := metrics.ReadTrace(strings.NewReader(trace)); err != nil || len(samples) != 2 || samples[1].Distance != frame.Distance {
		t.Errorf("%s: %v", trace, err)
	}
	_, trajectory := get(t, server.URL()+"/trajectory.csv")
	if !strings.HasPrefix(trajectory, "step,x_1,") || !strings.HasSuffix(trajectory, "\n8,0.25,0.5,1.25,1.5,2.25,2.5,100,200,300,101,201,301,102,202,302\n") {
		t.Error(trajectory)
	}
	if _, data := get(t, server.URL()+"/charts/multipliers.csv"); !strings.Contains(data, "\nlambda_2_3,8,301\n") {
		t.Error(data)
	}
	if links := closeWatched(t, server).Links; len(links) != 2 || links[0].Content != trace || links[1].Content != trajectory {
		t.Errorf("the last view does not bring the files along: %v", links)
	}
}

func TestPageDrawsASweepAsItGoes(t *testing.T) {
	server := listen(t)
	server.Sweep().Plan("delays", 60)
	server.Sweep().Show(func(int) *metrics.SweepReport { return sweepExhibits()[0].report.(*metrics.SweepReport) })
	server.Sweep().Finish(metrics.Converged, 100)
	v := viewOf(t, server)
	if shown := v.texts(t); !strings.Contains(shown["convergence-steps"], "delay bound = 30") || shown["cost-steps"] == "" || len(v.Links) != 1 {
		t.Fatalf("%d figures, and the links %v", len(shown), v.Links)
	}
	if _, page := get(t, server.URL()+"/"+v.Links[0].Path); !strings.Contains(page, `<figure id="cost-messages">`) {
		t.Error("the link does not lead to the report")
	}
	if last := closeWatched(t, server); !strings.Contains(last.Links[0].Content, `<figure id="cost-messages">`) {
		t.Error("the last view does not bring the report along")
	}
}

func TestAScrapedServerWaitsForOneMoreScrape(t *testing.T) {
	server := listen(t)
	server.Start(metrics.RunInfo{})
	server.AwaitScrape(t.Context(), func(time.Duration) { t.Error("it waits, though nobody scrapes") })

	get(t, server.URL()+"/metrics")
	server.End(metrics.Diverged)
	ctx, cancel := context.WithCancel(t.Context())
	server.AwaitScrape(ctx, func(time.Duration) { cancel() })

	var last string
	server.AwaitScrape(t.Context(), func(limit time.Duration) {
		if _, last = get(t, server.URL()+"/metrics"); limit > 15*time.Second {
			t.Errorf("it would wait for %v", limit)
		}
	})
	if !strings.Contains(last, `gnesim_run_status{status="diverged"} 1`) {
		t.Error("it did not wait for a scrape of the end")
	}
	server.AwaitScrape(t.Context(), func(time.Duration) { t.Error("it waits, though the end has been scraped") })
}
