package clustertest

import (
	"math"

	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/solvers"
)

// Gossip is a solver that solves nothing. Each number of a post depends on that
// number in the neighbours' posts, so that none can be lost or moved unnoticed.
type Gossip struct {
	Name string
	// Width is the length of a post, and of the estimate in a report.
	Width int
	// OnSetup and OnStep, if set, are called with a player's index, and its steps so far.
	OnSetup func(player int)
	OnStep  func(player, steps int)
}

// Method returns the solver, which has one exchange a round.
func (g Gossip) Method() solvers.Method {
	return solvers.Method{
		Name: g.Name, Exchanges: 1, New: g.newPlayer,
		Auto: func(*solvers.Problem) (solvers.Steps, error) { return solvers.Steps{}, nil },
	}
}

type gossiper struct {
	Gossip
	index, steps int
	state        solvers.State
	heard        [][]float64
}

func (g Gossip) newPlayer(s *solvers.Setup) solvers.Player {
	if g.OnSetup != nil {
		g.OnSetup(s.Index)
	}
	post := s.Mailbox.Publish(mailbox.Topic{}, g.Width)
	for k := range post {
		post[k] = float64(s.Index+1) / float64(k+2)
	}
	return &gossiper{
		Gossip: g, index: s.Index, heard: s.Mailbox.Subscribe(mailbox.Topic{}, s.Neighbours),
		state: solvers.State{X: make([]float64, s.Local.Size()), Multiplier: make([]float64, s.Local.Rows()), Estimate: post},
	}
}

func (p *gossiper) Step(int) {
	if p.OnStep != nil {
		p.OnStep(p.index, p.steps)
	}
	p.steps++
	post, sum := p.state.Estimate, 0.0
	for k := range post {
		for _, heard := range p.heard {
			post[k] += 1.7 * heard[k]
		}
		post[k] -= math.Floor(post[k])
		sum += post[k]
	}
	p.state.X[0] = sum / float64(len(post))
}

func (p *gossiper) State() solvers.State { return p.state }
