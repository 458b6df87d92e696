// Package arithmetic describes how this process rounds, which decides the last
// bits of a result. The architecture alone does not: GOAMD64=v3 fuses
// multiplications with additions, math.Exp picks its instructions by the
// processor at run time, and a new Go may change a function. So the description
// comes from computing, and not from build settings.
package arithmetic

import (
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"math"
	"runtime"
	"strings"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/internal/stream"
)

// The keys of a description that are not names of functions.
const (
	keyArchitecture = "arch"
	keyFused        = "fma"
)

// functions are those whose rounding no standard fixes, and which reach a
// result: through formulas, random draws, or the sums that size the steps.
var functions = []struct {
	name string
	at   func(x float64) float64
}{
	{"exp", math.Exp},
	{"log", func(x float64) float64 { return math.Log(x) + math.Log1p(x) }},
	{"pow", func(x float64) float64 { return math.Pow(x, 1.3) }},
	{"sin", func(x float64) float64 { return math.Sin(x) + math.Cos(3*x) }},
	{"tan", math.Tan},
	{"tanh", func(x float64) float64 { return math.Tanh(x / 4) }},
	{"dot", func(x float64) float64 {
		v := []float64{x, 1 / x, x / 3, 1 - x, x / 7, 3 / x, 0.1, x + 0.3, 5 / x}
		return floats.Dot(v, v) + floats.Norm(v, 2)
	}},
}

// Describe returns one line, such as "arch=amd64 fma=no exp=1f0c…", that is
// equal for processes that round alike in every probe.
func Describe() string { return description() }

var description = sync.OnceValue(func() string {
	fused := "no"
	// The product is 1 − 2⁻⁶⁰, which only a fused operation does not round to 1.
	if multiplyAdd(1+0x1p-30, 1-0x1p-30, -1) != 0 {
		fused = "yes"
	}
	fields := []string{keyArchitecture + "=" + runtime.GOARCH, keyFused + "=" + fused}
	for _, f := range functions {
		fields = append(fields, f.name+"="+digest(f.at))
	}
	return strings.Join(fields, " ")
})

//go:noinline
func multiplyAdd(a, b, c float64) float64 { return a*b + c }

// digest hashes a function's values at fixed points between 0 and 8. Two
// implementations differ at a few points in a hundred, so these are enough.
func digest(f func(float64) float64) string {
	const points = 1024
	hash, key := fnv.New32a(), stream.NewKey(0, stream.Probe)
	bytes := make([]byte, 0, 8*points)
	for k := range uint64(points) {
		bytes = binary.LittleEndian.AppendUint64(bytes, math.Float64bits(f(8*key.Unit(k))))
	}
	hash.Write(bytes)
	return fmt.Sprintf("%08x", hash.Sum32())
}

// Difference says in words how the process of another description ("there")
// rounds unlike this one ("here"). It returns "" if it does not, as far as both
// descriptions tell.
func Difference(other string) string { return difference(other, Describe()) }

func difference(there, here string) string {
	theirs, ours := parse(there), parse(here)
	differs := func(key string) bool { return theirs[key] != "" && theirs[key] != ours[key] }
	var causes, names []string
	if differs(keyArchitecture) {
		causes = append(causes, fmt.Sprintf("the architecture is %.20q there and %q here", theirs[keyArchitecture], ours[keyArchitecture]))
	}
	if differs(keyFused) {
		where := "there and not here"
		if ours[keyFused] == "yes" {
			where = "here and not there"
		}
		causes = append(causes, "multiply-adds are fused (FMA) "+where+", as in a build for arm64 or with GOAMD64=v3")
	}
	for _, f := range functions {
		if differs(f.name) {
			names = append(names, f.name)
		}
	}
	if names != nil && causes == nil {
		return "the last bits of " + strings.Join(names, ", ") + " differ, as when only one processor has FMA instructions, or between versions of Go"
	}
	return strings.Join(causes, "; ")
}

func parse(description string) map[string]string {
	values := map[string]string{}
	for field := range strings.FieldsSeq(description) {
		key, value, _ := strings.Cut(field, "=")
		values[key] = value
	}
	return values
}
