package chart

import "image/color"

// State says what is wrong with a player or a link. A later one outranks an earlier one.
type State int

// The states of a player, and then those of a link.
const (
	Normal State = iota
	WasPaused
	Straggler
	Paused
	Lossy
	WasCut
	Cut
)

func (s State) String() string {
	return [...]string{"", "was paused", "straggler", "paused", "loses messages", "was cut", "cut"}[s]
}

func (s State) colour() color.NRGBA {
	return colours[[...]int{Normal: 0, WasPaused: 3, Straggler: 4, Paused: 7, Lossy: 4, WasCut: 3, Cut: 1}[s]]
}
