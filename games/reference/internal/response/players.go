// Package response finds each player's best response to the others' decisions.
package response

import (
	"context"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/games/reference/internal/gauge"
	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// Players answers for the players of a game at one decision, for one goroutine.
type Players struct {
	ctx   context.Context
	game  *games.Game
	whole *problem.Problem
	units *problem.Units
	x     []float64
	// Per variable: F at x, and the length and force that errors are relative to.
	force, length, unit []float64
	// room is what each shared row leaves unused, and at least 0.
	room []float64
	// Feasible tells that x meets all rows and bounds within the tolerance.
	Feasible bool
	columns  problem.Matrix
	smoothed map[float64]*problem.Field
	// values is work space with an entry per row.
	values []float64
	// slopeErrors is nil until gradientErrors has measured it.
	slopeErrors []float64
}

// New prepares the responses to x, where F must be finite. A shared row within
// the relative tolerance of its bound counts as used up.
func New(ctx context.Context, game *games.Game, p *problem.Problem, units *problem.Units, x []float64, tolerance float64) *Players {
	meter := gauge.New(p, units)
	meter.Residual(x, make([]float64, len(p.Bound)))
	s := &Players{ctx: ctx, game: game, whole: p, units: units, x: x, Feasible: true}
	s.force, s.length, s.unit = make([]float64, len(x)), meter.Lengths(), meter.Forces()
	s.room, s.columns, s.smoothed = make([]float64, p.Shared), p.Rows.Transpose(p.Shared, len(x)), map[float64]*problem.Field{}
	p.Evaluate(s.force, nil, x)
	for r, bound := range p.Bound {
		use, size := p.Rows.Dot(r, x)
		room := problem.Shrink(bound-use, tolerance*(p.Span(r, s.length)+meter.LeastSpan(r))+problem.Rounding*size)
		s.Feasible = s.Feasible && (room == 0 || room > 0 && !p.Equality[r])
		if r < p.Shared && room > 0 && !p.Equality[r] {
			s.room[r] = bound - use
		}
	}
	for j, v := range x {
		s.Feasible = s.Feasible && math.Abs(v-problem.Clamp(v, p.Lower[j], p.Upper[j])) <= tolerance*s.length[j]
	}
	return s
}

// player is one player's own problem. Its set always holds the present decision.
type player struct {
	*Players
	index int
	p     *problem.Problem
	own   *problem.Units
	// at is the present decision; the others are this player's part of the Players' lists.
	at, gradient, lengths, forces []float64
	local                         *problem.Local
	// value is the cost without l1, up to a constant, or nil; here is its present value.
	value func(z []float64) float64
	here  float64
	// noise is the rounding error of a value near the present decision.
	noise float64
	// varying pairs each of the player's rows that vary with the whole problem's.
	varying []rowPair
}

func (s *Players) player(i int) *player {
	b, whole := s.whole.Blocks[i], s.whole
	part := func(list []float64) []float64 { return list[b.From:b.To] }
	o := &player{Players: s, index: i, at: part(s.x), gradient: part(s.force), lengths: part(s.length), forces: part(s.unit)}
	o.p = &problem.Problem{Lower: slices.Clone(part(whole.Lower)), Upper: slices.Clone(part(whole.Upper)), Start: o.at, Done: whole.Done}
	if whole.L1 != nil {
		o.p.L1 = part(whole.L1)
	}
	for j, x := range o.at {
		o.p.Lower[j], o.p.Upper[j] = min(o.p.Lower[j], x), max(o.p.Upper[j], x)
	}
	shared := s.sharedTerms(b)
	o.addRows(b, shared)
	o.addVaryingRows(b)
	for j, x := range o.at {
		// A range that is left only by rounding is too short to take differences over.
		if o.p.Upper[j]-o.p.Lower[j] <= 1e-12*o.lengths[j] {
			o.p.Lower[j], o.p.Upper[j] = x, x
		}
	}
	o.p.Blocks = []problem.Block{{To: len(o.at), EndRow: len(o.p.Bound)}}
	if whole.Field != nil {
		o.setField()
	} else {
		o.setAffine(b, shared)
	}
	o.own = &problem.Units{Length: o.lengths, Force: make([]float64, len(o.at)), Curvature: part(s.units.Curvature), Floor: 1}
	o.own.Pull, o.own.TypicalEnergy = part(s.units.Pull), math.Inf(1)
	for j, force := range o.forces {
		o.own.Force[j] = force + math.Abs(o.gradient[j]) + o.p.Weight(j)
	}
	for r := range o.p.Bound {
		o.own.Span = append(o.own.Span, o.p.Span(r, o.lengths))
	}
	for _, pair := range o.varying {
		// The tangent may be flat where the row has room.
		o.own.Span[pair.own] += pair.room
	}
	o.local = problem.NewLocal(o.p)
	o.local.Force, o.local.T, o.local.Y = make([]float64, len(o.at)), make([]float64, len(o.at)), make([]float64, len(o.p.Bound))
	return o
}

// sharedTerms returns a block's entries of the shared rows, one run per row.
func (s *Players) sharedTerms(b problem.Block) [][]games.Entry {
	entries := make([]games.Entry, 0, b.To-b.From)
	for j := b.From; j < b.To; j++ {
		index, value := s.columns.Row(j)
		for k, r := range index {
			entries = append(entries, games.Entry{Row: r, Col: int32(j - b.From), Value: value[k]})
		}
	}
	slices.SortStableFunc(entries, func(a, b games.Entry) int { return int(a.Row - b.Row) })
	runs := make([][]games.Entry, 0, len(entries))
	for len(entries) > 0 {
		end := 1
		for end < len(entries) && entries[end].Row == entries[0].Row {
			end++
		}
		runs, entries = append(runs, entries[:end]), entries[end:]
	}
	return runs
}

func (o *player) addRows(b problem.Block, shared [][]games.Entry) {
	for _, terms := range shared {
		if r := int(terms[0].Row); !o.whole.Varies(r) {
			o.addRow(terms, o.room[r], o.whole.Equality[r])
		}
	}
	for r := b.FirstRow; r < b.EndRow && !o.whole.Varies(r); r++ {
		index, value := o.whole.Rows.Row(r)
		terms := make([]games.Entry, len(index))
		for k, j := range index {
			terms[k] = games.Entry{Col: j - int32(b.From), Value: value[k]}
		}
		if use, _ := o.whole.Rows.Dot(r, o.x); o.whole.Equality[r] {
			o.addRow(terms, 0, true)
		} else {
			o.addRow(terms, max(0, o.whole.Bound[r]-use), false)
		}
	}
}

// addRow lets the terms grow by room beyond their present use. A single term becomes a bound.
func (o *player) addRow(terms []games.Entry, room float64, equality bool) {
	p := o.p
	if len(terms) == 0 || math.IsInf(room, 1) {
		return
	}
	if len(terms) == 1 {
		j, a := terms[0].Col, terms[0].Value
		if a > 0 || equality {
			p.Upper[j] = min(p.Upper[j], o.at[j]+room/a)
		}
		if a < 0 || equality {
			p.Lower[j] = max(p.Lower[j], o.at[j]+room/a)
		}
		return
	}
	for _, term := range terms {
		p.Rows.Add(int(term.Col), term.Value)
	}
	p.Rows.EndRow()
	use, _ := p.Rows.Dot(len(p.Bound), o.at)
	p.Bound, p.Equality = append(p.Bound, use+room), append(p.Equality, equality)
}

// setAffine takes the player's diagonal block of the Jacobian.
func (o *player) setAffine(b problem.Block, shared [][]games.Entry) {
	p := o.p
	p.Q, p.Centre, p.Diagonal = o.gradient, o.at, slices.Clone(o.whole.Diagonal[b.From:b.To])
	// A player has at most one variable per good.
	for _, terms := range shared {
		p.Diagonal[terms[0].Col] += problem.At(o.whole.Slope, int(terms[0].Row)) * terms[0].Value * terms[0].Value
	}
	for j := b.From; j < min(b.To, o.whole.Coupling.Len()); j++ {
		index, value := o.whole.Coupling.Row(j)
		for k, col := range index {
			if int(col) >= b.From && int(col) < b.To {
				p.Coupling.Add(int(col)-b.From, value[k])
			}
		}
		p.Coupling.EndRow()
	}
	there := make([]float64, len(o.at))
	o.value = func(z []float64) (sum float64) {
		p.Evaluate(there, nil, z)
		for j, g := range there {
			sum += (g + o.gradient[j]) / 2 * (z[j] - o.at[j])
		}
		return sum
	}
}

func (o *player) setField() {
	o.p.Field = o.restrict(o.whole.Field)
	if o.p.Constraints() != nil {
		o.p.ReserveTangents()
		o.p.MoveTo(o.at)
	}
	if cost := o.whole.Field.Cost(o.index); cost != nil {
		part := o.whole.Field.Point[o.whole.Blocks[o.index].From:][:len(o.at)]
		o.value = func(z []float64) float64 {
			copy(part, z)
			defer copy(part, o.at)
			return cost()
		}
		o.here = o.value(o.at)
		// Terms of the size that the data suggest may cancel in the value.
		terms, b := math.Abs(o.here), o.whole.Blocks[o.index]
		for j := b.From; j < b.To; j++ {
			if !o.whole.Fixed(j) {
				terms += min(o.units.Force[j]*o.units.Length[j], o.units.TypicalEnergy)
			}
		}
		o.noise = 4 * problem.Rounding * terms
	}
}

// restrict returns the player's part of a field whose Point is x, and leaves it so.
func (o *player) restrict(whole *problem.Field) *problem.Field {
	b := o.whole.Blocks[o.index]
	f := &problem.Field{Point: make([]float64, len(o.at)), Readers: make([][]int, 1), Kinked: whole.Kinked}
	f.Gradient = func(_ int, dst []float64) {
		copy(whole.Point[b.From:b.To], f.Point)
		whole.Gradient(o.index, dst)
		copy(whole.Point[b.From:b.To], o.at)
	}
	if len(o.varying) > 0 {
		f.Constraints = o.restrictRows(whole, f)
	}
	return f
}

// smoothedField returns the player's gradient with its kinks rounded off.
func (o *player) smoothedField(width float64) *problem.Field {
	if o.smoothed[width] == nil {
		o.smoothed[width] = problem.NewField(o.game.Smoothed(width), o.whole)
		o.smoothed[width].Load(o.x)
	}
	return o.restrict(o.smoothed[width])
}
