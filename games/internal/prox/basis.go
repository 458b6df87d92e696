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
	rows        []Row
	constraints []constraint
	size        int
	// active lists the active rows. Row active[j] is Σ_{i ≤ j} r[j][i]·q[i], of norm length[j].
	active []int
	q, r   [][]float64
	length []float64
	// factored counts the leading rows whose factors are up to date.
	factored int

	// remainder and largestShare are results of split.
	remainder    []float64
	largestShare float64
	scratch      []float64
}

func newBasis(rows []Row, constraints []constraint, size int) basis {
	most := min(len(rows), size)
	b := basis{
		rows: rows, constraints: constraints, size: size,
		active: make([]int, 0, most), length: make([]float64, most),
		remainder: make([]float64, size), scratch: make([]float64, most),
	}
	for j := range most {
		b.q, b.r = append(b.q, make([]float64, size)), append(b.r, make([]float64, j+1))
	}
	return b
}

func (b *basis) reset() { b.active, b.factored = b.active[:0], 0 }

func (b *basis) activate(k int) {
	b.constraints[k].active = true
	if k >= b.size {
		b.active = append(b.active, k-b.size)
	} else {
		b.touch(k)
	}
}

func (b *basis) release(k int) {
	b.constraints[k].active = false
	if k >= b.size {
		j := slices.Index(b.active, k-b.size)
		b.active, b.factored = slices.Delete(b.active, j, j+1), min(b.factored, j)
	} else {
		b.touch(k)
	}
}

// touch discards the factors from the first row that involves variable a.
func (b *basis) touch(a int) {
	for j, row := range b.active[:b.factored] {
		if b.rows[row].Coefficients[a] != 0 {
			b.factored = j
			return
		}
	}
}

func (b *basis) factor() {
	for ; b.factored < len(b.active); b.factored++ {
		j := b.factored
		q := b.q[j]
		copy(q, b.rows[b.active[j]].Coefficients)
		b.length[j], b.r[j][j] = b.orthogonalize(q, b.r[j][:j])
		for a := range q {
			q[a] /= b.r[j][j]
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
			if part, _ := dot(b.q[i], u); part != 0 {
				parts[i] += part
				subtract(u, part, b.q[i])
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

// split writes sign times constraint k's normal as Σ share·(active normal) + remainder.
// It returns the remainder's squared norm, which is 0 if the normal depends on the active ones.
func (b *basis) split(k int, sign float64) float64 {
	b.factor()
	clear(b.remainder)
	if k < b.size {
		b.remainder[k] = sign
	} else {
		subtract(b.remainder, -sign, b.rows[k-b.size].Coefficients)
	}
	for a, entry := range b.remainder {
		b.constraints[a].share = entry
	}
	shares := b.scratch[:len(b.active)]
	size, left := b.orthogonalize(b.remainder, shares)
	for j := len(shares) - 1; j >= 0; j-- {
		shares[j] /= b.r[j][j]
		subtract(shares[:j], shares[j], b.r[j])
		size += float64(math.Abs(shares[j]) * b.length[j])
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
	for j, row := range b.active {
		if math.Abs(shares[j])*b.length[j] <= dependence*size/100 {
			shares[j] = 0
		}
		b.constraints[b.size+row].share = shares[j]
	}
	b.largestShare = maxAbs(shares)
	for a := range b.size {
		c := &b.constraints[a]
		if !c.active {
			continue
		}
		noise := math.Abs(c.share)
		for j, row := range b.active {
			coefficient := b.rows[row].Coefficients[a]
			c.share -= float64(shares[j] * coefficient)
			if shares[j] != 0 {
				noise += float64(size / b.length[j] * math.Abs(coefficient))
			}
		}
		if math.Abs(c.share) <= dependence*noise/10 {
			c.share = 0
		}
	}
}

// settle removes the rounding by which x has left the active constraints.
func (b *basis) settle(x []float64) {
	b.factor()
	for a := range x {
		if b.constraints[a].active {
			x[a] = b.constraints[a].point
		}
	}
	moves := b.scratch[:len(b.active)]
	// One pass gains some 15 digits, which is not enough only after a step from very far.
	for range 24 {
		for j, row := range b.active {
			value, _ := dot(b.rows[row].Coefficients, x)
			earlier, _ := dot(moves[:j], b.r[j])
			moves[j] = (value - b.constraints[b.size+row].point - earlier) / b.r[j][j]
		}
		for j, move := range moves {
			subtract(x, move, b.q[j])
		}
		if !(maxAbs(moves) > 1e-6*maxAbs(x)) {
			return
		}
	}
}
