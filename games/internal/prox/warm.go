package prox

// resume starts a search from the constraints that were active when the last one
// ended, whose factors are at hand. It solves for the point and the multipliers
// with those constraints held, and releases each whose multiplier is out of range,
// until none is. Near an equilibrium that point is usually the answer.
func (p *polyhedron) resume(v []float64, t float64) {
	for k := range p.constraints {
		p.constraints[k].implied = false
	}
	for a := range v {
		c := &p.constraints[a]
		// A free variable stays on its side of the kink.
		positive := c.multiplier > 0 || c.multiplier == 0 && (p.x[a] > 0 || p.x[a] == 0 && c.upper > 0)
		c.weight = p.weight(a, t)
		if c.multiplier = c.weight; !positive {
			c.multiplier = -c.weight
		}
	}
	for released := true; released; released = p.releaseOutOfRange() {
		p.holdActive(v)
	}
	p.basis.refine(p.x)
}

// holdActive sets x and the multipliers of the active constraints so that those hold.
func (p *polyhedron) holdActive(v []float64) {
	for a, start := range v {
		if c := &p.constraints[a]; c.active {
			c.multiplier = start - c.point
		} else {
			p.x[a] = start - c.multiplier
		}
	}
	multipliers := p.basis.project(p.x)
	p.basis.backSubstitute(multipliers)
	for j, row := range p.basis.active {
		p.constraints[len(v)+row].multiplier = multipliers[j]
		for _, e := range p.basis.normals[row] {
			if c := &p.constraints[e.index]; c.active {
				c.multiplier -= float64(multipliers[j] * e.value)
			}
		}
	}
}

// releaseOutOfRange releases the active constraints whose multipliers have passed
// a limit, and reports whether there were any.
func (p *polyhedron) releaseOutOfRange() (released bool) {
	for k := range p.constraints {
		c := &p.constraints[k]
		if !c.active {
			continue
		}
		if allowed := Clip(c.multiplier, c.limit(-1), c.limit(1)); allowed != c.multiplier {
			c.multiplier, released = allowed, true
			p.basis.release(k)
		}
	}
	return released
}
