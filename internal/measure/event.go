package measure

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/delays"
)

// The kinds of event.
const (
	Cut       = "cut"
	Partition = "partition"
	Pause     = "pause"
	Change    = "change"
)

// Event is a fault or a change, which charts mark.
type Event struct {
	// Kind is "cut", "partition", "pause" or "change", and Text says what happens.
	Kind, Text string
	// From and Until are steps or, if Timed, simulated seconds. They are equal for
	// a change, and Until is infinite for a fault that never ends.
	From, Until float64
	Timed       bool
}

// Faults returns the faults that have an effect on the run, and whether their
// intervals are in seconds.
func (r *Run) Faults() (faults delays.Faults, timed bool) {
	model := r.Schedule
	if model == nil {
		return faults, false
	}
	if r.Synchronous {
		model = model.UnderBarrier()
	}
	return model.Faults, model.Clock != nil
}

// FaultEvents lists the run's outages, partitions and pauses.
func (r *Run) FaultEvents() []Event {
	faults, timed := r.Faults()
	var events []Event
	add := func(kind, text string, interval delays.Interval) {
		events = append(events, Event{Kind: kind, Text: text, From: interval.From, Until: interval.Until, Timed: timed})
	}
	for _, outage := range faults.Links {
		add(Cut, fmt.Sprintf("the link between players %d and %d is cut", outage.Between[0]+1, outage.Between[1]+1), outage.Interval)
	}
	for _, partition := range faults.Partitions {
		add(Partition, "a partition cuts off "+PlayersInWords(partition.Players), partition.Interval)
	}
	for _, pause := range faults.Pauses {
		add(Pause, fmt.Sprintf("player %d is paused", pause.Player+1), pause.Interval)
	}
	return events
}

// PlayersInWords names the first few of some players, as in "players 1, 2 and 5".
func PlayersInWords(players []int) string {
	const most = 6
	var numbers []string
	for _, i := range players[:min(len(players), most)] {
		numbers = append(numbers, strconv.Itoa(i+1))
	}
	if len(players) > most {
		numbers = append(numbers, fmt.Sprint(len(players)-most, " more"))
	}
	if last := len(numbers) - 1; last > 0 {
		return "players " + strings.Join(numbers[:last], ", ") + " and " + numbers[last]
	}
	return "player " + strings.Join(numbers, "")
}
