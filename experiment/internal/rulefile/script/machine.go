package script

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// Limits on one call of a script.
const (
	// Operations is the usual limit on the interpreter's instructions. Work on
	// many numbers at once counts in proportion.
	Operations = 10_000_000
	// NumbersPerOperation is how many entries of a vector count as one operation.
	NumbersPerOperation = 4
	// BytesPerOperation is about the most memory that one operation takes.
	BytesPerOperation = 8 * NumbersPerOperation
	// longestCall ends a loop whose instructions are slower than they count.
	longestCall = 10 * time.Second
	// checkEvery is the number of operations between two looks at the limits.
	checkEvery = 256
	// printCost keeps an endless loop from printing millions of lines.
	printCost = 1000
)

// Host is what a machine needs of its owner.
type Host interface {
	// Halted tells that the call in progress is to be given up.
	Halted() bool
	// Print shows what the script printed at a place.
	Print(at syntax.Position, text string)
}

// Machine runs one copy of a program, for one goroutine at a time. Machines share
// no value that can change.
type Machine struct {
	// Globals holds the script's top-level names, frozen.
	Globals starlark.StringDict

	thread starlark.Thread
	host   Host
	limit  uint64
	// running is how long the present call has taken, up to the check at lastCheck.
	running   time.Duration
	lastCheck time.Time
	// stopped is why the present call was cancelled, or nil.
	stopped error
	// arena is nil between calls, and once the host keeps a list or the like.
	arena           *arena
	keepsContainers bool
}

const machineKey = "machine"

// Start runs a program's top level on a new machine, whose calls may take so many operations.
func (p *Program) Start(host Host, operations uint64) (*Machine, *Fault) {
	m := &Machine{host: host, limit: operations}
	m.thread.SetLocal(machineKey, m)
	m.thread.OnMaxSteps = func(*starlark.Thread) { m.check() }
	m.thread.Print = func(thread *starlark.Thread, text string) {
		thread.Steps += printCost
		host.Print(thread.CallFrame(1).Pos, text)
	}
	m.begin()
	globals, err := p.compiled.Init(&m.thread, predeclared)
	if err != nil {
		return nil, m.fault(err)
	}
	globals.Freeze()
	m.Globals = globals
	return m, nil
}

func machineOf(thread *starlark.Thread) *Machine { return thread.Local(machineKey).(*Machine) }

// Call calls a function of the script, and returns the operations that it took.
func (m *Machine) Call(function starlark.Value, args starlark.Tuple) (uint64, *Fault) {
	m.begin()
	m.takeArena()
	defer m.releaseArena()
	if _, err := starlark.Call(&m.thread, function, args, nil); err != nil {
		return 0, m.fault(err)
	}
	return m.thread.Steps, nil
}

func (m *Machine) begin() {
	m.thread.Steps, m.running, m.lastCheck = 0, 0, time.Time{}
	m.thread.SetMaxExecutionSteps(checkEvery)
}

// check cancels the call if it has passed a limit, or if the host has halted.
func (m *Machine) check() {
	now := time.Now()
	if !m.lastCheck.IsZero() {
		// A long gap is a suspended process or one large batch of samples, and no loop.
		m.running += min(now.Sub(m.lastCheck), longestCall/5)
	}
	m.lastCheck = now
	switch {
	case m.host.Halted():
		m.stopped = errors.New("halted in the middle of a step")
	case m.thread.Steps > m.limit:
		m.stopped = m.tooManyOperations()
	case m.running > longestCall:
		m.stopped = fmt.Errorf("passed the limit of %v for one call; is there an endless loop?", longestCall)
	default:
		m.thread.SetMaxExecutionSteps(m.thread.Steps + checkEvery)
		return
	}
	m.thread.Cancel(m.stopped.Error())
}

func (m *Machine) tooManyOperations() error {
	return fmt.Errorf("passed the limit of %d operations in one call; is there an endless loop, or a huge list?", m.limit)
}

// Count adds operations to the present call. It comes before the work, so that
// too large a value is refused before its memory is taken.
func (m *Machine) Count(operations uint64) error {
	if operations > m.limit || m.thread.Steps+operations > m.limit {
		return m.tooManyOperations()
	}
	m.thread.Steps += operations
	return nil
}

// Fault is an error in a running script.
type Fault struct {
	At      syntax.Position
	Message string
}

func (m *Machine) fault(err error) *Fault {
	f := &Fault{Message: err.Error()}
	if m.stopped != nil {
		f.Message = m.stopped.Error()
	}
	if strings.Contains(f.Message, "frozen") {
		f.Message += "; top-level values are constants, so keep a player's state on me"
	}
	var failed *starlark.EvalError
	if !errors.As(err, &failed) {
		return f
	}
	for depth := range failed.CallStack {
		// A built-in function has no line.
		switch at := failed.CallStack.At(depth).Pos; {
		case at.Line == 0:
		case f.At.Line == 0:
			f.At = at
		default:
			f.Message += fmt.Sprintf(" (called from line %d)", at.Line)
		}
	}
	return f
}
