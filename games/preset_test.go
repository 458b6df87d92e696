package games

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/gnesim/gnesim/internal/cases"
	"github.com/gnesim/gnesim/internal/stream"
)

// checksum covers all of a preset: its game, a sampled gradient and its graph.
func checksum(t *testing.T, preset Preset) string {
	t.Helper()
	game, hash := mustBuild(t, preset), sha256.New()
	graph, err := preset.Graph()
	if err != nil {
		t.Fatal(err)
	}
	field := game.Market
	fmt.Fprintln(hash, field.Diagonal, field.Constant, field.Gain, field.Good, field.Slope, graph.Type, graph.Chords, graph.Edges)
	for _, row := range game.Rows {
		fmt.Fprintln(hash, row.Bound, row.Equality)
	}
	for _, p := range game.Players {
		fmt.Fprintln(hash, p.Set.Lower, p.Set.Upper)
	}
	x, p := game.RandomStart(stream.New(1, stream.Start, 0)), &game.Players[0]
	sample := make([]float64, p.Size())
	p.Cost.Oracle(Sampling{Rand: stream.New(1, stream.Noise, 0)}).Gradient(sample, p.block(x), game.blocks(nil, p.Cost.Rivals(), x), 1)
	fmt.Fprintf(hash, "%.10g", sample)
	return fmt.Sprintf("%x", hash.Sum(nil)[:6])
}

// Stored scenarios name presets, so a change to any of these changes users' results.
func TestPresetsNeverChange(t *testing.T) {
	golden := map[string][2]string{
		"cournot-async":   {"cc42372f218a", "a8e4d2ce6643"},
		"cournot-damped":  {"a9fe1e725ddd", "00f627aa1187"},
		"cournot-partial": {"f77f0e6abfa9", "3ca5c685b48b"},
		"charging":        {"f5e896158709", "f38ee6c4fe0c"},
		"cournot-dr":      {"b97b148a7316", "16cef91b15c7"},
	}
	for _, name := range PresetNames() {
		resized := Preset{Name: name, Seed: 2, Players: 40, Markets: 9, Equality: true}
		if name == "cournot-async" {
			resized.MaxMarkets = 2
		}
		if got := [2]string{checksum(t, Preset{Name: name, Seed: 1}), checksum(t, resized)}; got != golden[name] {
			t.Errorf("%q: %#v, want %#v", name, got, golden[name])
		}
	}
}

func TestPresetsUseThePublishedMarketMap(t *testing.T) {
	text, err := os.ReadFile(cases.Path("equilibria", "cournot-damped"))
	if err != nil {
		t.Fatal(err)
	}
	var published struct {
		Game struct{ Players []struct{ Markets []int32 } }
	}
	if err := json.Unmarshal(text, &published); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"cournot-damped", "cournot-partial"} {
		game := mustBuild(t, Preset{Name: name})
		for i, p := range game.Players {
			want := published.Game.Players[i].Markets
			if got := game.Market.Good[p.Offset:][:p.Size()]; !slices.EqualFunc(got, want, func(a, b int32) bool { return a+1 == b }) {
				t.Errorf("%s: firm %d serves %v counted from 0, want %v counted from 1", name, i+1, got, want)
			}
		}
	}
}

func TestResizedPresetsAreFeasibleAndHaveAGraph(t *testing.T) {
	for _, name := range PresetNames() {
		for k, size := range [][3]int{{}, {1}, {2, 1}, {3, 30}, {4, 8, 2}, {5}, {20, 7, 1}, {60, 0, 2}, {30, 20, 12}} {
			preset := Preset{Name: name, Players: size[0], Markets: size[1], MaxMarkets: size[2], Equality: true, Seed: uint64(k)}
			if name == "charging" {
				preset.MaxMarkets = 0
			}
			game := mustBuild(t, preset)
			var upper []float64
			for _, p := range game.Players {
				upper = append(upper, p.Set.Upper...)
				if preset.MaxMarkets > 0 && p.Size() > preset.MaxMarkets {
					t.Errorf("%+v: a firm serves %d markets", preset, p.Size())
				}
			}
			// Each variable is in one row, so rows that can be met one by one can be met together.
			most := make([]float64, len(game.Rows))
			game.Usage(most, upper)
			for r, row := range game.Rows {
				if !row.Equality || row.Bound <= 0 || row.Bound >= most[r] {
					t.Errorf("%+v: row %+v, of which the players can supply %v", preset, row, most[r])
				}
			}
			spec, err := preset.Graph()
			if err == nil {
				_, err = spec.Build(len(game.Players), 1, func(i int) []int { return game.Players[i].Cost.Rivals() })
			}
			if err != nil {
				t.Errorf("%+v: %v", preset, err)
			}
		}
	}
}

// binds reports whether a market would be oversupplied without its capacity,
// which is so if the players want to supply more at the price that the capacity sets.
func binds(game *Game, market int) bool {
	field, capacity, wanted := game.Market, game.Rows[market].Bound, 0.0
	for _, p := range game.Players {
		for k, upper := range p.Set.Upper {
			if a := p.Offset + k; int(field.Good[a]) == market {
				best := -(field.Constant[a] + field.Gain[a]*field.Slope[market]*capacity) / field.Diagonal[a]
				wanted += field.Gain[a] * min(max(best, 0), upper)
			}
		}
	}
	return wanted > capacity
}

func TestRowsMatterAtAnySize(t *testing.T) {
	for _, name := range PresetNames() {
		for _, players := range []int{0, 2, 40, 1000} {
			rows, binding := 0, 0
			for seed := range uint64(10) {
				game := mustBuild(t, Preset{Name: name, Players: players, Seed: seed})
				for market := range game.Rows {
					if rows++; binds(game, market) {
						binding++
					}
				}
			}
			if binding < rows/4 {
				t.Errorf("%s with %d players: %d of %d rows bind", name, players, binding, rows)
			}
		}
	}
}

func TestPresetNoiseCanBeRemovedOrReplaced(t *testing.T) {
	for _, name := range PresetNames() {
		usual, exact := mustBuild(t, Preset{Name: name}), mustBuild(t, Preset{Name: name, Noiseless: true})
		if usual.Noisy == (name == "cournot-async") || exact.Noisy || !slices.Equal(usual.Market.Constant, exact.Market.Constant) {
			t.Errorf("%s: noisy is %v, and %v without noise; or the instances differ", name, usual.Noisy, exact.Noisy)
		}
		replaced := mustBuild(t, Preset{Name: name, Noise: map[string]Noise{"linear": {Type: "normal", Std: 0.01}}})
		wantMoments(t, noiseOf(replaced, 0, replaced.RandomStart(stream.New(1, stream.Start, 0)), false, 1)[0], 0.01)
	}
}
