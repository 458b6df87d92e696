package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/gnesim/gnesim/metrics"
)

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// redraw is the least time between two drawings of a bar.
const redraw = 100 * time.Millisecond

func newBar(out io.Writer, total int, options ...progressbar.Option) *progressbar.ProgressBar {
	return progressbar.NewOptions(total, append([]progressbar.Option{
		progressbar.OptionSetWriter(out), progressbar.OptionSetWidth(20), progressbar.OptionThrottle(redraw),
		progressbar.OptionClearOnFinish(), progressbar.OptionShowDescriptionAtLineEnd(),
	}, options...)...)
}

// runProgress draws how far a run has come toward its target, on a log scale,
// or toward its last step. A failure to draw is not worth ending the run for.
type runProgress struct {
	out   io.Writer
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

func (p *runProgress) End(metrics.Status) { _ = p.bar.Finish() }
