package metrics_test

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

func csvOf(t testing.TB, samples []metrics.Sample) string {
	var trace metrics.Trace
	for _, sample := range samples {
		trace.Observe(&metrics.Frame{Sample: sample, Recorded: true})
	}
	var text strings.Builder
	check(t, trace.WriteCSV(&text))
	return text.String()
}

// alike compares every digit, and takes NaN to equal itself.
func alike(a, b []metrics.Sample) bool { return fmt.Sprint(a) == fmt.Sprint(b) }

func TestTraceKeepsOnlyRecordedFramesOfTheLatestRun(t *testing.T) {
	var trace metrics.Trace
	trace.Observe(&metrics.Frame{Sample: sampleAt(99, 1), Recorded: true})
	trace.Start(metrics.RunInfo{})
	trace.Observe(&metrics.Frame{Sample: sampleAt(0, 1), Recorded: true})
	trace.Observe(&metrics.Frame{Sample: sampleAt(3, 0.7)})
	trace.Observe(&metrics.Frame{Sample: sampleAt(8, 0.5), Recorded: true})
	trace.Observe(&metrics.Frame{Sample: sampleAt(8, 0.4), Recorded: true})
	trace.End(metrics.Interrupted)
	if got := trace.Samples(); !alike(got, []metrics.Sample{sampleAt(0, 1), sampleAt(8, 0.4)}) {
		t.Errorf("kept %v", got)
	}
}

func TestTraceIsBoundedAndEven(t *testing.T) {
	var trace metrics.Trace
	for step := range int64(300_000) {
		trace.Observe(&metrics.Frame{Sample: metrics.Sample{Steps: step}, Recorded: true})
		if step > 2100 && step%9973 != 0 {
			continue
		}
		kept := trace.Samples()
		if len(kept) > 500 || int64(len(kept)) < min(step+1, 250) || kept[0].Steps != 0 || kept[len(kept)-1].Steps != step {
			t.Fatalf("after step %d it keeps %d samples, from step %d to %d", step, len(kept), kept[0].Steps, kept[len(kept)-1].Steps)
		}
		for k := 1; k < len(kept)-1; k++ {
			if kept[k].Steps != int64(k)*kept[1].Steps {
				t.Fatalf("after step %d, sample %d is of step %d with a stride of %d", step, k, kept[k].Steps, kept[1].Steps)
			}
		}
	}
}

// The fields are filled by reflection, so that a new one without a column fails.
func TestTraceRoundTripsEveryField(t *testing.T) {
	reals := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{nan, math.Inf(1), math.Inf(-1), 5e-324, math.Copysign(0, -1)}))
	rapid.Check(t, func(r *rapid.T) {
		samples := make([]metrics.Sample, rapid.IntRange(0, 4).Draw(r, "samples"))
		for k := range samples {
			for _, field := range reflect.ValueOf(&samples[k]).Elem().Fields() {
				if field.CanInt() {
					field.SetInt(rapid.Int64Min(0).Draw(r, "count"))
				} else if field.CanFloat() {
					field.SetFloat(reals.Draw(r, "real"))
				}
			}
			samples[k].Steps = math.MaxInt64 - 4 + int64(k)
		}
		text := csvOf(t, samples)
		got, err := metrics.ReadTrace(strings.NewReader(text))
		if err != nil || !alike(got, samples) || !strings.HasPrefix(text, "step,") || strings.Contains(text, "NaN") || strings.Contains(text, ",+") {
			r.Fatalf("%s\ngave %v, %v", text, got, err)
		}
	})
}

func TestReadTraceTakesFilesAsSpreadsheetsSaveThem(t *testing.T) {
	samples := []metrics.Sample{sampleAt(0, 1), sampleAt(8, 0.5)}
	clean := csvOf(t, samples)
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
	check(t, err)
	header, rows, _ := strings.Cut(clean, "\n")
	for name, text := range map[string]string{
		"BOM and CRLF":     "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"UTF-16 with tabs": wide,
		"decimal commas":   strings.NewReplacer(",", ";", ".", ",").Replace(clean),
		"empty rows":       "\n" + header + "\n,,,\n" + rows + "\n\n",
		"capitals":         strings.ToUpper(clean),
		"another column":   strings.ReplaceAll(clean, "\n", ",note\n"),
		"no last newline":  strings.TrimSpace(clean),
	} {
		if got, err := metrics.ReadTrace(strings.NewReader(text)); err != nil || !alike(got, samples) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestReadTraceExplainsDamage(t *testing.T) {
	clean := csvOf(t, []metrics.Sample{sampleAt(0, 1), sampleAt(8, 0.5)})
	swap := func(from, to string) string { return strings.Replace(clean, from, to, 1) }
	for want, text := range map[string]string{
		"the file is empty":         "",
		"no column step":            "\x00\x01 not a trace",
		"no column residual":        swap("residual", "resid"),
		"the column distance twice": swap("residual", "distance"),
		"cut short":                 clean[:len(clean)-30],
		`line 3: column distance: "half" is not a num`: swap("\n8,0.5", "\n8,half"),
		`line 3: column distance: "1e999" is too larg`: swap("\n8,0.5", "\n8,1e999"),
		`line 3: column step: "-8" is not a count`:     swap("\n8,", "\n-8,"),
		"line 3: step 0 follows step 0":                swap("\n8,", "\n0,"),
		`line 3: extraneous or missing "`:              swap("\n8,", "\n\"8,"),
		"larger than 16 MiB":                           clean + strings.Repeat("\n", 17<<20),
	} {
		if _, err := metrics.ReadTrace(strings.NewReader(text)); !input.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func FuzzReadTrace(f *testing.F) {
	f.Add(csvOf(f, []metrics.Sample{sampleAt(0, 1), sampleAt(8, math.Inf(1))}))
	f.Fuzz(func(t *testing.T, text string) {
		samples, err := metrics.ReadTrace(strings.NewReader(text))
		if err != nil || len(samples) > 500 {
			return
		}
		if again, err := metrics.ReadTrace(strings.NewReader(csvOf(t, samples))); err != nil || !alike(again, samples) {
			t.Errorf("%v became %v, %v", samples, again, err)
		}
	})
}
