package actors

import (
	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/solvers"
)

// conductor splits a batch of the schedule into each player's orders.
type conductor struct {
	team   *solvers.Team
	orders []orders
	// due counts the letters that have become readable since each player's last order.
	due      []int32
	incoming [][]int32
}

func newConductor(team *solvers.Team) conductor {
	n := len(team.Players)
	return conductor{team: team, orders: make([]orders, n), due: make([]int32, n), incoming: incomingCounts(team)}
}

// incomingCounts returns, for each exchange, the number of each reader's links.
func incomingCounts(team *solvers.Team) (incoming [][]int32) {
	for _, wiring := range team.Wirings {
		counts := make([]int32, len(team.Players))
		for _, reader := range wiring.Links.Readers {
			counts[reader]++
		}
		incoming = append(incoming, counts)
	}
	return incoming
}

func (c *conductor) begin() {
	for i := range c.orders {
		o := &c.orders[i]
		o.list, o.released = o.list[:0], o.released[:0]
	}
}

func (c *conductor) add(player int32, step int64, planned int32) {
	o := &c.orders[player]
	o.list = append(o.list, order{step: step, due: c.due[player], released: int32(len(o.released)), planned: planned})
	c.due[player] = 0
}

func (c *conductor) end(step int64) {
	for i := range int32(len(c.orders)) {
		c.add(i, step, lastOrder)
	}
}

// orderPlan makes each activation wait for the writes that it reads, and no others.
func (c *conductor) orderPlan(plan *delays.Plan) {
	c.begin()
	links := &c.team.Wirings[0].Links
	for k, step := range plan.Steps {
		c.add(step.Player, plan.First+int64(k), int32(k))
		for _, reader := range links.Readers[links.Start[step.Player]:links.Start[step.Player+1]] {
			c.due[reader]++
		}
		late, lost, released := plan.Links(k)
		for _, link := range late {
			c.due[links.Readers[link]]--
		}
		for _, link := range lost {
			c.due[links.Readers[link]]--
		}
		for _, link := range released {
			reader := links.Readers[link]
			c.due[reader]++
			c.orders[reader].released = append(c.orders[reader].released, link)
		}
	}
	c.end(plan.First + int64(len(plan.Steps)))
}

// orderRounds makes each exchange wait for the neighbours' posts of the one before: that is the barrier.
func (c *conductor) orderRounds(first, rounds int64) {
	c.begin()
	step := first * int64(c.team.Exchanges)
	for range rounds {
		for exchange, incoming := range c.incoming {
			for i := range int32(len(c.orders)) {
				c.add(i, step, int32(exchange))
			}
			copy(c.due, incoming)
			step++
		}
	}
	c.end(step)
}
