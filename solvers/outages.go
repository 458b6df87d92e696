package solvers

import (
	"fmt"
	"math"
	"slices"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/topology"
)

// OutageWarnings says, before a run, which outages that never end will keep an
// asynchronous solver from the equilibrium, and what would help. last has the game,
// graph and presence at the run's end. leaveOut tells that the players may leave out silent links.
func (m *Method) OutageWarnings(last Change, faults *delays.Faults, leaveOut bool) []string {
	if m.Exchanges > 0 || len(faults.Partitions)+len(faults.Links) == 0 {
		return nil
	}
	isAway := func(i int) bool { return last.Away != nil && last.Away[i] }
	present := slices.DeleteFunc(indices(last.Graph.Players()), isAway)
	for k, partition := range faults.Partitions {
		side := len(slices.DeleteFunc(slices.Clone(partition.Players), isAway))
		if math.IsInf(partition.Until, 1) && side > 0 && side < len(present) {
			return []string{fmt.Sprintf("faults.partitions[%d] never heals, so its two sides cannot find the equilibrium together with any solver: "+
				"give it an until, or let one side leave under changes", k+1)}
		}
	}
	var warnings []string
	dead := map[[2]int]bool{}
	for k, outage := range faults.Links {
		i, j := outage.Between[0], outage.Between[1]
		if !math.IsInf(outage.Until, 1) || isAway(i) || isAway(j) {
			continue
		}
		dead[[2]int{i, j}], dead[[2]int{j, i}] = true, true
		if cause := m.dependsOnLink(last.Game, last.Graph, outage.Between, leaveOut); cause != "" {
			warnings = append(warnings, fmt.Sprintf("faults.links[%d] never ends, and %s, so the run may miss the equilibrium: give the outage an until%s",
				k+1, cause, otherSolvers(last, outage.Between, leaveOut)))
		}
	}
	reached := reachable(last.Graph, present[0], func(i, j int) bool { return !dead[[2]int{i, j}] && !isAway(j) })
	if k := slices.IndexFunc(present, func(j int) bool { return !reached[j] }); k >= 0 {
		return []string{fmt.Sprintf("the links that die for good under faults.links cut player %d off from player %d, so they cannot agree on prices with any solver: "+
			"give an outage an until, or take a graph with more edges", present[k]+1, present[0]+1)}
	}
	return warnings
}

// otherSolvers ends a sentence with the asynchronous solvers that can do without a link, if there are any.
func otherSolvers(last Change, between [2]int, leaveOut bool) string {
	able := namesOf(func(m *Method) bool {
		return m.BuiltIn() && m.Exchanges == 0 && m.checkGame(last.Game) == nil && m.dependsOnLink(last.Game, last.Graph, between, true) == ""
	})
	switch {
	case able == "":
		return ""
	case leaveOut:
		return ", or take " + able
	}
	return ", or take " + able + " with solver.silent_links: leave_out"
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

// reachable tells which players a first one reaches over the edges that are open.
func reachable(graph *topology.Graph, first int, open func(i, j int) bool) []bool {
	reached := make([]bool, graph.Players())
	reached[first] = true
	for queue := []int{first}; len(queue) > 0; queue = queue[1:] {
		neighbours, _ := graph.Neighbours(queue[0])
		for _, j := range neighbours {
			if !reached[j] && open(queue[0], j) {
				reached[j], queue = true, append(queue, j)
			}
		}
	}
	return reached
}
