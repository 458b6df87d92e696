package solvers

import (
	"errors"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/vector"
	"github.com/gnesim/gnesim/mailbox"
)

var adagnes = Method{
	Name: "adagnes", Keys: []Key{{keyPrimal, true}, {keyDual, true}, {keyAux, false}, {keyRelax, false}},
	Fits: onlyEqualities, Auto: autoADAGNES, New: newADAGNES, twoHops: true,
}

func onlyEqualities(game *games.Game) error {
	if game.Inequalities() > 0 {
		return errors.New("takes only equality rows, and this game has inequality rows")
	}
	return nil
}

// adagnesPlayer is a reconstruction of Yi and Pavel's solver: the dual-first
// splitting with edge variables.
type adagnesPlayer struct {
	informed
	// use is A_i x_i, as published.
	use []float64
	// These lists have an entry for i, and then one for each neighbour j > i.
	// reflected is 2p_j − λ̂_j.
	lambdas, uses, reflected [][]float64
	edges                    []edgesAt
	duals                    []float64
	// sigmaSteps is −ηδ·w for each owned edge.
	sigma      [][]float64
	sigmaSteps []float64
	scratch    []float64
}

func newADAGNES(s *Setup) Player {
	owned, rows := s.firstOwned(), s.Local.Rows()
	predicted := append([]int{s.Index}, s.Neighbours[owned:]...)
	p := &adagnesPlayer{
		informed:   newInformed(s, 0),
		use:        s.Mailbox.Publish(mailbox.Topic{ID: topicUse}, rows),
		lambdas:    s.Mailbox.Subscribe(multiplierTopic(0), predicted),
		uses:       s.Mailbox.Subscribe(mailbox.Topic{ID: topicUse}, predicted),
		sigma:      publishEdges(s),
		sigmaSteps: scaled(-s.Step(keyRelax)*s.Step(keyAux), s.Weights[owned:]),
		scratch:    make([]float64, rows),
	}
	// The method has i know these neighbours' edges and dual steps.
	for _, j := range predicted {
		neighbours, _ := s.config.Graph.Neighbours(j)
		p.edges = append(p.edges, subscribeEdges(s, j, neighbours))
		p.duals = append(p.duals, s.config.Steps.at(keyDual, j))
		p.reflected = append(p.reflected, make([]float64, rows))
	}
	p.publishUse()
	return p
}

// Step takes
//
//	p_j = λ̂_j + ε_j (A_j x̂_j − b_j − (Vᵀσ̂)_j)   for j = i and each neighbour j > i
//	x̃ = prox(x_i − τ (F_i(x_i, x̂) + A_iᵀ (2p_i − λ_i)); τ)
//	σ_l += η δ (V(2p − λ̂))_l   for each edge l that i owns
//	x_i += η (x̃ − x_i);   λ_i += η (p_i − λ_i)
func (p *adagnesPlayer) Step(int) {
	for k, reflected := range p.reflected {
		vector.Sum(reflected, p.edges[k].sigma, p.edges[k].signs)
		for r, aux := range reflected {
			reflected[r] = p.lambdas[k][r] + 2*p.duals[k]*(p.uses[k][r]-p.local.share[r]-aux)
		}
	}
	own := p.reflected[0]
	p.descend(own)
	vector.Scatter(p.scratch, own, p.reflected[1:], p.sigmaSteps, p.sigma)
	for r := range own {
		p.lambdaTilde[r] = (own[r] + p.lambda[r]) / 2
	}
	p.settle()
	p.publishUse()
}

func (p *adagnesPlayer) publishUse() {
	clear(p.use)
	p.local.addUse(p.use, 1, p.x, 0, p.x)
}

func (p *adagnesPlayer) State() State { return p.state(len(p.sigma)) }
