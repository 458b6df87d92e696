package interrupt

import (
	"context"
	"errors"
	"testing"
)

func TestAbandonedWorkIsDiscarded(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	finish, discarded := make(chan struct{}), make(chan int)
	_, err := Do(ctx, func() (int, error) {
		cancel()
		<-finish
		return 7, nil
	}, func(value int) { discarded <- value })
	close(finish)
	if value := <-discarded; !errors.Is(err, context.Canceled) || value != 7 {
		t.Errorf("got %v, and %d was discarded", err, value)
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "cause" {
			t.Errorf("recovered %v", cause)
		}
	}()
	_, _ = Do(t.Context(), func() (int, error) { panic("cause") }, nil)
}
