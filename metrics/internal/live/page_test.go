package live

import (
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gnesim/gnesim/internal/measure"
)

// slowSweep has nothing but its progress.
type slowSweep struct {
	Sweep
	progress func() measure.Sweep
}

func (s slowSweep) Progress() measure.Sweep { return s.progress() }

func TestCloseOutwaitsASlowLastDrawing(t *testing.T) {
	var drawn atomic.Bool
	drawing, served := make(chan struct{}), make(chan struct{})
	page := NewPage(new(Board), slowSweep{progress: func() measure.Sweep {
		close(drawing)
		time.Sleep(lastViewWait + 100*time.Millisecond)
		drawn.Store(true)
		return measure.Sweep{}
	}}, func() {})
	go func() {
		defer close(served)
		page.serveView(httptest.NewRecorder(), httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/view", nil))
	}()
	<-drawing
	if page.Close(); !drawn.Load() {
		t.Error("Close returned while the view was being drawn")
	}
	<-served
}
