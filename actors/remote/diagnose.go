package remote

import (
	"context"
	"fmt"
	"time"

	"github.com/gnesim/gnesim/actors/remote/internal/channel"
	"github.com/gnesim/gnesim/actors/remote/internal/wire"
)

// diagnose finds whom to blame for a failure. A worker that dies breaks its
// peers' links, and their complaint may be the first to arrive.
func (e *engine) diagnose(witness *workerPart, failure *wire.Failure) error {
	if failure.Peer == nil || *failure.Peer >= uint32(len(e.parts)) {
		return witness.failed(failure)
	}
	// With the silence that broke the link, this stays within 20 s.
	const patience = 3 * time.Second
	ctx, cancel := context.WithTimeout(e.ctx, patience)
	defer cancel()
	suspect := e.parts[*failure.Peer]
	// A witness that is shutting down may have cut the link itself.
	for _, p := range []*workerPart{suspect, witness} {
		greeting := new(wire.Greeting)
		switch err := p.conn.Invoke(ctx, wire.Greet, new(wire.Empty), greeting); {
		case e.ctx.Err() != nil:
			return context.Cause(e.ctx)
		case err != nil:
			return p.lost(channel.ExplainBreak(err))
		case greeting.Id != p.greeting.Id:
			return p.lost("it was restarted")
		}
	}
	if e.linked.Load() {
		return fmt.Errorf("the link between workers %s and %s broke: %s", witness.address, suspect.address, failure.Cause)
	}
	return fmt.Errorf("worker %s cannot reach worker %s at %s: %s; a worker's --advertise tells its peers where to dial",
		witness.address, suspect.address, suspect.peerAddress(), failure.Cause)
}
