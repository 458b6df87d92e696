package delays

import (
	"math"
	"math/bits"
)

// never is the next step of a player who has none in sight.
const never = math.MaxInt64

// window holds the activations that lie ahead of the step being planned.
type window struct {
	slots []slot
	// upcoming and latest are each player's first and last step in the window.
	upcoming, latest []int64
}

type slot struct {
	player int32
	// again is that player's next step.
	again int64
}

// ringSize returns the least power of two that holds n entries.
func ringSize(n int) int { return 1 << bits.Len(uint(n-1)) }

func newWindow(players, ahead int) window {
	w := window{slots: make([]slot, ringSize(ahead+1)), upcoming: make([]int64, players), latest: make([]int64, players)}
	for i := range players {
		w.upcoming[i] = never
	}
	return w
}

func (w *window) at(step int64) *slot { return &w.slots[step&int64(len(w.slots)-1)] }

// push appends the step after the window's last.
func (w *window) push(step int64, player int32) {
	*w.at(step) = slot{player: player, again: never}
	if w.upcoming[player] == never {
		w.upcoming[player] = step
	} else {
		w.at(w.latest[player]).again = step
	}
	w.latest[player] = step
}

// pop removes the window's first step, and returns its player.
func (w *window) pop(step int64) int32 {
	s := w.at(step)
	w.upcoming[s.player] = s.again
	return s.player
}
