package topology

import (
	"math"
	"sync"
	"testing"
)

// pathValue is the k-th Laplacian eigenvalue of a path, counted from 0.
func pathValue(k, n float64) float64 { return 4 * math.Pow(math.Sin(math.Pi*k/(2*n)), 2) }

func TestSpectrumAgainstClosedForms(t *testing.T) {
	for _, c := range []struct {
		spec            Spec
		players         int
		second, largest float64
	}{
		{Spec{Type: "ring"}, 1, 0, 0},
		{Spec{Type: "ring", Weight: 3}, 2, 6, 6},
		{Spec{Type: "ring"}, 8, pathValue(2, 8), 4},
		{Spec{Type: "star"}, 9, 1, 9},
		{Spec{Type: "star"}, 5000, 1, 5000},
		{Spec{Type: "complete", Weight: 1e-9}, 400, 400e-9, 400e-9},
		{Spec{Type: "ring"}, 10_000, pathValue(2, 10_000), 4},
		{Spec{Type: "path"}, 10_000, pathValue(1, 10_000), pathValue(9999, 10_000)},
		{Spec{Type: "grid"}, 10_000, pathValue(1, 100), 2 * pathValue(99, 100)},
	} {
		slack := 1e-9
		if c.players > denseLimit {
			slack = 0.01
		}
		second, largest := build(t, c.spec, c.players, 0).Spectrum()
		if !(math.Abs(second-c.second) <= slack*c.second && largest >= c.largest*(1-1e-12) && largest <= c.largest*(1+slack)) {
			t.Errorf("%+v on %d players: got %g and %g, want %g and %g", c.spec, c.players, second, largest, c.second, c.largest)
		}
	}
}

func TestEstimatesAgreeWithTheDenseSpectrum(t *testing.T) {
	for _, spec := range []Spec{{}, {Type: "random"}, {Type: "regular", Degree: 3}, {Type: "ring", Chords: 3}, {Type: "grid"}} {
		edges := build(t, spec, 200, 1).Edges()
		for k := range edges {
			edges[k].Weight = 1 + float64(k%7)
		}
		g, err := New(200, edges)
		if err != nil {
			t.Fatal(err)
		}
		wantSecond, wantLargest := g.Spectrum()
		second, largest := g.estimateSpectrum()
		if !(math.Abs(second/wantSecond-1) < 0.01 && largest >= wantLargest && largest < 1.01*wantLargest) {
			t.Errorf("%+v: got %g and %g, want %g and %g", spec, second, largest, wantSecond, wantLargest)
		}
	}
}

func TestSecondStaysPositiveUnderUnevenWeights(t *testing.T) {
	g, err := New(4, []Edge{{0, 1, 1}, {1, 2, 1e-30}, {2, 3, 1}})
	if err != nil {
		t.Fatal(err)
	}
	var readers sync.WaitGroup
	for range 4 {
		readers.Go(func() {
			if second, _ := g.Spectrum(); !(second > 1e-31 && second < 1e-29) {
				t.Errorf("got %g, want about 1e-30", second)
			}
		})
	}
	readers.Wait()
}

func BenchmarkSpectrum(b *testing.B) {
	g := build(b, Spec{Type: "regular", Degree: 4}, 100_000, 1)
	for b.Loop() {
		g.estimateSpectrum()
	}
}
