package prox

import (
	"math"
	"slices"
)

// dependence is the relative size below which part of a normal is put down to rounding.
const dependence = 1e-13

// basis factors the active rows, restricted to the variables that are not held at
// a bound or kink, as QR. Held variables thus cost no linear algebra.
type basis struct {
	rows []Row
	// normals holds each row's nonzero coefficients.
	normals     []sparse
	constraints []constraint
	size        int
	// active lists the active rows. Row active[j] has the norm length[j], and is
	// diagonal[j]·q[j] + Σ_{i < j} r[j][i]·q[i].
	active           []int
	q, r             []sparse
	diagonal, length []float64
	// factored counts the leading rows whose factors are up to date.
	factored int

	// remainder and largestShare are results of split.
	remainder    []float64
	largestShare float64

	// perVariable and perRow are working memory.
	perVariable, perRow []float64
}

func newBasis(rows []Row, constraints []constraint, size int) basis {
	most := min(len(rows), size)
	b := basis{
		rows: rows, constraints: constraints, size: size,
		active: make([]int, 0, most), diagonal: make([]float64, most), length: make([]float64, most),
		remainder: make([]float64, size), perVariable: make([]float64, size), perRow: make([]float64, most),
	}
	for _, row := range rows {
		b.normals = append(b.normals, nonzeros(nil, row.Coefficients))
	}
	for j := range most {
		b.q, b.r = append(b.q, make(sparse, 0, size)), append(b.r, make(sparse, 0, j))
	}
	return b
}

func (b *basis) reset() { b.active, b.factored = b.active[:0], 0 }

func (b *basis) activate(k int) {
	b.constraints[k].active = true
	if k >= b.size {
		b.active = append(b.active, k-b.size)
	} else {
		b.invalidate(k)
	}
}

func (b *basis) release(k int) {
	b.constraints[k].active = false
	if k >= b.size {
		j := slices.Index(b.active, k-b.size)
		b.active, b.factored = slices.Delete(b.active, j, j+1), min(b.factored, j)
	} else {
		b.invalidate(k)
	}
}

// invalidate discards the factors from the first row that involves variable a.
func (b *basis) invalidate(a int) {
	for j, row := range b.active[:b.factored] {
		if b.rows[row].Coefficients[a] != 0 {
			b.factored = j
			return
		}
	}
}

func (b *basis) factor() {
	for ; b.factored < len(b.active); b.factored++ {
		j, column := b.factored, b.perVariable
		copy(column, b.rows[b.active[j]].Coefficients)
		b.length[j], b.diagonal[j] = b.orthogonalize(column, b.perRow[:j])
		b.q[j], b.r[j] = nonzeros(b.q[j][:0], column), nonzeros(b.r[j][:0], b.perRow[:j])
		for k := range b.q[j] {
			b.q[j][k].value /= b.diagonal[j]
		}
	}
}

// orthogonalize zeroes u at the held variables, and takes from it its parts along
// the first len(parts) columns of Q. It returns u's norm before and after that.
func (b *basis) orthogonalize(u, parts []float64) (before, after float64) {
	for a := range u {
		if b.constraints[a].active {
			u[a] = 0
		}
	}
	clear(parts)
	before = norm(u)
	after = before
	// Gram–Schmidt needs a second pass only if the first cancels much of u.
	for pass := 0; pass < 2 && len(parts) > 0 && (pass == 0 || after < before/2); pass++ {
		for i := range parts {
			if part, _ := b.q[i].dot(u); part != 0 {
				parts[i] += part
				b.q[i].subtractFrom(u, part)
			}
		}
		after = norm(u)
	}
	return before, after
}

func norm(u []float64) float64 {
	square, _ := dot(u, u)
	return math.Sqrt(square)
}

// backSubstitute turns the weights of the columns of Q into those of the active rows, in place.
func (b *basis) backSubstitute(weights []float64) {
	for j := len(weights) - 1; j >= 0; j-- {
		weights[j] /= b.diagonal[j]
		b.r[j].subtractFrom(weights, weights[j])
	}
}

// split writes sign times constraint k's normal as Σ share·(active normal) + remainder.
// It returns the remainder's squared norm, which is 0 if the normal depends on the active ones.
func (b *basis) split(k int, sign float64) float64 {
	b.factor()
	clear(b.remainder)
	if k < b.size {
		b.remainder[k] = sign
	} else {
		b.normals[k-b.size].subtractFrom(b.remainder, -sign)
	}
	for a, entry := range b.remainder {
		b.constraints[a].share = entry
	}
	shares := b.perRow[:len(b.active)]
	size, left := b.orthogonalize(b.remainder, shares)
	b.backSubstitute(shares)
	for j, share := range slices.Backward(shares) {
		size += float64(math.Abs(share) * b.length[j])
	}
	b.distribute(shares, size)
	if !(left > dependence*size) {
		return 0
	}
	return left * left
}

// distribute hands the active rows their shares, and the held variables what those
// rows leave over. A share that is only rounding becomes 0, lest it block a step.
func (b *basis) distribute(shares []float64, size float64) {
	noise := b.perVariable
	for a := range noise {
		noise[a] = math.Abs(b.constraints[a].share)
	}
	for j, row := range b.active {
		if math.Abs(shares[j])*b.length[j] <= dependence*size/100 {
			shares[j] = 0
		}
		b.constraints[b.size+row].share = shares[j]
		if shares[j] == 0 {
			continue
		}
		for _, e := range b.normals[row] {
			b.constraints[e.index].share -= float64(shares[j] * e.value)
			noise[e.index] += float64(size / b.length[j] * math.Abs(e.value))
		}
	}
	b.largestShare = maxAbs(shares)
	for a := range noise {
		if c := &b.constraints[a]; math.Abs(c.share) <= dependence*noise[a]/10 {
			c.share = 0
		}
	}
}

// project moves x to the nearest point at which the active constraints hold. It
// returns how far it went along each column of Q, in working memory.
func (b *basis) project(x []float64) []float64 {
	b.factor()
	for a := range x {
		if b.constraints[a].active {
			x[a] = b.constraints[a].point
		}
	}
	moves := b.perRow[:len(b.active)]
	for j, row := range b.active {
		value, _ := b.normals[row].dot(x)
		earlier, _ := b.r[j].dot(moves)
		moves[j] = (value - b.constraints[b.size+row].point - earlier) / b.diagonal[j]
	}
	for j, move := range moves {
		b.q[j].subtractFrom(x, move)
	}
	return moves
}

// refine removes the rounding by which x has left the active constraints.
func (b *basis) refine(x []float64) {
	// One pass gains some 15 digits, which is not enough only after a step from very far.
	for range 24 {
		if moves := b.project(x); !(maxAbs(moves) > 1e-6*maxAbs(x)) {
			return
		}
	}
}
