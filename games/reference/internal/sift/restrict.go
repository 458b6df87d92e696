package sift

import (
	"math"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// restrict returns the problem in the kept variables, with the others frozen at x.
func (s *sifter) restrict() *problem.Problem {
	p, part := s.p, &problem.Problem{Shared: s.p.Shared, Done: s.p.Done}
	place, frozen := make([]int, p.Size()), make([]float64, p.Size())
	for j, kept := range s.kept {
		if place[j] = part.Size(); !kept {
			frozen[j] = s.x[j]
			continue
		}
		part.Lower, part.Upper, part.Start = append(part.Lower, p.Lower[j]), append(part.Upper, p.Upper[j]), append(part.Start, p.Start[j])
		part.Q, part.Diagonal = append(part.Q, p.Q[j]), append(part.Diagonal, p.Diagonal[j])
		if p.L1 != nil {
			part.L1 = append(part.L1, p.L1[j])
		}
	}
	addRow := func(r int) (use float64) {
		index, value := p.Rows.Row(r)
		for k, j := range index {
			if s.kept[j] {
				part.Rows.Add(place[j], value[k])
			}
		}
		part.Rows.EndRow()
		use, size := p.Rows.Dot(r, frozen)
		room := p.Bound[r] - use
		if math.Abs(room) <= problem.Rounding*size {
			room = 0
		}
		part.Bound = append(part.Bound, room)
		part.Equality = append(part.Equality, p.Equality[r])
		return use
	}
	for r, slope := range p.Slope {
		use := addRow(r)
		part.Rows.Spread(part.Q, r, slope*use)
		part.Slope = append(part.Slope, slope)
	}
	for _, b := range p.Blocks {
		block := problem.Block{From: place[b.From], To: place[b.To-1], FirstRow: len(part.Bound)}
		if s.kept[b.To-1] {
			block.To++
		}
		if block.To > block.From {
			for r := b.FirstRow; r < b.EndRow; r++ {
				addRow(r)
			}
			block.EndRow = len(part.Bound)
			part.Blocks = append(part.Blocks, block)
		}
	}
	return part
}
