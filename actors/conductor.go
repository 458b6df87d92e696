package actors

import (
	"slices"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/solvers"
)

// conductor tells each player which steps of a batch are its own, and how many
// messages to wait for before each. Its work grows with the steps of a batch and
// their links, and not with the number of players.
type conductor struct {
	// Under a barrier, incoming counts each player's links in each exchange.
	incoming [][]int32
	// due counts the messages that have become readable since each player's last order.
	due []int32
	// busy lists the players that have orders in this batch.
	busy []int32

	// Without a barrier, orders has an entry for each step of the plan. first and
	// last index each busy player's orders; last is noOrder for the others.
	orders      []order
	first, last []int32
}

// order has a player wait for so many messages. next indexes its following order.
type order struct{ due, next int32 }

const noOrder = -1

func newConductor(team *solvers.Team, hosted []bool) conductor {
	n := len(team.Players)
	c := conductor{due: make([]int32, n)}
	for _, wiring := range team.Wirings {
		links := &wiring.Links
		for writer := range n {
			if wiring.Built(writer) {
				continue
			}
			// The starting values of another process's player come as messages.
			for _, reader := range links.Readers[links.Start[writer]:links.Start[writer+1]] {
				c.due[reader]++
			}
		}
	}
	if team.Exchanges == 0 {
		c.first, c.last = make([]int32, n), slices.Repeat([]int32{noOrder}, n)
		return c
	}
	c.incoming = incomingCounts(team)
	for i := range int32(n) {
		if hosted == nil || hosted[i] {
			c.busy = append(c.busy, i)
		}
	}
	return c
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

// dueInExchange is the barrier: a player waits for all its posts of the exchange
// before. Exchanges are numbered from the start of the run.
func (c *conductor) dueInExchange(player int32, number int64) int32 {
	if number == 0 {
		return c.due[player]
	}
	return c.incoming[(number-1)%int64(len(c.incoming))][player]
}

// orderPlan makes each activation wait for the writes that it reads, and no others.
func (c *conductor) orderPlan(plan *delays.Plan, links *delays.Links, hosted []bool) {
	c.orders, c.busy = c.orders[:0], c.busy[:0]
	for k, step := range plan.Steps {
		c.add(step.Player)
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
		c.due[step.Player] += int32(len(released))
	}
	c.finish(hosted)
}

func (c *conductor) add(player int32) {
	index := int32(len(c.orders))
	c.orders, c.due[player] = append(c.orders, order{due: c.due[player], next: noOrder}), 0
	if last := c.last[player]; last == noOrder {
		c.first[player], c.busy = index, append(c.busy, player)
	} else {
		c.orders[last].next = index
	}
	c.last[player] = index
}

// finish leaves the hosted players in busy. If they are many, they go in the
// order of their memory, which is faster to fetch.
func (c *conductor) finish(hosted []bool) {
	if len(c.busy) > len(c.last)/32 {
		c.busy = c.busy[:0]
		for player, last := range c.last {
			if last != noOrder {
				c.busy = append(c.busy, int32(player))
			}
		}
	}
	c.busy = slices.DeleteFunc(c.busy, func(player int32) bool {
		c.last[player] = noOrder
		return hosted != nil && !hosted[player]
	})
}
