package delays

// Barrier is the schedule of a synchronous solver. Every post arrives before the
// next exchange, so loss and the clock cost only messages and time: an exchange
// ends when the slowest message of the slowest player is in.
type Barrier struct {
	exchanges []*Links
	timing    *Timing
	timed     bool
	traffic   traffic
	rounds    int64
	totals    times
	// resentNumbers counts the floats in dropped messages.
	resentNumbers int64
	tally         Tally
}

// NewBarrier returns the schedule of a validated model, given the links of each exchange.
func NewBarrier(m *Model, exchanges []*Links, seed uint64) *Barrier {
	n := exchanges[0].players()
	return &Barrier{
		exchanges: exchanges, timing: NewTiming(m.UnderBarrier(), n, seed), timed: m.Clock != nil,
		traffic: newTraffic(exchanges...), tally: newTally(n),
	}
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
		b.totals.busy += busy
		end, finishes = max(end, finish), finishes+(finish-start)
		for link := links.Start[writer]; link < links.Start[writer+1]; link++ {
			arrival, drops := b.timing.Transit(number, writer, links.Readers[link], finish)
			end = max(end, arrival)
			b.tally.Drops += drops
			b.resentNumbers += drops * int64(links.Sizes[link])
		}
	}
	b.totals.elapsed = end
	b.totals.waited += max(0, float64(float64(links.players())*(end-start))-finishes)
}

// Tally returns the counts so far. Its slices hold until the next call.
func (b *Barrier) Tally() Tally {
	for i := range b.tally.Activations {
		b.tally.Activations[i] = b.rounds
	}
	b.traffic.fill(&b.tally)
	b.tally.Messages += b.tally.Drops
	b.tally.Numbers += b.resentNumbers
	if b.timed {
		b.tally.setTimes(b.totals)
	}
	return b.tally
}
