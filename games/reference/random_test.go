package reference_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/games"
)

// planted is a random game in plain units, built around a known solution.
type planted struct {
	sizes               []int
	lower, upper, l1, q []float64
	m                   [][]float64
	// cubic adds cubic[j]·x_j³ to F_j; logs adds −logs[j]/(x_j − lower[j]).
	cubic, logs []float64
	rows        []plantedRow
	x           []float64
	// unique tells that the game is strongly monotone.
	unique bool
}

// plantedRow is shared if its owner is negative.
type plantedRow struct {
	a                 []float64
	bound, multiplier float64
	equality          bool
	owner             int
}

type kind int

const (
	strong kind = iota
	skew
	singular
	bilinear
	linearProgram
	nonlinear
	indefinite
)

func pick[T any](r *rand.Rand, options ...T) T { return options[r.IntN(len(options))] }

func normals(r *rand.Rand, n int, density float64) []float64 {
	v := make([]float64, n)
	for j := range v {
		if r.Float64() < density {
			v[j] = r.NormFloat64()
		}
	}
	return v
}

func plant(r *rand.Rand, k kind) *planted { return plantPlayers(r, k, 1+r.IntN(pick(r, 2, 5, 8))) }

func plantPlayers(r *rand.Rand, k kind, players int) *planted {
	g := &planted{unique: k == strong || k == skew || k == nonlinear}
	n := 0
	for range players {
		size := 1 + r.IntN(pick(r, 1, 4))
		g.sizes, n = append(g.sizes, size), n+size
	}
	g.drawMatrix(r, k, n)
	g.drawSets(r, n)
	g.drawRows(r, n)
	g.cubic, g.logs = make([]float64, n), make([]float64, n)
	for j := range n {
		if k == nonlinear {
			g.cubic[j] = pick(r, 0, r.Float64(), 10*r.Float64())
		}
		if k == nonlinear && g.x[j] > g.lower[j] && g.lower[j] > -100 {
			g.logs[j] = pick(r, 0, r.Float64())
		}
	}
	force := make([]float64, n)
	g.forces(force, g.x, func(k int) float64 { return g.rows[k].multiplier }, true)
	floats.Sub(g.q, force)
	floats.Add(g.q, g.normalForces(r))
	return g
}

func (g *planted) drawMatrix(r *rand.Rand, k kind, n int) {
	g.q = make([]float64, n)
	for range n {
		g.m = append(g.m, make([]float64, n))
	}
	density, rank, twist := pick(r, 0.2, 1), n, pick(r, 0, 0.5)
	if n > 100 {
		density = pick(r, 1.0, 2, 4) / float64(n)
	}
	switch k {
	case skew:
		twist = 5
	case singular:
		rank = r.IntN(n)
	case bilinear:
		rank, twist = 0, 1
	case linearProgram:
		rank, twist = 0, 0
	}
	for range rank {
		v, sign := normals(r, n, density), 1.0
		if k == indefinite {
			sign = pick(r, 1.0, 1, -1)
		}
		for i := range n {
			floats.AddScaled(g.m[i], sign*v[i]/math.Sqrt(float64(n)), v)
		}
	}
	for i := range n {
		for j, v := range normals(r, i, density) {
			g.m[i][j] += twist * v
			g.m[j][i] -= twist * v
		}
		if g.unique {
			g.m[i][i] += 0.1 + r.Float64()
		}
	}
}

func (g *planted) drawSets(r *rand.Rand, n int) {
	g.x, g.l1 = normals(r, n, pick(r, 1, 0.7, 0.7, 0.7, 0.1)), make([]float64, n)
	weighted, far := r.IntN(4) == 0, pick(r, math.Inf(1), math.Inf(1), 1e9, 10)
	for j, x := range g.x {
		g.lower = append(g.lower, x-pick(r, 0, 0.1+r.Float64(), 3, far))
		g.upper = append(g.upper, x+pick(r, 0, 0.1+r.Float64(), 3, far, far))
		if weighted {
			g.l1[j] = pick(r, 0, r.Float64())
		}
	}
}

// normalForces draws values of F + Aᵀλ that hold x in place, some of them only just.
func (g *planted) normalForces(r *rand.Rand) []float64 {
	force := make([]float64, len(g.x))
	for j, x := range g.x {
		if force[j] = -math.Copysign(g.l1[j], x); x == 0 {
			force[j] *= pick(r, 1, -1, 2*r.Float64()-1)
		}
		if x == g.lower[j] {
			force[j] += pick(r, 0, r.Float64(), 3)
		}
		if x == g.upper[j] {
			force[j] -= pick(r, 0, r.Float64(), 3)
		}
	}
	return force
}

func (g *planted) drawRows(r *rand.Rand, n int) {
	add := func(a []float64, owner int) {
		row := plantedRow{a: a, bound: floats.Dot(a, g.x), owner: owner}
		switch r.IntN(6) {
		case 0:
			row.equality, row.multiplier = true, r.NormFloat64()
		case 1, 2:
			row.multiplier = 2 * r.Float64()
		case 3, 4:
			row.bound += pick(r, 0.01, 1, 1, 1e9) * (0.1 + r.Float64())
		}
		g.rows = append(g.rows, row)
	}
	for range r.IntN(pick(r, 2, 5, 9)) {
		a := normals(r, n, pick(r, 0, 0.4, 0.4, 1, 1, 1))
		if len(g.rows) > 0 && r.IntN(3) == 0 {
			floats.ScaleTo(a, pick(r, 1, -1, 2.5), pick(r, g.rows...).a)
			floats.AddScaled(a, pick(r, 0, 0, 1.0), pick(r, g.rows...).a)
		}
		add(a, -1)
	}
	slices.SortStableFunc(g.rows, func(a, b plantedRow) int {
		return map[bool]int{true: 1}[a.equality] - map[bool]int{true: 1}[b.equality]
	})
	offset, most := 0, pick(r, 1, 1, 2, 4)
	for i, size := range g.sizes {
		for range r.IntN(most) {
			a := make([]float64, n)
			copy(a[offset:], pick(r, slices.Repeat([]float64{1}, size), normals(r, size, 1)))
			add(a, i)
		}
		offset += size
	}
}

func (g *planted) field(j int, x []float64) float64 {
	f := g.q[j] + floats.Dot(g.m[j], x) + g.cubic[j]*x[j]*x[j]*x[j]
	if g.logs[j] > 0 {
		f -= g.logs[j] / max(x[j]-g.lower[j], 0)
	}
	return f
}

// forces writes F(x) + Aᵀλ to dst, with or without the local rows.
func (g *planted) forces(dst, x []float64, multiplier func(row int) float64, local bool) {
	for j := range dst {
		dst[j] = g.field(j, x)
	}
	for k, row := range g.rows {
		if local || row.owner < 0 {
			floats.AddScaled(dst, multiplier(k), row.a)
		}
	}
}

// units restates a game: its variable j is the plain one times x[j], and so on.
type units struct {
	cost   float64
	x, row []float64
}

func (g *planted) plainUnits() units {
	return units{1, slices.Repeat([]float64{1}, len(g.x)), slices.Repeat([]float64{1}, len(g.rows))}
}

func (g *planted) drawUnits(r *rand.Rand) units {
	u := g.plainUnits()
	u.cost = pick(r, 1, 1e9, 1e-9, 37)
	for _, list := range [][]float64{u.x, u.row} {
		common, spread := pick(r, 1, 1e-6, 1e6), pick(r, 0, 0, 6.0)
		for k := range list {
			list[k] = common * math.Pow(10, spread*(2*r.Float64()-1))
		}
	}
	return u
}

func times(a, b []float64) []float64 { return floats.MulTo(make([]float64, len(a)), a, b) }
func over(a, b []float64) []float64  { return floats.DivTo(make([]float64, len(a)), a, b) }
func scaled(c float64, a []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(a)), c, a)
}

func (g *planted) build(tb testing.TB, u units) *games.Game {
	tb.Helper()
	var shared games.Shared
	var a, aeq, m [][]float64
	locals, offsets := make([]games.Local, len(g.sizes)), []int{0}
	for i, size := range g.sizes {
		part := func(v []float64) []float64 { return v[offsets[i]:][:size] }
		locals[i] = games.Local{Lower: part(times(g.lower, u.x)), Upper: part(times(g.upper, u.x)), L1: part(scaled(u.cost, over(g.l1, u.x)))}
		offsets = append(offsets, offsets[i]+size)
	}
	for k, row := range g.rows {
		line, bound := scaled(u.row[k], over(row.a, u.x)), u.row[k]*row.bound
		switch {
		case row.owner < 0 && row.equality:
			aeq, shared.Beq = append(aeq, line), append(shared.Beq, bound)
		case row.owner < 0:
			a, shared.B = append(a, line), append(shared.B, bound)
		case row.equality:
			c := &locals[row.owner].Constraints
			c.Aeq, c.Beq = append(c.Aeq, line[offsets[row.owner]:offsets[row.owner+1]]), append(c.Beq, bound)
		default:
			c := &locals[row.owner].Constraints
			c.A, c.B = append(c.A, line[offsets[row.owner]:offsets[row.owner+1]]), append(c.B, bound)
		}
	}
	shared.A, shared.Aeq = games.Dense(a...), games.Dense(aeq...)
	if floats.Max(g.cubic)+floats.Max(g.logs) > 0 {
		return build(tb, g.custom(u, locals, offsets, shared))
	}
	for j, line := range g.m {
		m = append(m, scaled(u.cost/u.x[j], over(line, u.x)))
	}
	spec := games.Affine{M: games.Dense(m...), Q: scaled(u.cost, over(g.q, u.x)), Shared: shared}
	for i, size := range g.sizes {
		spec.Players = append(spec.Players, games.Block{Local: locals[i], Size: size})
	}
	return build(tb, spec)
}

func (g *planted) custom(u units, locals []games.Local, offsets []int, shared games.Shared) games.Custom {
	spec := games.Custom{Shared: shared}
	for i, size := range g.sizes {
		player := games.CustomPlayer{Local: locals[i], Size: size}
		for rival := range g.sizes {
			if rival != i {
				player.Rivals = append(player.Rivals, rival)
			}
		}
		x := make([]float64, len(g.x))
		player.Gradient = func(dst, own []float64, rivals [][]float64) {
			copy(x[offsets[i]:], own)
			for k, rival := range player.Rivals {
				copy(x[offsets[rival]:], rivals[k])
			}
			floats.Div(x, u.x)
			for k := range dst {
				dst[k] = g.field(offsets[i]+k, x) * u.cost / u.x[offsets[i]+k]
			}
		}
		spec.Players = append(spec.Players, player)
	}
	return spec
}

// kktError checks a point by the games package's own field and projections, in plain units.
func kktError(game *games.Game, x, multiplier []float64) (worst float64) {
	step, use := make([]float64, len(x)), make([]float64, len(game.Rows))
	game.NewField()(step, x)
	for i := range game.Players {
		p := &game.Players[i]
		own := step[p.Offset:][:p.Size()]
		for _, e := range p.A {
			own[e.Col] += e.Value * multiplier[e.Row]
		}
		floats.SubTo(own, x[p.Offset:][:p.Size()], own)
		p.Set.NewProjector().Prox(own, 1)
	}
	worst = floats.Distance(step, x, 2)
	game.Usage(use, x)
	for r, row := range game.Rows {
		e := row.Bound - use[r]
		if !row.Equality {
			e = min(e, multiplier[r])
		}
		worst = max(worst, math.Abs(e))
	}
	return worst
}
