package heap

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

func TestTheTargetFollowsTheLiveHeap(t *testing.T) {
	t.Setenv("GOGC", "")
	LimitGarbage()
	reaches := func(want func(percent uint64) bool) bool {
		target := []metrics.Sample{{Name: "/gc/gogc:percent"}}
		for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
			runtime.GC()
			if metrics.Read(target); want(target[0].Value.Uint64()) {
				return true
			}
		}
		return false
	}
	// Its pages are never touched, so it costs no real memory.
	large := make([]byte, 512<<20)
	if !reaches(func(percent uint64) bool { return percent < 20 }) {
		t.Error("a large heap may still double")
	}
	Build(func() {
		if !reaches(func(percent uint64) bool { return percent == 100 }) {
			t.Error("a stage that builds is still collected early")
		}
	})
	runtime.KeepAlive(large)
	if !reaches(func(percent uint64) bool { return percent == 100 }) {
		t.Error("a small heap does not get Go's default back")
	}
}
