package solvers

import "github.com/gnesim/gnesim/mailbox"

// dynamicEdges runs a player whose edges change: they switch, fall silent, are
// replaced, or lose the player at either end. Before each step it sets
// Setup.Weights, and after it withholds the writes along edges that are off.
// Each list has an entry per neighbour.
type dynamicEdges struct {
	Player
	setup *Setup
	// weights are those of this step, before the step key weight.
	weights []float64
	// leftOut marks the edges whose running totals must not count in z, s or Vᵀσ.
	// An edge that is merely off keeps its total.
	leftOut []bool
	// on holds the graph's weights in this step. next holds those of the next
	// round, under a barrier: a round's last write goes to those who will read it.
	on, next []float64
	// changed tells that a Change was applied since the player's last step.
	changed bool
	// silence is nil unless silent neighbours are left out.
	silence *silence

	step    *mailbox.StepNumber
	routes  map[mailbox.Topic]route
	outlets []outlet
	scratch []float64
}

// route says which of its readers get a topic.
type route int

const (
	// toNeighbours goes along the edges that are on when it is read.
	toNeighbours route = iota
	// toRivals goes to all its readers.
	toRivals
	// toOtherEnd is an edge's variable, which goes along the edge in each step that may change it.
	toOtherEnd
)

type outlet struct {
	*mailbox.Outlet
	route    route
	exchange int
}

func newDynamicEdges(s *Setup) *dynamicEdges {
	d := &dynamicEdges{setup: s, leftOut: make([]bool, len(s.Neighbours)), step: s.Mailbox.StepNumber(), routes: map[mailbox.Topic]route{}}
	vectors(len(s.Neighbours), &d.weights, &d.on, &d.next, &d.scratch)
	d.graphAt(d.next, 0)
	copy(d.weights, d.next)
	for k := range d.leftOut {
		d.leftOut[k] = d.isGone(k)
	}
	if s.run.timesOut() {
		d.silence = newSilence(s)
	}
	return d
}

// route sends a topic otherwise than toNeighbours.
func (s *Setup) route(topic mailbox.Topic, to route) {
	if s.dynamic != nil {
		s.dynamic.routes[topic] = to
	}
}

// LeftOut tells that what the edge to Neighbours[k] has added to the player's
// state so far must not count, as when that neighbour is away.
func (s *Setup) LeftOut(k int) bool { return s.dynamic != nil && s.dynamic.leftOut[k] }

// PublishEdges is Mailbox.PublishEach for a variable on each edge. Where the graph
// changes, it is sent along an edge in every step in which that edge is on.
func (s *Setup) PublishEdges(topic mailbox.Topic, size int) [][]float64 {
	s.route(topic, toOtherEnd)
	return s.Mailbox.PublishEach(topic, s.Neighbours, size)
}

// wrap takes over a player that has made its declarations.
func (d *dynamicEdges) wrap(player Player) Player {
	r, box := d.setup.run, d.setup.Mailbox
	edgesGoOff := r.Graph.Dwell() > 0 || len(r.Changes) > 0
	for _, topic := range box.Published() {
		to := d.routes[topic]
		if r.Method.twoHops {
			// A neighbour also reads this player as two hops away, through a third.
			to = toRivals
		}
		if r.departures || edgesGoOff && to != toRivals {
			d.outlets = append(d.outlets, outlet{box.Optional(topic), to, topic.Exchange})
		}
	}
	d.Player, d.routes = player, nil
	return d
}

func (d *dynamicEdges) Adapt() { adapt(d.Player) }

func (d *dynamicEdges) Step(exchange int) {
	s := d.setup
	if exchange == 0 {
		d.readEdges()
	}
	away := s.run.isAway(s.Index)
	if !away {
		if d.changed {
			// The local set may be new.
			s.Local.Prox(d.State().X, 0)
			d.changed = false
		}
		d.Player.Step(exchange)
	}
	readers := d.on
	if exchange == s.run.Method.Exchanges-1 {
		readers = d.next
		d.graphAt(readers, d.step.Now()+1)
	}
	for _, o := range d.outlets {
		switch {
		case o.exchange != exchange:
		case away:
			o.WithholdAll()
		case o.route == toNeighbours:
			d.withhold(o, readers)
		case o.route == toOtherEnd:
			d.withhold(o, d.on)
		}
	}
}

func (d *dynamicEdges) withhold(o outlet, weights []float64) {
	for k, weight := range weights {
		if weight == 0 {
			o.Withhold(d.setup.Neighbours[k])
		}
	}
}

// readEdges decides which edges count in this step.
func (d *dynamicEdges) readEdges() {
	d.graphAt(d.on, d.step.Now())
	differs := false
	for k := range d.on {
		// Under a barrier both ends must see each other's current values, or z would
		// no longer sum to 0. So an edge that a change adds counts from the next round.
		if d.setup.run.Method.Exchanges > 0 && d.next[k] == 0 {
			d.on[k] = 0
		}
		weight, leftOut := d.on[k], d.isGone(k)
		if d.silence != nil && d.silence.isSilent(k, weight > 0) {
			weight, leftOut = 0, true
		}
		differs = differs || weight != d.weights[k] || leftOut != d.leftOut[k]
		d.weights[k], d.leftOut[k] = weight, leftOut
	}
	if differs {
		d.setup.readWeights()
		d.Adapt()
	}
}

// isGone tells that the two ends of an edge can no longer rely on each other's
// half of its total: one is away, or the edge was removed and its last write may be lost.
func (d *dynamicEdges) isGone(k int) bool {
	r, i, j := d.setup.run, d.setup.Index, d.setup.Neighbours[k]
	return r.isAway(i) || r.isAway(j) || r.Lossy && !r.Method.twoHops && !r.hasEdge(i, j)
}

// graphAt sets dst to the weights in a step of the graph in force, among those present.
func (d *dynamicEdges) graphAt(dst []float64, step int64) {
	s, r := d.setup, d.setup.run
	clear(dst)
	if r.isAway(s.Index) {
		return
	}
	neighbours, _ := r.Graph.Neighbours(s.Index)
	r.Graph.WeightsAt(d.scratch[:len(neighbours)], s.Index, step)
	at := 0
	for k, j := range neighbours {
		for s.Neighbours[at] != j {
			at++
		}
		if !r.isAway(j) {
			dst[at] = d.scratch[k]
		}
	}
}
