package cli

import (
	"context"
	"fmt"
	"os"
	"sync"
	"time"
)

// exitGrace is how long a command may take to end by itself after a signal.
const exitGrace = 1500 * time.Millisecond

type exitLockKey struct{}

// exitSoonAfter ends the process shortly after ctx does, since reading a file or
// factorising a matrix cannot be cancelled.
func exitSoonAfter(ctx context.Context) context.Context {
	lock := new(sync.Mutex)
	context.AfterFunc(ctx, func() {
		time.Sleep(exitGrace)
		if !lock.TryLock() {
			// The holder ends the command once its result is safe.
			return
		}
		fmt.Fprintln(os.Stderr, "interrupted")
		os.Exit(exitInterrupted)
	})
	return context.WithValue(ctx, exitLockKey{}, lock)
}

// delayExit keeps a signal from ending the process until release is called. It
// is for work that heeds ctx, and then has a result to print or store.
func delayExit(ctx context.Context) (release func()) {
	lock, ok := ctx.Value(exitLockKey{}).(*sync.Mutex)
	if !ok {
		return func() {}
	}
	lock.Lock()
	return lock.Unlock
}
