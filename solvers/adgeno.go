package solvers

import (
	"github.com/gnesim/gnesim/internal/vector"
	"github.com/gnesim/gnesim/mailbox"
)

var adGENO = Method{Name: "ad-geno", Keys: genoKeys, Auto: autoGENO, Theory: theoryGENO, New: newADGENO}

type adGENOPlayer struct {
	geno
	z, mu []float64
	// The player's own edges are those from index owned on, and ownedGap is
	// their part of (Lλ̂)_i.
	owned    int
	ownedGap []float64
	// additions go to the neighbours j > i, and received come from the others.
	additions, received [][]float64
	// On lossy links those hold running sums, and taken is how much of received
	// is already in z. It is nil on reliable links.
	taken, ones []float64
}

func newADGENO(s *Setup) Player {
	p := &adGENOPlayer{geno: newGENO(s), owned: s.firstOwned()}
	rows, topic := s.Local.Rows(), mailbox.Topic{ID: topicAux}
	vectors(rows, &p.z, &p.mu, &p.ownedGap)
	lower, higher := s.Neighbours[:p.owned], s.Neighbours[p.owned:]
	if s.Lossy {
		p.additions, p.received = s.Mailbox.PublishEach(topic, higher, rows), s.Mailbox.Subscribe(topic, lower)
		p.taken, p.ones = make([]float64, rows), ones(len(lower))
	} else {
		p.additions, p.received = s.Mailbox.AddTo(topic, higher, rows), s.Mailbox.Accumulate(topic, lower, rows)
	}
	return p
}

// Step is geno.update with z̃ as the auxiliary term:
//
//	z̃ = z_i + η δ ρ μ_i;   μ_i = 0
//	z_i = z̃ + η δ ρ Σ_{j > i} w_ij (λ_i − λ̂_j)
//	μ_j += w_ij (λ̂_j − λ_i) for each neighbour j > i, when the write arrives
func (p *adGENOPlayer) Step(int) {
	p.takeMu()
	vector.Laplacian(p.disagreement, p.lambda, p.lambdas[:p.owned], p.weights)
	vector.Scatter(p.ownedGap, p.lambda, p.lambdas[p.owned:], p.weights[p.owned:], p.additions)
	z := p.z
	zTilde, ownedGap, disagreement := p.mu[:len(z)], p.ownedGap[:len(z)], p.disagreement[:len(z)]
	for r := range z {
		zTilde[r] = z[r] + p.auxStep*zTilde[r]
		z[r] = zTilde[r] + p.auxStep*ownedGap[r]
		disagreement[r] += ownedGap[r]
	}
	p.update(zTilde)
}

// takeMu sets mu to the additions that have arrived since the last step.
func (p *adGENOPlayer) takeMu() {
	if p.taken == nil {
		vector.Drain(p.mu, p.received)
		return
	}
	vector.Sum(p.mu, p.received, p.ones)
	for r, total := range p.mu {
		p.mu[r], p.taken[r] = total-p.taken[r], total
	}
}

func (p *adGENOPlayer) State() State {
	if p.taken != nil {
		return p.state(2 + len(p.additions))
	}
	return p.state(2)
}
