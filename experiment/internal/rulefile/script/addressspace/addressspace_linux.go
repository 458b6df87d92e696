package addressspace

import (
	"bytes"
	"io"
	"log"
	"math"
	"syscall"
)

// reserved is what Starlark asks for.
const reserved = 1 << 32

func init() {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur == math.MaxUint64 {
		return
	}
	if syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: min(limit.Cur, reserved), Max: limit.Max}) != nil {
		return
	}
	filtered := &filter{log.Writer()}
	log.SetOutput(filtered)
	Restore = func() {
		// A process may always raise its soft limit again.
		_ = syscall.Setrlimit(syscall.RLIMIT_AS, &limit)
		if log.Writer() == filtered {
			log.SetOutput(filtered.out)
		}
	}
}

// filter passes on every line but Starlark's.
type filter struct{ out io.Writer }

func (f *filter) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("Starlark failed to allocate")) {
		return len(line), nil
	}
	return f.out.Write(line)
}
