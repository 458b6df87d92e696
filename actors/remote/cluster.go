package remote

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/gnesim/gnesim/actors/remote/internal/channel"
	"github.com/gnesim/gnesim/actors/remote/internal/wire"
	"github.com/gnesim/gnesim/internal/arithmetic"
	"github.com/gnesim/gnesim/internal/input"
)

const workersFlag = "--workers"

// Cluster is a coordinator's connections to its workers. It listens nowhere.
type Cluster []*Member

// Member is one worker of a cluster. It is safe for concurrent use.
type Member struct {
	address  string
	conn     *grpc.ClientConn
	greeting wire.Greeting
	// loss spares later calls the wait for a worker that is known to be gone.
	loss atomic.Pointer[error]
}

// Dial connects to workers, all of which must answer.
func Dial(ctx context.Context, addresses []string, files TLS) (cluster Cluster, err error) {
	security, err := files.load()
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			cluster.Close()
			cluster = nil
		}
	}()
	for _, address := range addresses {
		m := new(Member)
		if m.address, err = channel.Dialable(address); err != nil {
			return cluster, input.Under(workersFlag, err)
		}
		if slices.ContainsFunc(cluster, func(other *Member) bool { return other.address == m.address }) {
			return cluster, input.Errorf(workersFlag, "%s is listed twice", m.address)
		}
		if m.conn, err = grpc.NewClient(channel.Target(m.address, ""), channel.DialOptions(security)...); err != nil {
			return cluster, input.Under(workersFlag, err)
		}
		cluster = append(cluster, m)
	}
	return cluster, cluster.greet(ctx)
}

func (c Cluster) greet(ctx context.Context) error {
	errs := make([]error, len(c))
	var greetings sync.WaitGroup
	for k, m := range c {
		greetings.Go(func() { errs[k] = m.greet(ctx) })
	}
	greetings.Wait()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err := errors.Join(errs...); err != nil {
		return err
	}
	seen := make(map[string]string)
	for _, m := range c {
		if other, twice := seen[m.greeting.Id]; twice {
			return input.Errorf(workersFlag, "%s and %s are one worker, listed twice", other, m.address)
		}
		seen[m.greeting.Id] = m.address
	}
	return nil
}

func (m *Member) greet(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, channel.Patience)
	defer cancel()
	if err := m.conn.Invoke(ctx, wire.Greet, new(wire.Empty), &m.greeting); err != nil {
		return fmt.Errorf("cannot reach worker %s: %s", m.address, channel.ExplainDial(err))
	}
	if m.greeting.Protocol != wire.Protocol {
		return fmt.Errorf("worker %s speaks protocol version %d, not %d: use the same gnesim everywhere", m.address, m.greeting.Protocol, wire.Protocol)
	}
	return nil
}

// Close hangs up, which breaks off whatever the workers still do for this coordinator.
func (c Cluster) Close() {
	for _, m := range c {
		_ = m.conn.Close() // It fails only if it is closed already.
	}
}

// Notices tells of the workers whose results may differ from this process's.
func (c Cluster) Notices() []string {
	var notices []string
	for _, m := range c {
		if own := build(); m.greeting.Build != own {
			notices = append(notices, fmt.Sprintf("worker %s is %q and this is %q, so the result may differ from a local run's", m.address, m.greeting.Build, own))
		}
		if difference := arithmetic.Difference(m.greeting.Arithmetic); difference != "" {
			notices = append(notices, fmt.Sprintf("worker %s rounds differently, so the result may differ from a local run's: %s", m.address, difference))
		}
	}
	return notices
}

// Cores returns how many jobs the worker can do at a time.
func (m *Member) Cores() int {
	const most = 1024
	return int(min(max(m.greeting.Cores, 1), most))
}

// Do has the worker's Host carry out a job.
func (m *Member) Do(ctx context.Context, job []byte) (outcome []byte, err error) {
	if loss := m.loss.Load(); loss != nil {
		return nil, *loss
	}
	reply := new(wire.Outcome)
	err = m.conn.Invoke(ctx, wire.Do, &wire.Job{Payload: job}, reply)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case status.Code(err) == codes.ResourceExhausted:
		return nil, fmt.Errorf("worker %s: the run or its result is too large to send", m.address)
	case err != nil:
		return nil, m.lost(channel.ExplainBreak(err))
	case reply.Failure != nil:
		return reply.Payload, m.failed(reply.Failure)
	}
	return reply.Payload, nil
}

// CheckSolver says so if the worker's program lacks a solver. An empty name asks for none.
func (m *Member) CheckSolver(name string) error {
	if name == "" || slices.Contains(m.greeting.Solvers, name) {
		return nil
	}
	return input.Errorf(workersFlag, "worker %s has no solver %s, only %s: start it from a program that registers that solver",
		m.address, name, strings.Join(m.greeting.Solvers, ", "))
}

func (m *Member) lost(cause string) error {
	err := fmt.Errorf("worker %s %w: %s", m.address, ErrLost, cause)
	m.loss.CompareAndSwap(nil, &err)
	return err
}

func (m *Member) failed(failure *wire.Failure) error {
	err := fmt.Errorf("worker %s: %s", m.address, failure.Cause)
	if failure.BadInput {
		return input.Under("", err)
	}
	return err
}
