package delays

import (
	"math"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/gnesim/gnesim/internal/propertytest"
	"github.com/gnesim/gnesim/topology"
)

func TestMain(m *testing.M) {
	propertytest.Seed()
	os.Exit(m.Run())
}

func linksWhere(n int, linked func(writer, reader int) bool) *Links {
	links := &Links{Start: []int32{0}}
	for writer := range n {
		for reader := range n {
			if writer != reader && linked(writer, reader) {
				links.Readers, links.Sizes = append(links.Readers, int32(reader)), append(links.Sizes, 2)
			}
		}
		links.Start = append(links.Start, int32(len(links.Readers)))
	}
	return links
}

func allLinks(n int) *Links { return linksWhere(n, func(int, int) bool { return true }) }

func drawModel(t *rapid.T, n int) *Model {
	m := &Model{
		Activation: Activation{
			Type:     rapid.SampledFrom([]Kind{Uniform, Cyclic, Weighted, Trace}).Draw(t, "activation"),
			Weights:  rapid.SliceOfN(rapid.Float64Range(0.01, 1), n, n).Draw(t, "weights"),
			Sequence: rapid.SliceOfN(rapid.IntRange(0, n-1), 0, 9).Draw(t, "sequence"),
		},
		Delay: Delay{
			Type: rapid.SampledFrom([]Kind{None, Constant, Uniform, Geometric, Trace}).Draw(t, "delay"),
			Max:  rapid.IntRange(0, 25).Draw(t, "max"), Mean: rapid.Float64Range(0, 9).Draw(t, "mean"),
		},
		Faults: Faults{Loss: rapid.SampledFrom([]float64{0, 0, 0.4}).Draw(t, "loss")},
	}
	for i := range n {
		m.Activation.Sequence = append(m.Activation.Sequence, i)
	}
	m.Delay.Sequence = rapid.SliceOfN(rapid.IntRange(0, m.Delay.Max), 1, 7).Draw(t, "delays")
	if rapid.Bool().Draw(t, "clock") {
		m.Clock = &Clock{Compute: Distribution{Type: Exponential, Mean: 1}, Latency: Distribution{Type: Uniform, Max: 3}, Speeds: m.Activation.Weights}
	}
	if rapid.Bool().Draw(t, "outage") {
		m.Faults.Partitions = []Partition{{Players: []int{0}, Interval: Interval{From: 20, Until: 60}}}
		m.Faults.Pauses = []Pause{{Player: 1, Interval: Interval{From: 30, Until: 90}}}
	}
	return m
}

// history follows plans as a mailbox would, and keeps every write.
type history struct {
	// writes[link] lists the steps written, lost marks those dropped, and held
	// lists those that are not yet readable.
	writes, held [][]int64
	lost         map[[2]int64]bool
}

// TestPlansFollowTheDefinition compares what a plan lets each step see with the
// rule itself: a write is readable from step k + 1 + d, and never before an
// earlier one on its link.
func TestPlansFollowTheDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const steps = 300
		n := rapid.IntRange(2, 9).Draw(t, "players")
		links := linksWhere(n, func(int, int) bool { return rapid.IntRange(0, 3).Draw(t, "linked") > 0 })
		model := drawModel(t, n)
		if err := model.Validate(n); err != nil {
			t.Fatal(err)
		}
		planner, raw := NewPlanner(model, links, 7), NewPlanner(model, links, 7).source
		h := history{writes: make([][]int64, len(links.Readers)), held: make([][]int64, len(links.Readers)), lost: map[[2]int64]bool{}}
		want := Tally{Staleness: []int64{0}}
		var plan Plan
		for k := int64(0); k < steps; {
			planner.Next(&plan, rapid.IntRange(1, 40).Draw(t, "batch"))
			for index, step := range plan.Steps {
				raw.next(k + int64(model.MaxDelay()))
				for link, reader := range links.Readers {
					if reader == step.Player {
						h.checkRead(t, raw, model, links, int32(link), k, &want)
					}
				}
				h.write(links, &plan, index, &want)
				k++
			}
		}
		got := planner.Tally()
		if !slices.Equal(got.Staleness, want.Staleness) || got.Messages != want.Messages || got.Numbers != 2*want.Messages ||
			got.Drops != want.Drops || got.MaxFaultAge != want.MaxFaultAge {
			t.Fatalf("tally %+v, want %+v", got, want)
		}
		if len(got.Staleness)-1 > model.MaxDelay() {
			t.Fatalf("staleness %d passes the bound %d", len(got.Staleness)-1, model.MaxDelay())
		}
	})
}

func (h *history) checkRead(t *rapid.T, raw source, model *Model, links *Links, link int32, k int64, tally *Tally) {
	var unreadable []int64
	lacking := int64(never)
	for _, write := range h.writes[link] {
		switch {
		case h.lost[[2]int64{int64(link), write}]:
			lacking = min(lacking, write)
		case len(unreadable) > 0 || k-write <= int64(model.MaxDelay()) && raw.hidden(write, k, links.writer(link), links.Readers[link]):
			unreadable = append(unreadable, write)
		default:
			lacking = never
		}
	}
	if !slices.Equal(unreadable, h.held[link]) {
		t.Fatalf("step %d, link %d: the plan holds %v, the rule %v", k, link, h.held[link], unreadable)
	}
	age := int64(0)
	if len(unreadable) > 0 {
		age = k - unreadable[0]
	}
	for age >= int64(len(tally.Staleness)) {
		tally.Staleness = append(tally.Staleness, 0)
	}
	tally.Staleness[age]++
	tally.MaxFaultAge = max(tally.MaxFaultAge, k-lacking)
}

func (h *history) write(links *Links, plan *Plan, index int, tally *Tally) {
	k, player := plan.First+int64(index), plan.Steps[index].Player
	late, lost, released := plan.Links(index)
	for link := links.Start[player]; link < links.Start[player+1]; link++ {
		h.writes[link] = append(h.writes[link], k)
		tally.Messages++
	}
	for _, link := range late {
		h.held[link] = append(h.held[link], k)
	}
	for _, link := range lost {
		h.lost[[2]int64{int64(link), k}] = true
		tally.Drops++
	}
	for _, link := range released {
		h.held[link] = h.held[link][1:]
	}
}

func planned(model *Model, links *Links, steps int) ([]int32, Tally) {
	planner := NewPlanner(model, links, 1)
	var plan Plan
	planner.Next(&plan, steps)
	players := make([]int32, steps)
	for k, step := range plan.Steps {
		players[k] = step.Player
	}
	return players, planner.Tally()
}

func TestActivationsKeepTheirShares(t *testing.T) {
	const steps = 60_000
	graph, err := topology.New(3, []topology.Edge{{I: 0, J: 1, Weight: 1}, {I: 1, J: 2, Weight: 1}})
	if err != nil {
		t.Fatal(err)
	}
	for kind, want := range map[Kind][]float64{
		Uniform: {1. / 3, 1. / 3, 1. / 3}, Cyclic: {1. / 3, 1. / 3, 1. / 3}, Weighted: {0.1, 0.2, 0.7}, Trace: {0.25, 0.25, 0.5},
	} {
		model := &Model{Activation: Activation{Type: kind, Weights: []float64{1, 2, 7}, Sequence: []int{2, 0, 2, 1}}}
		_, tally := planned(model, allLinks(3), steps)
		for i, share := range model.Shares(graph) {
			if got := float64(tally.Activations[i]) / steps; math.Abs(got-want[i]) > 0.01 || math.Abs(share-want[i]) > 1e-12 {
				t.Errorf("%s: player %d has %g of the steps and a share of %g, want %g", kind, i+1, got, share, want[i])
			}
		}
	}
}

func TestDelaysHaveTheirMeans(t *testing.T) {
	for _, c := range []struct {
		delay Delay
		mean  float64
	}{
		{Delay{Type: Constant, Max: 4}, 4},
		{Delay{Type: Uniform, Max: 5}, 2.5},
		{Delay{Type: Geometric, Mean: 2, Max: 1000}, 2},
		{Delay{Type: Geometric, Mean: 1, Max: 1}, 0.5},
		{Delay{Type: Geometric, Max: 3}, 0},
		{Delay{Type: Trace, Sequence: []int{0, 3}, Max: 3}, 1.5},
	} {
		const draws = 40_000
		source, sum := newDrawn(&Model{Delay: c.delay}, new(Timing), 2, 1), 0
		for k := range int64(draws) {
			sum += source.draw(k, 1)
		}
		if mean := float64(sum) / draws; math.Abs(mean-c.mean) > 0.05 {
			t.Errorf("%+v: mean %g, want %g", c.delay, mean, c.mean)
		}
	}
}

func TestAPausedPlayerDoesNotActivate(t *testing.T) {
	for _, kind := range []Kind{Uniform, Cyclic} {
		model := &Model{Activation: Activation{Type: kind}, Faults: Faults{Pauses: []Pause{{Player: 1, Interval: Interval{From: 10, Until: 200}}}}}
		players, _ := planned(model, allLinks(3), 300)
		if slices.Contains(players[10:200], 1) || !slices.Contains(players[200:], 1) {
			t.Errorf("%s: player 2 is not paused for just steps 10 to 199: %v", kind, players)
		}
	}
}

func BenchmarkSchedule(b *testing.B) {
	uniform := Delay{Type: Uniform, Max: 3}
	for _, c := range []struct {
		name  string
		model Model
	}{
		{"none", Model{}},
		{"uniform", Model{Delay: uniform}},
		{"geometric", Model{Delay: Delay{Type: Geometric, Mean: 20, Max: 100}}},
		{"loss", Model{Delay: uniform, Faults: Faults{Loss: 0.1}}},
		{"clock", Model{Delay: Delay{Max: 16}, Clock: &Clock{Compute: Distribution{Type: Exponential, Mean: 1}}}},
	} {
		b.Run(c.name, func(b *testing.B) {
			const batch = 256
			planner := NewPlanner(&c.model, allLinks(8), 1)
			var plan Plan
			b.ReportAllocs()
			b.ResetTimer()
			for left := b.N; left > 0; left -= batch {
				planner.Next(&plan, min(left, batch))
			}
		})
	}
}
