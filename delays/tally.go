package delays

// Tally counts what a schedule has done so far.
type Tally struct {
	// Activations counts each player's activations or rounds.
	Activations []int64
	// Messages counts the dropped ones too, and Numbers the floats in them.
	Messages, Numbers, Drops int64
	// Staleness[s] counts the reads of a link that were s steps stale. It ends
	// at the largest staleness seen.
	Staleness []int64
	// MaxFaultAge is the greatest age of a dropped write that a reader still lacked.
	MaxFaultAge int64
	// StaleLinks lists the links that were stale at their latest read, in a small game.
	StaleLinks []StaleLink
	// Seconds is the time on the clock and IdleShare the part of it in which
	// players did not compute. Both are NaN without a clock.
	Seconds, IdleShare float64
	// WaitSeconds sums all players' waits at barriers or for the staleness bound.
	WaitSeconds float64
	// Players has each player's part of these counts.
	Players []PlayerTally
	// Links is empty unless a snapshot asks for it. See LinkTallies.
	Links []LinkTally
}

// PlayerTally counts what one player has sent, and how it has spent its time.
type PlayerTally struct {
	Messages, Numbers, Drops int64
	// WaitSeconds and BusySeconds are 0 on a schedule without a clock.
	WaitSeconds, BusySeconds float64
}

// Withheld is what a writer kept back of one write on one link.
type Withheld struct {
	Link, Numbers int32
	// Whole tells that nothing was left to send.
	Whole bool
}

// StaleLink is a link whose reader, To, lacked a write by From that was Age steps old.
type StaleLink struct {
	From, To int
	Age      int64
}

// Total sets the counts of messages, numbers and drops to the sums over Players.
func (t *Tally) Total() {
	t.Messages, t.Numbers, t.Drops = 0, 0, 0
	for i := range t.Players {
		p := &t.Players[i]
		t.Messages, t.Numbers, t.Drops = t.Messages+p.Messages, t.Numbers+p.Numbers, t.Drops+p.Drops
	}
}

func (t *Tally) setTimes(totals times) {
	t.Seconds, t.WaitSeconds, t.IdleShare = totals.elapsed, totals.waited, 0
	if totals.elapsed > 0 {
		t.IdleShare = max(0, 1-totals.busy/(float64(len(t.Activations))*totals.elapsed))
	}
}
