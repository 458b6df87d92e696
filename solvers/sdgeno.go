package solvers

import "github.com/gnesim/gnesim/internal/vector"

var sdGENO = Method{Name: "sd-geno", Exchanges: 1, Keys: genoKeys, Auto: autoGENO, Theory: theoryGENO, New: newSDGENO}

type sdGENOPlayer struct {
	geno
	z, zNext []float64
}

func newSDGENO(s *Setup) Player {
	p := &sdGENOPlayer{geno: newGENO(s)}
	vectors(s.Local.Rows(), &p.z, &p.zNext)
	return p
}

// Step is geno.update with z_i as the auxiliary term, and
//
//	z_i += η ρ δ (Lλ)_i
func (p *sdGENOPlayer) Step(int) {
	vector.Laplacian(p.disagreement, p.lambda, p.lambdas, p.weights)
	for r, gap := range p.disagreement {
		p.zNext[r] = p.z[r] + p.auxStep*gap
	}
	p.update(p.z)
	p.z, p.zNext = p.zNext, p.z
}

func (p *sdGENOPlayer) State() State { return p.state(1) }
