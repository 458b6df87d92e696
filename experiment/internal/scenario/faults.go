package scenario

import "github.com/gnesim/gnesim/delays"

var (
	faultsForm     = section("faults", faultKeys).orWord("none")
	linksForm      = lines(object("link", linkKeys))
	partitionsForm = lines(object("partition", partitionKeys))
	pausesForm     = lines(object("pause", pauseKeys))
)

func faultKeys(faults *delays.Faults, k keys) {
	bind(k, "loss", &faults.Loss, number, "The probability that a message is dropped. Default 0.")
	bind(k, "links", &faults.Links, linksForm, "Links that carry nothing for a while.")
	bind(k, "partitions", &faults.Partitions, partitionsForm, "Groups of players that are cut off for a while.")
	bind(k, "pauses", &faults.Pauses, pausesForm, "Players that stop for a while.")
}

func linkKeys(link *delays.LinkOutage, k keys) {
	between := link.Between[:]
	bind(k, "between", &between, players.required(), "The two players, by number from 1 or by name.")
	if len(between) != len(link.Between) {
		k.get("between").fail("must list two players")
	} else if k.reading() {
		link.Between = [2]int(between)
	}
	intervalKeys(&link.Interval, k)
}

func partitionKeys(partition *delays.Partition, k keys) {
	bind(k, "players", &partition.Players, players.required(), "The players of one side.")
	intervalKeys(&partition.Interval, k)
}

func pauseKeys(pause *delays.Pause, k keys) {
	bind(k, "player", &pause.Player, player.required(), "A player's number from 1, or name.")
	intervalKeys(&pause.Interval, k)
}

func intervalKeys(interval *delays.Interval, k keys) {
	bind(k, "from", &interval.From, nonNegative, "The first step, or second under a clock. Default 0.")
	bind(k, "until", &interval.Until, highEnd, "The end, which is not included. Default: never.")
}
