package solvers

import (
	"fmt"
	"math"
	"slices"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/topology"
)

// silence times how long a player has not heard from each neighbour. A player
// that went on using its last copy from a dead link would integrate that gap for ever.
type silence struct {
	stamps     mailbox.Stamps
	neighbours []silentNeighbour
}

type silentNeighbour struct {
	// written is the step of the last write that arrived. waited counts the
	// player's own activations since then, with the edge on.
	written, waited, timeout int64
}

func newSilence(s *Setup) *silence {
	return &silence{
		stamps:     s.Mailbox.Stamps(mailbox.Topic{ID: topicMultiplier}, s.Neighbours),
		neighbours: slices.Repeat([]silentNeighbour{{written: -1, timeout: int64(s.run.Timeout)}}, len(s.Neighbours)),
	}
}

// isSilent is called once in each activation. A neighbour that speaks again
// doubles its time-out, so that a slow one soon stops being left out.
func (s *silence) isSilent(k int, on bool) bool {
	n := &s.neighbours[k]
	switch written := s.stamps.At(k); {
	case written != n.written:
		if n.waited >= n.timeout {
			n.timeout *= 2
		}
		n.written, n.waited = written, 0
	case on:
		n.waited++
	}
	return n.waited >= n.timeout
}

// leavesOutSilentLinks is false for a solver that needs both ends of its neighbours' edges to agree.
func (m *Method) leavesOutSilentLinks() bool { return m.BuiltIn() && m.Exchanges == 0 && !m.twoHops }

// SilenceTimeout returns Config.Timeout for a schedule. It is 0 unless a link can
// be down for long: a write that is merely lost is soon replaced.
func SilenceTimeout(model *delays.Model) int {
	if len(model.Faults.Links)+len(model.Faults.Partitions) == 0 {
		return 0
	}
	// At even paces, a live neighbour is this quiet about once in a million times.
	const activations = 20
	return int(activations / max(1-model.Faults.Loss, 0.01))
}

// FaultWarnings says, before a run, which outages that never end will keep an
// asynchronous solver from the equilibrium, and what would help. leaveOut tells
// that the players may leave out silent links.
func (m *Method) FaultWarnings(game *games.Game, graph *topology.Graph, model *delays.Model, leaveOut bool) []string {
	if m.Exchanges > 0 {
		return nil
	}
	for k, partition := range model.Faults.Partitions {
		if math.IsInf(partition.Until, 1) && len(partition.Players) > 0 && len(partition.Players) < len(game.Players) {
			return []string{fmt.Sprintf("faults.partitions[%d] never heals, so its two sides cannot find the equilibrium together with any solver: "+
				"give it an until, or let one side leave under changes", k+1)}
		}
	}
	dead := map[[2]int]bool{}
	for _, outage := range model.Faults.Links {
		if i, j := outage.Between[0], outage.Between[1]; math.IsInf(outage.Until, 1) {
			dead[[2]int{i, j}], dead[[2]int{j, i}] = true, true
		}
	}
	if len(dead) == 0 {
		return nil
	}
	if j := firstUnreached(graph, dead); j >= 0 {
		return []string{fmt.Sprintf("the links that die for good under faults.links cut player %d off from player 1, so they cannot agree on prices with any solver: "+
			"give an outage an until, or take a graph with more edges", j+1)}
	}
	var warnings []string
	for k, outage := range model.Faults.Links {
		if !math.IsInf(outage.Until, 1) {
			continue
		}
		if cause := m.dependsOnLink(game, graph, outage.Between, leaveOut); cause != "" {
			able := namesOf(func(other *Method) bool {
				return other.Exchanges == 0 && other.checkGame(game) == nil && other.dependsOnLink(game, graph, outage.Between, true) == "" && other.BuiltIn()
			})
			remedy := "give the outage an until"
			if able != "" {
				remedy += ", or take " + able
				if !leaveOut {
					remedy += " with solver.silent_links: leave_out"
				}
			}
			warnings = append(warnings, fmt.Sprintf("faults.links[%d] never ends, and %s, so the run may miss the equilibrium: %s", k+1, cause, remedy))
		}
	}
	return warnings
}

// dependsOnLink says why the solver cannot do without the link between two players, or returns "".
func (m *Method) dependsOnLink(game *games.Game, graph *topology.Graph, between [2]int, leaveOut bool) string {
	i, j := between[0], between[1]
	if m.Estimates == NoEstimate {
		for _, pair := range [][2]int{{i, j}, {j, i}} {
			if slices.Contains(game.Players[pair[0]].Cost.Rivals(), pair[1]) {
				return fmt.Sprintf("under %s player %d hears the decision of its rival %d only over that link", m.Name, pair[0]+1, pair[1]+1)
			}
		}
	}
	ofI, _ := graph.Neighbours(i)
	ofJ, _ := graph.Neighbours(j)
	// The owner of an edge {k, j} is read by the lower neighbours of k.
	twoHops := m.twoHops && slices.ContainsFunc(ofI, func(k int) bool { return k > max(i, j) && slices.Contains(ofJ, k) })
	if twoHops || slices.Contains(ofI, j) && (!leaveOut || !m.leavesOutSilentLinks()) {
		return fmt.Sprintf("under %s players %d and %d keep using the last values that they had from each other", m.Name, i+1, j+1)
	}
	return ""
}

// firstUnreached returns a player that player 0 cannot reach without the dead links, or −1.
func firstUnreached(graph *topology.Graph, dead map[[2]int]bool) int {
	reached := make([]bool, graph.Players())
	reached[0] = true
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		neighbours, _ := graph.Neighbours(queue[0])
		for _, j := range neighbours {
			if !reached[j] && !dead[[2]int{queue[0], j}] {
				reached[j], queue = true, append(queue, j)
			}
		}
	}
	return slices.Index(reached, false)
}
