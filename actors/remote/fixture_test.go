package remote_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/actors/remote"
	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/clustertest"
	"github.com/gnesim/gnesim/solvers"
	"github.com/gnesim/gnesim/topology"
)

// The workers of all tests. Proto.Actor overwrites gRPC's logger whenever one
// starts, which races with any gRPC call of the process, so they start here.
var (
	plain, secured []string
	certificates   remote.TLS
	// proxied advertises a proxy, so that its peers' links can be cut.
	proxied string
	detour  proxy
	hosts   host
)

// patience bounds every wait, so that a hang fails its test. It is no speed target.
const patience = time.Minute

func TestMain(m *testing.M) {
	dir := must(os.MkdirTemp("", "certificates"))
	certificates = must(clustertest.Certify(dir))
	var workers []*remote.Worker
	var probes []net.Conn
	start := func(port remote.Port) string {
		port.Listen = ":0"
		var host remote.Host = &hosts
		if port.TLS != (remote.TLS{}) {
			// These workers have only the methods of a Host, and not those of a ShareHost.
			host = struct{ remote.Host }{host}
		}
		w := must(remote.Listen(port, host))
		workers, probes = append(workers, w), append(probes, awaitServing(w.Address(), port.TLS))
		return w.Address()
	}
	for range 3 {
		plain = append(plain, start(remote.Port{}))
	}
	for range 2 {
		secured = append(secured, start(remote.Port{TLS: certificates}))
	}
	detour.listener = must(net.Listen("tcp", "127.0.0.1:0"))
	proxied = start(remote.Port{Advertise: detour.listener.Addr().String()})
	go detour.forward(proxied)
	for _, probe := range probes {
		hangUp(probe)
	}

	status := m.Run()
	for _, w := range workers {
		w.Close()
	}
	if err := errors.Join(detour.listener.Close(), os.RemoveAll(dir), settle(func() error { return goleak.Find() })); err != nil {
		log.Fatal(err)
	}
	os.Exit(status)
}

// awaitServing reads a server's first byte, after which it has done with the logger.
func awaitServing(address string, files remote.TLS) net.Conn {
	conn := must(net.Dial("tcp", address))
	if files != (remote.TLS{}) {
		conn = overTLS(conn, files)
	}
	must(conn.Read(make([]byte, 1)))
	return conn
}

// hangUp makes a server use the logger again. The race detector orders that after
// the last start only if the server has read something since: a bare close is not enough.
func hangUp(probe net.Conn) {
	must(probe.Write([]byte{0}))
	_ = probe.Close()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// settle waits for a check to pass.
func settle(check func() error) (err error) {
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if err = check(); err == nil {
			break
		}
	}
	return err
}

// script is the scenario of these tests.
type script struct {
	// Solver is a built-in one, or else Width asks for gossip.
	Solver  string
	Players int
	Graph   string
	Model   delays.Model
	Width   int
	// Panicker, counted from 1, panics in its third step.
	Panicker int
	// Whole has each worker build all players, and so need no other to get ready.
	Whole bool
}

func (s script) config() solvers.Config {
	game := must(games.Preset{Name: "charging", Players: s.Players, Markets: 2, Seed: 1}.Build())
	graph := must(topology.Spec{Type: s.Graph}.Build(s.Players, 1, nil))
	c := solvers.Config{Game: game, Graph: graph, Seed: 1, Start: game.Start(), Batch: solvers.Batch{Base: 2}, Halt: new(atomic.Bool)}
	if s.Width > 0 {
		c.Method = new(clustertest.Gossip{Name: "gossip", Width: s.Width, OnStep: func(player, steps int) {
			if player+1 == s.Panicker && steps == 2 {
				panic("out of ideas")
			}
		}}.Method())
		return c
	}
	c.Method, _ = solvers.Lookup(s.Solver)
	c.Steps, c.Lossy = solvers.Steps{}, c.Method.Exchanges == 0 && s.Model.Faults.Lossy()
	for _, key := range c.Method.Keys {
		c.Steps[key.Name] = []float64{0.05}
	}
	return c
}

func (s script) run(c solvers.Config) actors.Run {
	return actors.Run{Team: must(solvers.NewTeam(c)), Model: &s.Model, Seed: 1}
}

func (s script) split() remote.Split {
	c := s.config()
	return remote.Split{Scenario: must(json.Marshal(s)), Solver: solvers.Names()[0], Game: c.Game, Graph: c.Graph, Halt: c.Halt}
}

// host counts the parts that it has built, and those not yet freed.
type host struct{ built, held atomic.Int64 }

func (h *host) Cast(scenario []byte, _ []bool) (*remote.Part, error) {
	return h.Build(remote.Share{Scenario: scenario})
}

func (h *host) Build(share remote.Share) (*remote.Part, error) {
	var s script
	if err := json.Unmarshal(share.Scenario, &s); err != nil {
		return nil, err
	}
	c := s.config()
	if !s.Whole {
		c.Hosted, c.Connect = share.Hosted, share.Connect
	}
	part := &remote.Part{Run: s.run(c), Halt: c.Halt, Observe: func(*actors.Snapshot) {}, End: func(error) { h.held.Add(-1) }}
	h.built.Add(1)
	h.held.Add(1)
	return part, nil
}

func (h *host) Do(ctx context.Context, job []byte) ([]byte, error) {
	h.built.Add(1)
	h.held.Add(1)
	defer h.held.Add(-1)
	switch string(job) {
	case "panic":
		panic("a bad job")
	case "fail":
		return []byte("so far"), errors.New("it went wrong")
	case "wait":
		<-ctx.Done()
	}
	return job, nil
}

// awaitHeld waits until the workers hold so many parts and jobs.
func awaitHeld(t testing.TB, want int64) {
	t.Helper()
	err := settle(func() error {
		if held := hosts.held.Load(); held != want {
			return fmt.Errorf("the workers hold %d runs, want %d", held, want)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func dial(t testing.TB, files remote.TLS, addresses ...string) remote.Cluster {
	t.Helper()
	cluster, err := remote.Dial(t.Context(), addresses, files)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(cluster.Close)
	return cluster
}

func begin(t testing.TB, cluster remote.Cluster, split remote.Split) actors.Engine {
	t.Helper()
	engine, _, err := cluster.Start(t.Context(), split)
	if err != nil {
		t.Fatal(err)
	}
	return engine
}

func mustSay(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Fatalf("the error is %v, want %q in it", err, word)
		}
	}
}

// proxy forwards connections, and counts the bytes toward the server.
type proxy struct {
	listener net.Listener
	bytes    atomic.Int64

	mutex   sync.Mutex
	conns   []net.Conn
	refuses bool
}

func (p *proxy) forward(address string) {
	for {
		client, err := p.listener.Accept()
		if err != nil {
			return
		}
		server := must(net.Dial("tcp", address))
		p.mutex.Lock()
		p.conns = append(p.conns, client, server)
		refuses := p.refuses
		p.mutex.Unlock()
		if refuses {
			p.cut(true)
		}
		pipe := func(to net.Conn, from io.Reader) {
			_, _ = io.Copy(to, from)
			_ = to.Close()
		}
		go pipe(server, io.TeeReader(client, p))
		go pipe(client, server)
	}
}

func (p *proxy) Write(data []byte) (int, error) {
	p.bytes.Add(int64(len(data)))
	return len(data), nil
}

// cut closes all connections, and says whether to close those to come.
func (p *proxy) cut(refuse bool) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, conn := range p.conns {
		_ = conn.Close()
	}
	p.conns, p.refuses = nil, refuse
}
