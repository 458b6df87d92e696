package rulefile

import (
	"fmt"
	"slices"

	"github.com/gnesim/gnesim/experiment/internal/rulefile/script"
	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/solvers"
)

// mail joins a player's fields to its mailbox.
type mail struct {
	// decision is the copy of me.x that is reported, and under full information sent.
	decision []float64
	// rivals holds the decisions that the gradient reads: as received under full
	// information, and otherwise those of the last call, for the players in rivalList.
	rivals    [][]float64
	rivalList []int
	// ports has an entry for each of the rule's channels.
	ports []port
	// outlets is nil unless the rule can withhold.
	outlets []outlet
}

// port is one player's end of a channel.
type port struct {
	*channel
	shape shape
	// sources holds the field of me, or that of each edge.
	sources []*field
	// totals is an accumulator's running sum for each neighbour, and taken how much of
	// each neighbour's is already in the field. Sums survive a lost or withheld write.
	totals, taken [][]float64
	// topics has an entry for each of the channel's exchanges.
	topics []topic
}

// topic is a channel in one exchange.
type topic struct {
	// sent has one entry for all neighbours, or one for each.
	sent, received [][]float64
	stamps         mailbox.Stamps
}

type outlet struct {
	*mailbox.Outlet
	name     string
	exchange int
}

// declareMail publishes what start has left in the fields that are sent.
func (p *player) declareMail() error {
	s := p.setup
	if p.rule.information == solvers.NoEstimate {
		decision := mailbox.Topic{Exchange: max(p.rule.exchanges, 1) - 1}
		p.decision, p.rivals = s.Mailbox.Publish(decision, s.Local.Size()), s.SubscribeRivals(decision)
		p.addOutlet("x", decision)
	} else {
		p.decision = make([]float64, s.Local.Size())
	}
	p.ports = make([]port, len(p.rule.channels))
	for k := range p.ports {
		port := &p.ports[k]
		port.channel = &p.rule.channels[k]
		if err := p.findSources(port); err != nil {
			return p.rule.blame(string(port.kind), "player %d: %s holds %q, %w", s.Index+1, port.kind, port.name, err)
		}
		if port.kind == accumulator {
			port.totals, port.taken = matrix(len(s.Neighbours), port.shape.size), matrix(len(s.Neighbours), port.shape.size)
		}
		for _, exchange := range port.exchanges {
			port.topics = append(port.topics, p.declareTopic(port, mailbox.Topic{ID: 1 + k, Exchange: exchange}))
		}
	}
	for exchange := range max(p.rule.exchanges, 1) {
		p.send(exchange)
	}
	return nil
}

func matrix(rows, columns int) [][]float64 {
	m := make([][]float64, rows)
	for k := range m {
		m[k] = make([]float64, columns)
	}
	return m
}

// findSources fixes the shape of the fields that a port sends.
func (p *player) findSources(port *port) error {
	owner := "me"
	if port.kind == perEdge {
		owner = "n.edge"
		for k := range p.neighbours {
			port.sources = append(port.sources, p.neighbours[k].edge.fields.find(port.name))
		}
	} else {
		port.sources = []*field{p.fields.find(port.name)}
	}
	for k, source := range port.sources {
		if source == nil && port.kind == perEdge {
			return fmt.Errorf("but start does not set n.edge.%s for every neighbour", port.name)
		} else if source == nil {
			return fmt.Errorf("but start does not set me.%s", port.name)
		}
		if err := source.fixShape(p.machine); err != nil {
			return fmt.Errorf("so %s.%s %w", owner, port.name, err)
		}
		if k > 0 && *source.shape != port.shape {
			return fmt.Errorf("but it is %s on one edge and %s on another", port.shape, *source.shape)
		}
		port.shape = *source.shape
	}
	return nil
}

func (p *player) declareTopic(port *port, name mailbox.Topic) topic {
	box, neighbours := p.setup.Mailbox, p.setup.Neighbours
	t := topic{received: box.Subscribe(name, neighbours)}
	if port.kind == broadcast {
		t.sent = [][]float64{box.Publish(name, port.shape.size)}
	} else {
		t.sent = p.setup.PublishEdges(name, port.shape.size)
	}
	if len(port.exchanges) > 1 || p.rule.readsFresh {
		t.stamps = box.Stamps(name, neighbours)
	}
	p.addOutlet(port.name, name)
	return t
}

// addOutlet lets a topic be withheld, if the rule ever asks for that. It costs a copy per link.
func (p *player) addOutlet(name string, topic mailbox.Topic) {
	if p.rule.withholds {
		p.outlets = append(p.outlets, outlet{p.setup.Mailbox.Optional(topic), name, topic.Exchange})
	}
}

// send fills the post of an exchange.
func (p *player) send(exchange int) {
	copy(p.decision, p.x.numbers())
	for k := range p.ports {
		port := &p.ports[k]
		at := slices.Index(port.exchanges, exchange)
		if at < 0 {
			continue
		}
		for j, sent := range port.topics[at].sent {
			if port.kind == accumulator {
				copy(sent, port.totals[j])
			} else {
				port.sources[j].copyTo(sent)
			}
		}
	}
}

// receive brings me up to date before a step.
func (p *player) receive() {
	// A change of the game may have moved the decision into new bounds.
	if !slices.Equal(p.decision, p.x.numbers()) {
		p.x.value = p.machine.Copy(p.decision)
	}
	for k := range p.ports {
		if p.ports[k].kind == accumulator {
			p.accumulate(&p.ports[k])
		}
	}
	if !p.rule.readsFresh {
		return
	}
	for j := range p.neighbours {
		// Stamps only rise, so their sum changes just when one of them does.
		n, sum := &p.neighbours[j], int64(0)
		for k := range p.ports {
			for _, t := range p.ports[k].topics {
				sum += t.stamps.At(j) + 1
			}
		}
		n.fresh, n.stamps = sum != n.stamps, sum
	}
}

// accumulate adds to a field of me what the neighbours have added since the last step.
func (p *player) accumulate(port *port) {
	sum := make([]float64, port.shape.size)
	port.sources[0].copyTo(sum)
	for j, taken := range port.taken {
		total := port.latest(j)
		if len(total) != len(taken) {
			p.fail(&script.Fault{At: p.rule.assigned[string(accumulator)], Message: fmt.Sprintf(
				"me.%s has length %d here and %d at player %d", port.name, len(taken), len(total), p.setup.Neighbours[j]+1)})
		}
		for r := range taken {
			sum[r], taken[r] = sum[r]+(total[r]-taken[r]), total[r]
		}
	}
	port.sources[0].value = port.shape.valueOf(p.machine, sum)
}

// latest returns what was last received from neighbour j, in whichever exchange.
func (port *port) latest(j int) []float64 {
	newest := &port.topics[0]
	for k := 1; k < len(port.topics); k++ {
		if port.topics[k].stamps.At(j) >= newest.stamps.At(j) {
			newest = &port.topics[k]
		}
	}
	return newest.received[j]
}
