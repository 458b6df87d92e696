// Package interrupt lets a caller stop waiting for work that cannot be cancelled.
package interrupt

import (
	"context"
	"time"
)

// grace lets work that heeds the context end by itself, and leave no goroutine.
const grace = 250 * time.Millisecond

type outcome[T any] struct {
	value    T
	err      error
	panicked any
}

// Do returns the result of work, or ctx's error soon after ctx ends. The work
// then goes on unseen, and discard, which may be nil, gets what it makes.
func Do[T any](ctx context.Context, work func() (T, error), discard func(T)) (T, error) {
	if ctx.Done() == nil {
		return work()
	}
	done := make(chan outcome[T], 1)
	go func() {
		var o outcome[T]
		defer func() {
			o.panicked = recover()
			done <- o
		}()
		o.value, o.err = work()
	}()
	select {
	case o := <-done:
		return o.result()
	case <-ctx.Done():
	}
	select {
	case o := <-done:
		return o.result()
	case <-time.After(grace):
	}
	go func() {
		if o := <-done; o.err == nil && o.panicked == nil && discard != nil {
			discard(o.value)
		}
	}()
	var none T
	return none, ctx.Err()
}

// result passes a panic on to the caller, who may be able to explain it.
func (o outcome[T]) result() (T, error) {
	if o.panicked != nil {
		panic(o.panicked)
	}
	return o.value, o.err
}
