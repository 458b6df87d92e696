package problem

import (
	"math"
	"slices"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/stream"
)

// Constraints are the rows c(x) ≤ Limit, or = Limit, whose entries or bound depend
// on the point: nonlinear ones, and a block's own that hold others' variables.
// A problem's Rows and Bound hold their tangents at the point last evaluated. Those
// of a block's own row cover its own variables, on which alone the multiplier acts.
type Constraints struct {
	// Rows lists them in rising order. Limit has an entry for every row of the problem.
	Rows  []int
	Limit []float64
	// AddValues adds a block's part of c at the field's Point to dst, which has an entry for every row.
	AddValues func(block int, dst []float64)
	// Jacobian returns the derivatives of the whole c in a block's variables, with
	// the problem's rows and columns. A position may occur twice, and then adds up.
	Jacobian func(block int) []games.Entry
	// Coupled tells for each block that its part reads other blocks. It may be nil.
	Coupled []bool

	values []float64
	// steep marks the rows whose tangent lacks a slope that is infinite.
	steep map[int]bool
}

// Constraints returns the rows that depend on the point, or nil if there are none.
func (p *Problem) Constraints() *Constraints {
	if p.Field == nil {
		return nil
	}
	return p.Field.Constraints
}

// Varying lists the rows that depend on the point.
func (p *Problem) Varying() []int {
	if c := p.Constraints(); c != nil {
		return c.Rows
	}
	return nil
}

// Varies reports whether row r depends on the point.
func (p *Problem) Varies(r int) bool {
	_, found := slices.BinarySearch(p.Varying(), r)
	return found
}

// Values returns c at x for the rows that vary, in memory that the next call
// overwrites. It moves the field's Point, but leaves the tangents alone.
func (p *Problem) Values(x []float64) []float64 {
	p.Field.Load(x)
	return p.values()
}

func (p *Problem) values() []float64 {
	c := p.Field.Constraints
	if c.values == nil {
		c.values, c.steep = make([]float64, len(p.Bound)), map[int]bool{}
	}
	clear(c.values)
	for i := range p.Blocks {
		c.AddValues(i, c.values)
	}
	return c.values
}

// MoveTo loads x, if F is nonlinear, and sets the tangents there. It returns a
// row that is undefined at x, or -1.
func (p *Problem) MoveTo(x []float64) (undefined int) {
	if p.Field != nil {
		p.Field.Load(x)
	}
	c := p.Constraints()
	if c == nil {
		return -1
	}
	for _, r := range c.Rows {
		_, value := p.Rows.Row(r)
		clear(value)
	}
	values := p.values()
	clear(c.steep)
	for i := range p.Blocks {
		for _, e := range c.Jacobian(i) {
			// A row with room may have an infinite slope, as a square root has at 0.
			if finite.Is(e.Value) || p.Equality[e.Row] || !(values[e.Row] < c.Limit[e.Row]) {
				*p.Rows.entry(int(e.Row), int(e.Col)) += e.Value
			} else {
				c.steep[int(e.Row)] = true
			}
		}
	}
	undefined = -1
	for _, r := range c.Rows {
		use, _ := p.Rows.Dot(r, x)
		if p.Bound[r] = Shrink(c.Limit[r]-values[r], 4*Rounding*math.Abs(c.Limit[r])) + use; !finite.Is(p.Bound[r]) {
			undefined = r
		}
	}
	return undefined
}

// Sensitivity writes to dst by how much each varying row changes when all variables move
// from x by a share of their lengths, over that share. Unlike the span of a
// tangent, it counts other blocks' variables, and curvature. moved is work space.
func (p *Problem) Sensitivity(dst, moved, x, length []float64, share float64) {
	key := stream.NewKey(0, stream.Probe)
	for j, v := range x {
		step := share * length[j] * (0.5 + key.Unit(uint64(j))/2)
		if moved[j] = v + step; moved[j] > p.Upper[j] {
			moved[j] = max(v-step, p.Lower[j])
		}
	}
	copy(dst, p.Values(moved))
	for r, value := range p.Values(x) {
		if dst[r] = math.Abs(dst[r]-value) / share; !finite.Is(dst[r]) {
			dst[r] = 0
		}
	}
}

// AffinePart returns the problem's bounds and affine rows, without F. The other rows never bind.
func (p *Problem) AffinePart() *Problem {
	part := &Problem{
		Lower: p.Lower, Upper: p.Upper, Start: p.Start, Blocks: p.Blocks,
		Rows: p.Rows, Bound: p.Bound, Equality: p.Equality, Shared: p.Shared, Done: p.Done,
	}
	if p.Constraints() != nil {
		part.Rows = p.Rows.filter(func(r int) bool { return !p.Varies(r) })
		part.Bound, part.Equality = slices.Clone(p.Bound), slices.Clone(p.Equality)
		for _, r := range p.Varying() {
			part.Bound[r], part.Equality[r] = math.Inf(1), false
		}
	}
	return part
}

// ownRows returns the number of a player's rows outside its set. They end its block's rows.
func ownRows(player *games.Player) int {
	if player.Own == nil {
		return 0
	}
	return len(player.Own.Rows)
}

func hasCoupledRow(game *games.Game, i int) bool {
	player := &game.Players[i]
	return player.Shares != nil && slices.ContainsFunc(player.Shares.Rows, func(r int) bool { return game.Rows[r].Coupled }) ||
		player.Own != nil && slices.ContainsFunc(player.Own.Rows, func(row games.Row) bool { return row.Coupled })
}

// playerRows evaluates one player's part of the Constraints.
type playerRows struct {
	offset, firstOwn int
	// linear holds the player's entries of A in the nonlinear shared rows.
	linear      []games.Entry
	shares, own games.ConstraintOracle
	x           []float64
	rivals      [][]float64
}

func newConstraints(game *games.Game, p *Problem, own [][]float64, rivals [][][]float64) *Constraints {
	c := &Constraints{Limit: make([]float64, len(p.Bound)), Coupled: make([]bool, len(own))}
	for r, row := range game.Rows {
		if row.Nonlinear {
			c.Rows, c.Limit[r] = append(c.Rows, r), row.Bound
		}
	}
	parts := make([]playerRows, len(own))
	for i := range parts {
		player := &game.Players[i]
		part := playerRows{offset: player.Offset, firstOwn: p.Blocks[i].EndRow - ownRows(player), x: own[i], rivals: rivals[i]}
		part.linear = slices.DeleteFunc(slices.Clone(player.A), func(e games.Entry) bool { return !game.Rows[e.Row].Nonlinear })
		if player.Shares != nil {
			part.shares = player.Shares.Oracle()
		}
		if player.Own != nil {
			part.own = player.Own.Oracle()
			for k, row := range player.Own.Rows {
				c.Rows, c.Limit[part.firstOwn+k] = append(c.Rows, part.firstOwn+k), row.Bound
			}
		}
		parts[i], c.Coupled[i] = part, hasCoupledRow(game, i)
	}
	var entries []games.Entry
	c.AddValues = func(i int, dst []float64) { parts[i].addValues(dst) }
	c.Jacobian = func(i int) []games.Entry {
		entries = parts[i].appendJacobian(entries[:0])
		return entries
	}
	return c
}

func (p *playerRows) addValues(dst []float64) {
	for _, e := range p.linear {
		dst[e.Row] += e.Value * p.x[e.Col]
	}
	if p.shares != nil {
		p.shares.AddValues(dst, p.x, p.rivals)
	}
	if p.own != nil {
		p.own.AddValues(dst[p.firstOwn:], p.x, p.rivals)
	}
}

func (p *playerRows) appendJacobian(dst []games.Entry) []games.Entry {
	add := func(entries []games.Entry, firstRow int) {
		for _, e := range entries {
			dst = append(dst, games.Entry{Row: e.Row + int32(firstRow), Col: e.Col + int32(p.offset), Value: e.Value})
		}
	}
	add(p.linear, 0)
	if p.shares != nil {
		add(p.shares.Jacobian(p.x, p.rivals), 0)
	}
	if p.own != nil {
		add(p.own.Jacobian(p.x, p.rivals), p.firstOwn)
	}
	return dst
}

// ReserveTangents gives the rows that vary an entry for each position of their Jacobian, and no other.
func (p *Problem) ReserveTangents() {
	c := p.Field.Constraints
	p.Field.Load(p.Start)
	columns := make([][]int32, len(p.Bound))
	for i := range p.Blocks {
		for _, e := range c.Jacobian(i) {
			columns[e.Row] = append(columns[e.Row], e.Col)
		}
	}
	var rows Matrix
	for r, index := range columns {
		if !p.Varies(r) {
			rows.AddRow(&p.Rows, r)
		}
		slices.Sort(index)
		for _, j := range slices.Compact(index) {
			rows.Add(int(j), 1)
		}
		rows.EndRow()
	}
	p.Rows = rows
}

// blockValues writes a block's part of the rows that vary to dst, with variable
// j moved to the given value. Only the rows that the block has are meaningful.
func (d *Prober) blockValues(dst []float64, block, j int, value float64) {
	f, b := d.p.Field, d.p.Blocks[block]
	clear(dst[:d.p.Shared])
	clear(dst[b.FirstRow:b.EndRow])
	kept := f.Point[j]
	f.Point[j] = value
	f.Constraints.AddValues(block, dst)
	f.Point[j] = kept
}

// addCrossColumn adds the derivatives of a reader's own rows in another block's variable j.
func (d *Prober) addCrossColumn(columns *Matrix, reader, j int, from, to float64) {
	b := d.p.Blocks[reader]
	if !d.p.Field.Constraints.Coupled[reader] || b.FirstRow == b.EndRow {
		return
	}
	d.blockValues(d.lowRows, reader, j, from)
	d.blockValues(d.highRows, reader, j, to)
	for r := b.FirstRow; r < b.EndRow; r++ {
		if change := d.highRows[r] - d.lowRows[r]; finite.Is(change) {
			columns.Add(r, change/(to-from))
		}
	}
}

// LineariseRows is Linearise for a caller that wants only the rows.
func (d *Prober) LineariseRows(x, length []float64) *Problem {
	p := d.p
	if slices.Contains(p.Field.Constraints.Coupled, true) {
		return d.Linearise(Point{X: x}, length)
	}
	p.MoveTo(x)
	model := *p
	model.Rows, model.Bound = p.Rows.clone(), slices.Clone(p.Bound)
	return &model
}

// steepenRows replaces the entries of a model at the start by secants where those
// are steeper. The tangent of x² ≤ 4 at 0 does not show how far x can go, and the secant does.
func (d *Prober) steepenRows(model *Problem) {
	p := d.p
	p.MoveTo(p.Start)
	rows, room := p.Rows.clone(), make([]float64, len(p.Bound))
	for _, r := range p.Varying() {
		use, _ := p.Rows.Dot(r, p.Start)
		room[r] = math.Abs(p.Bound[r] - use)
	}
	for i, b := range p.Blocks {
		entries := slices.Clone(p.Field.Constraints.Jacobian(i))
		d.blockValues(d.lowRows, i, b.From, p.Start[b.From])
		change := func(e games.Entry) float64 { return d.highRows[e.Row] - d.lowRows[e.Row] }
		for j := b.From; j < b.To && !p.Halted(j); j++ {
			column := slices.DeleteFunc(slices.Clone(entries), func(e games.Entry) bool { return int(e.Col) != j || room[e.Row] == 0 })
			to, _ := d.firstValue(j, func(value float64) bool {
				d.blockValues(d.highRows, i, j, value)
				return slices.ContainsFunc(column, func(e games.Entry) bool { return !(math.Abs(change(e)) < room[e.Row]) })
			})
			d.blockValues(d.highRows, i, j, to)
			for _, e := range column {
				secant, entry := change(e)/(to-p.Start[j]), rows.entry(int(e.Row), j)
				if finite.Is(secant) && math.Abs(secant) > 2*math.Abs(*entry) {
					model.Bound[e.Row] += (secant - *entry) * p.Start[j]
					*entry = secant
				}
			}
		}
	}
	model.Rows = rows.filter(func(int) bool { return true })
}
