// Package remote runs the players of one run in several processes, or hands
// whole runs to them. Package experiment is the usual way in.
//
// A coordinator dials each worker and tells it over a gRPC stream when to
// advance and to report. Every worker plans the whole schedule for itself, and
// sends its players' posts straight to the workers that host a reader, through
// Proto.Actor remote on the same port. A post leaves at once if its link is idle,
// and otherwise shares a message of up to about 1 MB with those behind it.
//
// A split run starts in three stages. Each worker builds its own players and
// sends what they publish and subscribe to, which the coordinator passes to the
// others. From these declarations each numbers all links, and wires its own.
// Then the workers dial each other, and send their players' starting values.
package remote

import (
	"errors"
	"runtime/debug"
	"strings"

	"google.golang.org/grpc/credentials"

	"github.com/gnesim/gnesim/actors/remote/internal/channel"
	"github.com/gnesim/gnesim/actors/remote/internal/relay"
	"github.com/gnesim/gnesim/actors/remote/internal/wire"
	"github.com/gnesim/gnesim/internal/input"
)

// TLS names the PEM files for mutual TLS: this process's certificate and key, and
// the authority that must have signed the other side's. The zero value is plain text.
type TLS struct{ Cert, Key, CA string }

func (t TLS) load() (credentials.TransportCredentials, error) {
	return channel.Security(t.Cert, t.Key, t.CA)
}

// ErrLost is wrapped by the error about a worker that died, froze or was cut off.
var ErrLost = errors.New("is lost")

// build names the version of gnesim.
func build() string {
	version := "(unknown)"
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(info.Deps, &info.Main) {
			if module.Path == "github.com/gnesim/gnesim" {
				version = module.Version
			}
		}
	}
	return "gnesim " + version
}

// packFailure keeps nil as nil.
func packFailure(err error) *wire.Failure {
	if err == nil {
		return nil
	}
	failure := &wire.Failure{Cause: strings.ToValidUTF8(err.Error(), "?"), BadInput: input.Is(err)}
	var link *relay.LinkError
	if errors.As(err, &link) {
		failure.Peer = new(uint32(link.Peer))
	}
	return failure
}
