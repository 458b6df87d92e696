package delays

// Barrier is the schedule of a synchronous solver. Every post arrives before the
// next exchange, so loss and the clock cost only messages and time: an exchange
// ends when the slowest message of the slowest player is in.
type Barrier struct {
	timing *Timing
	timed  bool
	rounds int64
	totals times
	// finishes holds the time at which each player finished computing in the latest exchange.
	finishes []float64
	// resends counts the drops of each message in the latest Advance, if writes can be withheld.
	resends map[message]int64
	counts
}

// message is one link's post in an exchange, which is numbered from the start of the run.
type message struct {
	exchange int64
	link     int32
}

// NewBarrier returns the schedule of a validated model, given the links of each exchange.
func NewBarrier(m *Model, exchanges []*Links, seed uint64) *Barrier {
	n := exchanges[0].players()
	b := &Barrier{timing: NewTiming(m.UnderBarrier(), n, seed), timed: m.Clock != nil, resends: map[message]int64{}, counts: newCounts(exchanges...)}
	b.resent = true
	if b.timed {
		b.finishes = make([]float64, n)
	}
	if b.timing.faults.Lossy() {
		b.drops = b.perLink()
	}
	return b
}

// UnderBarrier returns the part of a model that a synchronous solver obeys.
// Without a clock, outages and pauses last for steps, which a barrier would wait out for ever.
func (m *Model) UnderBarrier() *Model {
	if m.Clock == nil {
		return &Model{Faults: Faults{Loss: m.Faults.Loss}}
	}
	return &Model{Clock: m.Clock, Faults: m.Faults}
}

// Advance accounts for more rounds.
func (b *Barrier) Advance(rounds int64) {
	if b.timed || b.timing.faults.Lossy() {
		clear(b.resends)
		for round := b.rounds; round < b.rounds+rounds; round++ {
			for exchange := range b.exchanges {
				b.exchange(round, exchange)
			}
		}
	}
	b.rounds += rounds
}

func (b *Barrier) exchange(round int64, exchange int) {
	links, number := b.exchanges[exchange], round*int64(len(b.exchanges))+int64(exchange)
	start, end, finishes := b.totals.elapsed, b.totals.elapsed, 0.0
	for writer := range int32(links.players()) {
		busy := b.timing.Compute(writer, round) / float64(len(b.exchanges))
		finish := b.timing.Resume(writer, start) + busy
		if b.totals.busy += busy; b.timed {
			b.finishes[writer] = finish
			b.Spend(writer, 0, busy)
		}
		end, finishes = max(end, finish), finishes+(finish-start)
		for link := links.Start[writer]; link < links.Start[writer+1]; link++ {
			arrival, drops := b.timing.Transit(number, writer, links.Readers[link], finish)
			if end = max(end, arrival); drops == 0 {
				continue
			}
			b.countDrops(exchange, writer, link, drops)
			if b.unsent != nil {
				b.resends[message{number, link}] = drops
			}
		}
	}
	for player, finish := range b.finishes {
		b.Spend(int32(player), end-finish, 0)
	}
	b.totals.elapsed = end
	b.totals.waited += max(0, float64(float64(links.players())*(end-start))-finishes)
}

// Withhold takes out of the counts what a writer kept back in an exchange of the
// latest Advance. Exchanges are numbered from the start of the run. Different
// writers may call it at the same time.
func (b *Barrier) Withhold(exchange int64, writer int32, withheld []Withheld) {
	for _, w := range withheld {
		b.countWithheld(int(exchange%int64(len(b.exchanges))), writer, w, b.resends[message{exchange, w.Link}])
	}
}

// Seconds returns the time on the clock, or 0 without one.
func (b *Barrier) Seconds() float64 { return b.totals.elapsed }

// Tally returns the counts so far. Its slices hold until the next call.
func (b *Barrier) Tally() Tally {
	for i := range b.tally.Activations {
		b.tally.Activations[i] = b.rounds
	}
	if b.timed {
		b.tally.setTimes(b.totals)
	}
	return b.total()
}
