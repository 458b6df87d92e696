package metrics

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/gnesim/gnesim/metrics/internal/gateway"
)

const pushTimeout = 10 * time.Second

// Push sends the gathered series to the Pushgateway at address, where they replace
// those of the job "gnesim". An address that ends in /metrics/job/JOB, with any
// /LABEL/VALUE pairs after it, names another group. A series that has one of those
// labels itself keeps its value as exported_LABEL. Push gives up after 10 seconds.
func Push(ctx context.Context, address string, gatherer prometheus.Gatherer) error {
	group, err := gateway.Parse(address)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, pushTimeout)
	defer cancel()
	if err = group.Replace(ctx, gatherer); errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("no answer in time: %w", context.DeadlineExceeded)
	}
	if err != nil {
		return fmt.Errorf("pushing to %s: %w", group.URL, err)
	}
	return nil
}

// CheckPushAddress tells whether [Push] can use address, so that a mistake shows
// before a long run. It contacts nobody.
func CheckPushAddress(address string) error {
	_, err := gateway.Parse(address)
	return err
}
