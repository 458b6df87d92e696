package delays

// Plan is a stretch of an asynchronous schedule. A write is readable from the
// next step on, unless the plan has it late or lost on a link.
type Plan struct {
	// First is the number of Steps[0].
	First int64
	Steps []Step
	// Late, Lost and Released list links, step after step.
	Late, Lost, Released []int32
}

// Step is one activation. Its write is held on the links up to Plan.Late[Late-1],
// each until a release, and dropped on those up to Plan.Lost[Lost-1]. After it,
// each link up to Plan.Released[Released-1] lets its oldest held write through.
// Each list starts where that of the step before ends.
type Step struct {
	Player, Late, Lost, Released int32
}

// Links returns the three lists of Steps[k].
func (p *Plan) Links(k int) (late, lost, released []int32) {
	var before Step
	if k > 0 {
		before = p.Steps[k-1]
	}
	step := p.Steps[k]
	return p.Late[before.Late:step.Late], p.Lost[before.Lost:step.Lost], p.Released[before.Released:step.Released]
}

// source is a schedule in its raw form.
type source interface {
	// next returns the player of each step in turn, up to the delay bound ahead of the others.
	next(step int64) int32
	// hidden tells whether a write is still under way at a later step of its
	// reader, within the delay bound, earlier writes on the link aside.
	hidden(write, read int64, writer, reader int32) bool
	lost(write int64, writer, reader int32) bool
}

// Planner turns a model into plans. It looks as far ahead as the delay bound,
// and holds back only the writes that a reader wakes soon enough to miss.
type Planner struct {
	source   source
	links    *Links
	maxDelay int64
	step     int64
	window   window
	// These serve writeUniform: the source, the link or -1 at writer·N + reader, and scratch space.
	uniform       *drawn
	table, missed []int32

	// clock is the source, if it keeps time.
	clock *clocked

	queues queues
	// incoming lists each reader's links, if writes can be dropped.
	incoming [][]int32
	// separate tells that each reader gets its own message.
	separate bool
	counts
}

// NewPlanner returns the planner of a validated model.
func NewPlanner(m *Model, links *Links, seed uint64) *Planner {
	timing := NewTiming(m, links.players(), seed)
	if m.Clock != nil {
		return newPlanner(newClocked(timing, links, m.MaxDelay()), links, m.MaxDelay(), m.Faults.Lossy())
	}
	return newPlanner(newDrawn(m, timing, links.players(), seed), links, m.MaxDelay(), m.Faults.Lossy())
}

func newPlanner(source source, links *Links, maxDelay int, lossy bool) *Planner {
	n := links.players()
	p := &Planner{
		source: source, links: links, maxDelay: int64(maxDelay), window: newWindow(n, maxDelay),
		counts: newCounts(links),
	}
	p.clock, _ = source.(*clocked)
	if maxDelay > 0 || lossy {
		p.queues = newQueues(links)
	}
	if maxDelay > 0 {
		p.allowStaleness()
	}
	if d, ok := source.(*drawn); ok && d.delay.Type == Uniform {
		p.uniform, p.table, p.missed = d, links.table(), make([]int32, min(maxDelay, n))
	}
	if lossy {
		p.incoming = links.incoming()
		p.allowLosses()
	}
	for step := range p.maxDelay {
		p.window.push(step, source.next(step))
	}
	return p
}

// SendSeparately says that each reader gets its own message, and does not look at
// its writer's memory. A prompt write after a lost one then needs no release, so
// that a step releases only links that its own player reads.
func (p *Planner) SendSeparately() { p.separate = true }

// Next overwrites plan with the next steps.
func (p *Planner) Next(plan *Plan, steps int) {
	*plan = Plan{First: p.step, Steps: plan.Steps[:0], Late: plan.Late[:0], Lost: plan.Lost[:0], Released: plan.Released[:0]}
	for range steps {
		k := p.step
		p.window.push(k+p.maxDelay, p.source.next(k+p.maxDelay))
		player := p.window.pop(k)
		p.tally.Activations[player]++
		if p.clock != nil {
			step := p.clock.at(k)
			p.Spend(player, step.waited, step.finish-step.start)
		}
		if p.incoming != nil {
			p.readLossy(plan, k, player)
			p.writeLossy(plan, k, player)
		} else if p.maxDelay > 0 {
			p.read(plan, k, player)
			p.write(plan, k, player)
		}
		plan.Steps = append(plan.Steps, Step{Player: player, Late: int32(len(plan.Late)), Lost: int32(len(plan.Lost)), Released: int32(len(plan.Released))})
		p.step++
	}
}

// read counts the staleness of step k, and releases what the reader's next step sees.
func (p *Planner) read(plan *Plan, k int64, reader int32) {
	q, next := &p.queues, p.window.upcoming[reader]
	stillHeld := q.held[reader][:0]
	for _, link := range q.held[reader] {
		oldest := q.oldest(link)
		p.countStale(link, reader, k-oldest.step)
		for oldest != nil && (next > oldest.step+p.maxDelay || !p.source.hidden(oldest.step, next, oldest.writer, reader)) {
			plan.Released = append(plan.Released, link)
			oldest = q.pop(link)
		}
		if oldest != nil {
			stillHeld = append(stillHeld, link)
		}
	}
	q.held[reader] = stillHeld
}

// write holds step k's write from the readers whose next step misses it. It
// walks the writer's links or the steps ahead, whichever are fewer.
func (p *Planner) write(plan *Plan, k int64, writer int32) {
	from, to := p.links.Start[writer], p.links.Start[writer+1]
	if int64(to-from) < p.maxDelay {
		for link := from; link < to; link++ {
			p.holdIfMissed(plan, k, writer, link)
		}
		return
	}
	if p.table != nil {
		p.writeUniform(plan, k, writer)
		return
	}
	for read := k + 1; read <= k+p.maxDelay; read++ {
		if reader := p.window.at(read).player; p.window.upcoming[reader] == read {
			if link := p.links.find(writer, reader); link >= 0 {
				p.holdIfMissed(plan, k, writer, link)
			}
		}
	}
}

// writeUniform is the walk over the steps ahead for a small game with uniform
// delays, where it is much of a step. Its conditions are coin flips there, so it
// counts them and does not branch, and it makes no call.
func (p *Planner) writeUniform(plan *Plan, k int64, writer int32) {
	upcoming, missed, count := p.window.upcoming, p.missed, 0
	row := p.table[int(writer)*len(upcoming):][:len(upcoming)]
	for read := k + 1; read <= k+p.maxDelay; read++ {
		reader := p.window.at(read).player
		link := row[reader]
		missed[count] = link
		count += bit(link >= 0) & bit(upcoming[reader] == read) &
			(bit(p.queues.ends[max(link, 0)].oldest != 0) | bit(k+int64(p.uniform.drawUniform(k, reader)) >= read))
	}
	for _, link := range missed[:count] {
		p.hold(plan, k, writer, link)
	}
}

func bit(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func (p *Planner) holdIfMissed(plan *Plan, k int64, writer, link int32) bool {
	reader := p.links.Readers[link]
	read := p.window.upcoming[reader]
	if read == never || p.queues.oldest(link) == nil && !p.source.hidden(k, read, writer, reader) {
		return false
	}
	p.hold(plan, k, writer, link)
	return true
}

func (p *Planner) hold(plan *Plan, k int64, writer, link int32) {
	p.queues.push(link, writer, p.links.Readers[link], k)
	plan.Late = append(plan.Late, link)
}

// Tally returns the counts of the steps planned so far. Its slices hold until
// the next call of Next.
func (p *Planner) Tally() Tally {
	if p.clock != nil {
		p.tally.setTimes(p.clock.at(p.step - 1).totals)
	}
	return p.total()
}

// Seconds returns the time on the clock after the steps planned so far, or 0 without a clock.
func (p *Planner) Seconds() float64 {
	if p.clock == nil {
		return 0
	}
	return p.clock.at(p.step - 1).totals.elapsed
}
