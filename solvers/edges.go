package solvers

import (
	"slices"

	"github.com/gnesim/gnesim/mailbox"
)

// Solvers with a variable σ_l per edge store √w_l·σ_l, so that (Vᵀσ)_i is a
// signed sum and an update needs w_l rather than its root.

// edgesAt is the private memory of the edge variables at one player.
type edgesAt struct {
	sigma [][]float64
	// signs is 1 where that player owns the edge, and −1 elsewhere.
	signs []float64
}

// publishEdges returns the variables of the edges that the player owns.
func publishEdges(s *Setup) [][]float64 {
	return s.Mailbox.PublishEach(mailbox.Topic{ID: topicAux}, s.Neighbours[s.firstOwned():], s.Local.Rows())
}

// subscribeEdges reads the variable of every edge at player j from its owner.
func subscribeEdges(s *Setup, j int, neighbours []int) edgesAt {
	owners, ends := make([]int, len(neighbours)), make([]int, len(neighbours))
	signs := ones(len(neighbours))
	for k, other := range neighbours {
		owners[k], ends[k] = min(j, other), max(j, other)
		if other < j {
			signs[k] = -1
		}
	}
	return edgesAt{sigma: s.Mailbox.SubscribeParts(mailbox.Topic{ID: topicAux}, owners, ends), signs: signs}
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }
