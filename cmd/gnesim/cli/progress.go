package cli

import (
	"fmt"
	"math"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/gnesim/gnesim/metrics"
)

// redraw is the least time between two drawings of a bar.
const redraw = 100 * time.Millisecond

// newBar makes a bar for a terminal. A failure to draw it is not worth ending a run for.
func newBar(out *console, total int, options ...progressbar.Option) *progressbar.ProgressBar {
	// In a narrow window, the bar gives way to the numbers beside it.
	const widest, words = 20, 48
	return progressbar.NewOptions(total, append([]progressbar.Option{
		progressbar.OptionSetWriter(barLine{out}), progressbar.OptionSetWidth(max(0, min(widest, out.width()-words))),
		progressbar.OptionThrottle(redraw), progressbar.OptionClearOnFinish(), progressbar.OptionShowDescriptionAtLineEnd(),
	}, options...)...)
}

// runProgress draws how far a run has come toward its target, on a log scale,
// or toward its last step.
type runProgress struct {
	out   *console
	bar   *progressbar.ProgressBar
	info  metrics.RunInfo
	first metrics.Sample
	drawn time.Time
}

const progressTicks = 1000

func (p *runProgress) Start(info metrics.RunInfo) {
	p.info, p.drawn = info, time.Now()
	p.bar = newBar(p.out, progressTicks, progressbar.OptionSetPredictTime(false))
}

func (p *runProgress) Observe(frame *metrics.Frame) {
	if frame.Steps == 0 {
		p.first = frame.Sample
	}
	if time.Since(p.drawn) < redraw {
		return
	}
	p.drawn = time.Now()
	done := 0.0
	for _, part := range []float64{
		float64(frame.Steps) / float64(p.info.MaxSteps),
		math.Log(frame.Distance/p.first.Distance) / math.Log(p.info.TargetDistance/p.first.Distance),
		math.Log(frame.Residual/p.first.Residual) / math.Log(p.info.TargetResidual/p.first.Residual),
	} {
		if part > done && !math.IsInf(part, 1) {
			done = part
		}
	}
	p.bar.Describe(fmt.Sprintf("step %d, residual %.1e", frame.Steps, frame.Residual))
	_ = p.bar.Set(int(min(done*progressTicks, progressTicks-1)))
}

func (p *runProgress) End(metrics.Status) { p.out.erase() }

// sweepProgress draws how many of a sweep's runs have ended.
type sweepProgress struct {
	out *console
	bar *progressbar.ProgressBar
	// resumed runs count on the bar, but took none of the time since began.
	resumed int
	began   time.Time
}

func (p *sweepProgress) show(done, total int) {
	if p.bar == nil && done < total {
		// The bar's own forecast would take the resumed runs for very fast ones.
		p.bar = newBar(p.out, total, progressbar.OptionShowCount(), progressbar.OptionSetDescription("runs"),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
		p.resumed, p.began = done, time.Now()
	}
	if p.bar == nil {
		return
	}
	if fresh := done - p.resumed; fresh > 0 {
		left := time.Since(p.began) / time.Duration(fresh) * time.Duration(total-done)
		p.bar.Describe(fmt.Sprintf("runs, %v left", left.Round(time.Second)))
	}
	_ = p.bar.Set(done)
}
