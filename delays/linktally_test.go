package delays

import (
	"math"
	"slices"
	"testing"
)

func ringLinks(n int) *Links {
	return linksWhere(n, func(i, j int) bool { return (i+1)%n == j || (j+1)%n == i })
}

func TestADeadLinkLeadsTheWorstLinksOfALargeGame(t *testing.T) {
	const players, steps, cut = 600, 30_000, 1000
	model := &Model{Delay: Delay{Type: Uniform, Max: 50}, Faults: Faults{
		Loss: 0.1, Links: []LinkOutage{{Between: [2]int{399, 400}, Interval: Interval{From: cut, Until: math.Inf(1)}}},
	}}
	planner := NewPlanner(model, ringLinks(players), 1)
	planner.Next(new(Plan), steps)
	planner.Tally()
	worst := planner.LinkTallies(nil, nil)
	if len(worst) != WorstLinks {
		t.Fatalf("%d links are listed", len(worst))
	}
	for _, link := range worst[:2] {
		if link.From+link.To != 799 || link.FaultAge < steps/2 || link.Drops < link.Messages*3/4 {
			t.Errorf("one of the two worst links is %+v", link)
		}
	}
	var all []LinkTally
	for writer := range players {
		all = append(all, planner.linksOf(nil, writer, steps)...)
	}
	if !slices.Equal(worst, SelectLinks(all, players)) {
		t.Error("the list is not the worst of all links")
	}
}

func TestPlayersTimesShowAStragglerAndSumToTheRun(t *testing.T) {
	const players, slow = 6, 2
	model := &Model{Delay: Delay{Max: 8}, Clock: &Clock{Compute: Distribution{Type: Constant, Value: 1}, Speeds: slices.Repeat([]float64{1}, players)}}
	model.Clock.Speeds[slow] = 0.1
	planner, barrier := NewPlanner(model, ringLinks(players), 1), NewBarrier(model, []*Links{ringLinks(players)}, 1)
	planner.Next(new(Plan), 500)
	barrier.Advance(50)
	for name, tally := range map[string]Tally{"asynchronous": planner.Tally(), "barrier": barrier.Tally()} {
		waited := 0.0
		for i, p := range tally.Players {
			waited += p.WaitSeconds
			if each := p.BusySeconds / float64(tally.Activations[i]); math.Abs(each*model.Clock.Speeds[i]-1) > 1e-9 {
				t.Errorf("%s: a step of player %d takes %g s", name, i+1, each)
			}
		}
		if math.Abs(waited-tally.WaitSeconds) > 1e-9*waited || tally.Players[slow].WaitSeconds >= tally.Players[slow+1].WaitSeconds {
			t.Errorf("%s: the players have %+v, and the run waited %g s", name, tally.Players, tally.WaitSeconds)
		}
	}
}
