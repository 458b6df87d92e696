package solvers

import (
	"math"

	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/topology"
)

// Memory estimates the bytes that a method's players and their mail need. It
// is cheap also where the answer is far too large.
func (m *Method) Memory(game *games.Game, graph *topology.Graph, maxDelay int) float64 {
	const (
		word            = 8
		perPlayer       = 3000
		perSubscription = 100
		// A vector is held by its owner, in its working copies and in a few posts.
		copies = 5
	)
	players, n, rows := float64(len(game.Players)), float64(game.Size()), float64(len(game.Rows))
	edges := float64(graph.EdgeCount())
	links := 2 * edges
	numbers, subscriptions := 2*copies*(n+players*rows), 2*links
	// post is what a player sends of its decision or estimate.
	post := n / players
	switch m.Estimates {
	case NoEstimate:
		rivals := rivalCount(game)
		subscriptions += rivals
		numbers += 2 * rivals * n / players
		links = math.Max(links, rivals)
	case WholeEstimate:
		// The player keeps a view of each rival's block.
		numbers += 3*rivalCount(game) + copies*players*n
		if m.inner {
			numbers += 2 * copies * players * n
		}
		post = n
	case AverageEstimate:
		if m.Exchanges == 0 {
			subscriptions += links
			numbers += copies * edges * post
		}
	}
	if m.Exchanges == 0 {
		late := float64(maxDelay) * links / players
		numbers += copies*edges*rows + late*(post+2*rows+16)
	}
	if m.twoHops {
		for j := range game.Players {
			neighbours, _ := graph.Neighbours(j)
			subscriptions += float64(len(neighbours)) * float64(len(neighbours)) / 2
		}
	}
	return word*numbers + perSubscription*subscriptions + perPlayer*players
}

// MemoryOf is Memory for a process that hosts only so many of the players.
func (m *Method) MemoryOf(game *games.Game, graph *topology.Graph, maxDelay, hosted int) float64 {
	return m.Memory(game, graph, maxDelay) * float64(hosted) / float64(len(game.Players))
}

// rivalCount estimates the sum of the players' numbers of rivals from a few of them.
func rivalCount(game *games.Game) float64 {
	const looks = 32
	stride := (len(game.Players) + looks - 1) / looks
	sum := 0
	for i := 0; i < len(game.Players); i += stride {
		sum += len(game.Players[i].Cost.Rivals())
	}
	return float64(sum) * float64(stride)
}
