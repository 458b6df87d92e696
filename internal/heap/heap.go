// Package heap keeps a large run's memory near what it needs. By default Go lets
// garbage grow as large as the live heap, which doubles the peak of a game that
// takes gigabytes. Steps within one process allocate nothing, so collecting sooner
// costs time only in the set-up, and where posts pass between workers.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// LimitGarbage sets the collector's target for the rest of the process, unless
// the user has set GOGC. It is for programs, and not for libraries.
func LimitGarbage() {
	if os.Getenv("GOGC") == "" {
		start()
	}
}

var start = sync.OnceFunc(adjust)

// adjust sets the target from the live heap, and runs again after the next collection.
func adjust() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(percent(live[0].Value.Uint64()))
	// An object with a pointer is allocated on its own, and so is collected in the next cycle.
	runtime.AddCleanup(new(*int), func(struct{}) { adjust() }, struct{}{})
}

// percent allows as much garbage as Go does, up to a fixed amount or a share of the live heap.
func percent(live uint64) int {
	const amount, share = 96 << 20, 8
	return int(min(100, max(share, 100*amount/max(live, 1))))
}
