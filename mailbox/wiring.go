package mailbox

import "github.com/gnesim/gnesim/delays"

// Wiring joins the players' boxes for one exchange. There is a link wherever
// one player subscribes to another, and all of a write crosses it together.
type Wiring struct {
	Links delays.Links

	// Writer j's post is made of sections[firstSection[j]:firstSection[j+1]], and has postSize[j] numbers.
	sections               []section
	firstSection, postSize []int32
	// A link's subscriptions run from firstSubscription[link] up to that of the next link.
	subscriptions     []subscription
	firstSubscription []int32
	// trackers is nil, or has an entry for each player.
	trackers []*tracker
	// built marks the players of this process, unless it has all.
	built       []bool
	synchronous bool
}

// section is the data of one topic in a post.
type section struct {
	data     []float64
	additive bool
}

// subscription is one entry of a private memory, and the part of a topic that feeds it.
type subscription struct {
	view   *[]float64
	source *output
	part   int32
}

func (s *subscription) additive() bool { return s.source.kind == additionKind }

// span returns where the subscription's part lies within a post.
func (s *subscription) span() (from, to int32) {
	from = s.source.offset + s.part*int32(s.source.size)
	return from, from + int32(s.source.size)
}

// showOwn serves a player that subscribes to itself.
func (s *subscription) showOwn() {
	if s.view != nil {
		*s.view = s.source.part(s.part)
	}
}

// Built tells whether this process has built a player. See ConnectShare.
func (w *Wiring) Built(player int) bool { return w.built == nil || w.built[player] }

func (w *Wiring) players() int { return len(w.postSize) }

// subscriptionsOf returns those of the links from one up to another.
func (w *Wiring) subscriptionsOf(from, to int32) []subscription {
	return w.subscriptions[w.firstSubscription[from]:w.firstSubscription[to]]
}

func (w *Wiring) sectionsOf(writer int) []section {
	return w.sections[w.firstSection[writer]:w.firstSection[writer+1]]
}

// pack copies what a writer publishes into a post, and takes its additions with it.
func (w *Wiring) pack(writer int, post []float64) {
	for _, section := range w.sectionsOf(writer) {
		post = post[copy(post, section.data):]
		if section.additive {
			clear(section.data)
		}
	}
}

// forgetSubscriptions frees them, once an engine has its own form of them.
func (w *Wiring) forgetSubscriptions() { w.subscriptions, w.firstSubscription = nil, nil }
