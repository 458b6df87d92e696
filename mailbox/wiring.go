package mailbox

import "github.com/gnesim/gnesim/delays"

// Wiring joins the players' boxes for one exchange. There is a link wherever
// one player subscribes to another, and all of a write crosses it together.
type Wiring struct {
	Links delays.Links

	// Writer j's values start at firstValue[j] and have valueSize[j] numbers in
	// all. Likewise for its additions, each of which is a list of parts.
	values                      [][]float64
	additions                   [][][]float64
	firstValue, valueSize       []int32
	firstAddition, additionSize []int32
	// A link's subscriptions run from firstSubscription[link] up to that of the next link.
	subscriptions     []subscription
	firstSubscription []int32
	// trackers is nil, or has an entry for each player.
	trackers []*tracker
	// built marks the players of this process, unless it has all.
	built []bool
}

// subscription is one entry of a private memory, and the part of a topic that
// feeds it. It does not point to declarations, so that those can be freed.
type subscription struct {
	view *[]float64
	// topic indexes the wiring's values or additions, and until posts are laid out the writer's outputs.
	topic, part int32
	// The part lies between these places in a post's values or additions.
	from, to int32
	additive bool
}

// Built tells whether this process has built a player. See ConnectShare.
func (w *Wiring) Built(player int) bool { return w.built == nil || w.built[player] }

func (w *Wiring) players() int { return len(w.valueSize) }

// subscriptionsOf returns those of the links from one up to another.
func (w *Wiring) subscriptionsOf(from, to int32) []subscription {
	return w.subscriptions[w.firstSubscription[from]:w.firstSubscription[to]]
}

func (w *Wiring) additionsOf(writer int) [][][]float64 {
	return w.additions[w.firstAddition[writer]:w.firstAddition[writer+1]]
}

// packValues copies what a writer publishes into a post.
func (w *Wiring) packValues(writer int, post []float64) {
	for _, value := range w.values[w.firstValue[writer]:w.firstValue[writer+1]] {
		post = post[copy(post, value):]
	}
}

// directAdditions has a writer add to some memory, which it clears.
func (w *Wiring) directAdditions(writer int, data []float64) {
	clear(data)
	for _, views := range w.additionsOf(writer) {
		for k, view := range views {
			views[k], data = data[:len(view):len(view)], data[len(view):]
		}
	}
}

// forgetSubscriptions frees them, once an engine has its own form of them.
func (w *Wiring) forgetSubscriptions() { w.subscriptions, w.firstSubscription = nil, nil }
