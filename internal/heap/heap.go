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
	"sync/atomic"
)

// allowance is the garbage that a heap may always have.
const allowance = 96 << 20

var (
	limited atomic.Bool
	// building counts the calls of Build under way.
	building atomic.Int32
	setting  sync.Mutex
)

// LimitGarbage sets the collector's target for the rest of the process, unless
// the user has set GOGC. It is for programs, and not for libraries.
func LimitGarbage() {
	if os.Getenv("GOGC") == "" && !limited.Swap(true) {
		adjust()
	}
}

// Build runs a stage of a set-up that keeps nearly all that it allocates until
// it ends. Collecting early would only cost time there. If LimitGarbage is in
// force, a large heap is handed back to the system before the stage, since
// the gaps that earlier garbage leaves are of little use to it.
func Build(stage func()) {
	if limited.Load() {
		if live() > allowance {
			debug.FreeOSMemory()
		}
		building.Add(1)
		setTarget()
		defer setTarget()
		defer building.Add(-1)
	}
	stage()
}

// live returns the bytes that the last collection found in use.
func live() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// adjust sets the target, and runs again after the next collection.
func adjust() {
	setTarget()
	// An object with a pointer is allocated on its own, and so is collected in the next cycle.
	runtime.AddCleanup(new(*int), func(struct{}) { adjust() }, struct{}{})
}

// setTarget allows as much garbage as Go does, up to the allowance or a share of the live heap.
func setTarget() {
	const usual, share = 100, 5
	setting.Lock()
	defer setting.Unlock()
	percent := min(usual, max(share, 100*allowance/max(live(), 1)))
	if building.Load() > 0 {
		percent = usual
	}
	debug.SetGCPercent(int(percent))
}
