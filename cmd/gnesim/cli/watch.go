package cli

import (
	"context"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/spf13/cobra"

	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

// watch is --listen, --hold and --push, for a run or a sweep.
type watch struct {
	listen, push string
	hold         bool
	// server is nil without --listen, and registry without either address.
	server   *metrics.Server
	registry *prometheus.Registry
}

func (w *watch) addTo(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&w.listen, "listen", "", "serve /metrics and a live page at `HOST:PORT`")
	flags.BoolVar(&w.hold, "hold", false, "with --listen, keep serving the final state until Ctrl-C")
	flags.StringVar(&w.push, "push", "", "push the final metrics to the Pushgateway at `URL`")
}

// open checks the flags and starts to listen. The caller must call close.
func (w *watch) open(stderr io.Writer) (err error) {
	if w.hold && w.listen == "" {
		return input.Errorf("--hold", "needs --listen")
	}
	if w.push != "" {
		if err := metrics.CheckPushAddress(w.push); err != nil {
			return input.Under("--push", err)
		}
		w.registry = prometheus.NewRegistry()
	}
	if w.listen != "" {
		if w.server, err = metrics.Listen(w.listen); err != nil {
			return input.Under("--listen", err)
		}
		w.registry = w.server.Registry()
		fmt.Fprintf(stderr, "watch at %s/ (series at /metrics)\n", w.server.URL())
	}
	return nil
}

// finish pushes, and holds or waits for a last scrape, once the result is printed.
func (w *watch) finish(ctx context.Context, stderr io.Writer) (err error) {
	if w.push != "" {
		err = metrics.Push(context.WithoutCancel(ctx), w.push, w.registry)
	}
	switch {
	case w.server == nil || ctx.Err() != nil:
	case w.hold:
		fmt.Fprintln(stderr, "holding the final state; press Ctrl-C to stop")
		<-ctx.Done()
	case !w.server.Scraped():
		remark(stderr, "notice", "it ended before anything scraped it; --pace slows a run down, and --hold keeps serving the final state")
	default:
		w.server.AwaitScrape(ctx, func(limit time.Duration) {
			fmt.Fprintf(stderr, "waiting up to %.0f s for a last scrape\n", math.Ceil(limit.Seconds()))
		})
	}
	return err
}

func (w *watch) close() {
	if w.server != nil {
		// The command is ending, and frees the port either way.
		_ = w.server.Close()
	}
}
