package vector

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// operands are vectors with guard entries behind them, which no kernel may touch.
type operands struct {
	memory       []float64
	dst, own     []float64
	others, outs [][]float64
	weights      []float64
}

func newOperands(size, count int) *operands {
	const guard = 5
	random := rand.New(rand.NewPCG(uint64(size), uint64(count)))
	o := &operands{memory: make([]float64, (2*count+3)*(size+guard)+count)}
	for k := range o.memory {
		o.memory[k] = random.NormFloat64()
	}
	rest := o.memory
	take := func() []float64 {
		v := rest[:size]
		rest = rest[size+guard:]
		return v
	}
	o.dst, o.own = take(), take()
	for range count {
		o.others, o.outs = append(o.others, take()), append(o.outs, take())
	}
	o.weights = rest[:count]
	return o
}

var kernels = []struct {
	name           string
	fast, portable func(*operands)
}{
	{"Laplacian", func(o *operands) { Laplacian(o.dst, o.own, o.others, o.weights) }, func(o *operands) { laplacianPortable(o.dst, o.own, o.others, o.weights) }},
	{"Diffuse", func(o *operands) { Diffuse(o.own, o.others, o.weights, 0.3) }, func(o *operands) { diffusePortable(o.own, o.others, o.weights, 0.3) }},
	{"Scatter", func(o *operands) { Scatter(o.dst, o.own, o.others, o.weights, o.outs) }, func(o *operands) { scatterPortable(o.dst, o.own, o.others, o.weights, o.outs) }},
	{"Sum", func(o *operands) { Sum(o.dst, o.others, o.weights) }, func(o *operands) { sumPortable(o.dst, o.others, o.weights) }},
	{"Drain", func(o *operands) { Drain(o.dst, o.others) }, func(o *operands) { drainPortable(o.dst, o.others) }},
	{"Combine", func(o *operands) { Combine(o.dst, 0.3, o.dst, -1.7, o.own, 0.9, o.own) }, func(o *operands) { combinePortable(o.dst, 0.3, o.dst, -1.7, o.own, 0.9, o.own) }},
}

func TestKernelsGiveThePortableBits(t *testing.T) {
	for _, kernel := range kernels {
		for _, size := range []int{0, 1, 2, 3, 4, 5, 7, 8, 15, 16, 17, 35, 40, 255, 600} {
			for _, count := range []int{0, 1, 2, 7} {
				fast, portable := newOperands(size, count), newOperands(size, count)
				kernel.fast(fast)
				kernel.portable(portable)
				if !slices.Equal(fast.memory, portable.memory) {
					t.Errorf("%s differs with %d others of size %d", kernel.name, count, size)
				}
			}
		}
	}
}

func TestScatterByHand(t *testing.T) {
	dst, outs := []float64{9, 9}, [][]float64{{1, 1}, {0, 0}}
	Scatter(dst, []float64{3, 5}, [][]float64{{1, 1}, {4, 5}}, []float64{0.5, 2}, outs)
	if got := fmt.Sprint(dst, outs); got != "[-1 2] [[0 -1] [2 0]]" {
		t.Errorf("got %s", got)
	}
}

func TestFlushKeepsAllButNegligibleEntries(t *testing.T) {
	v := []float64{1e-100, -1e-200, 5e-324, -3}
	if Flush(v); !slices.Equal(v, []float64{1e-100, 0, 0, -3}) {
		t.Errorf("got %v", v)
	}
}

// BenchmarkEstimateUpdate times the long loops of the network solvers and of
// Douglas–Rachford, each as a multiple of a plain copy of the bytes that it reads.
func BenchmarkEstimateUpdate(b *testing.B) {
	const size = 2000
	for _, update := range []struct {
		name       string
		neighbours int
		run        func(*operands)
	}{
		{"diffuse/neighbours=2", 2, func(o *operands) { Diffuse(o.own, o.others, o.weights, 0) }},
		{"diffuse/neighbours=16", 16, func(o *operands) { Diffuse(o.own, o.others, o.weights, 0) }},
		{"diffuse-portable/neighbours=2", 2, func(o *operands) { diffusePortable(o.own, o.others, o.weights, 0) }},
		{"laplacian/neighbours=2", 2, func(o *operands) { Laplacian(o.dst, o.own, o.others, o.weights) }},
		{"combine", 2, func(o *operands) { Combine(o.dst, 1, o.own, 2, o.others[0], 3, o.others[1]) }},
	} {
		b.Run(update.name, func(b *testing.B) {
			o := newOperands(size, update.neighbours)
			b.SetBytes(int64(8 * size * (1 + update.neighbours)))
			for b.Loop() {
				update.run(o)
			}
			start := time.Now()
			for range b.N {
				copy(o.dst, o.own)
				for _, other := range o.others {
					copy(o.dst, other)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(time.Since(start)), "x-copy")
		})
	}
}

func TestIntegrateGivesTheBitsOfItsParts(t *testing.T) {
	if Integrate == nil {
		t.Skip("this build has no Integrate")
	}
	const count, step, p, q = 5, 0.3, -0.7, 1.9
	for size := range 18 {
		for k := range count {
			// The last of the others serves as z.
			fused, parts := newOperands(size, count), newOperands(size, count)
			o := fused
			Integrate(o.dst, o.others[count-1], o.own, o.others[:count-1], o.weights, o.outs[:k], o.outs[k:count-1], step, p, q)

			o = parts
			z, mu, owned := o.others[count-1], make([]float64, size), make([]float64, size)
			Drain(mu, o.outs[:k])
			Scatter(owned, o.own, o.others[k:count-1], o.weights[k:], o.outs[k:])
			Laplacian(o.dst, o.own, o.others[:k], o.weights)
			for r := range z {
				z[r] += step * mu[r]
				o.dst[r] = p*z[r] - q*(o.dst[r]+owned[r])
				z[r] += step * owned[r]
			}
			if !slices.Equal(fused.memory, parts.memory) {
				t.Errorf("it differs with %d received of size %d", k, size)
			}
		}
	}
}
