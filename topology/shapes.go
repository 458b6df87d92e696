package topology

import (
	"math"

	"github.com/gnesim/gnesim/internal/input"
)

func pairs(players int) int { return players * (players - 1) / 2 }

func newLink(i, j int) link { return link{int32(i), int32(j)} }

func path(players int) []link {
	links := make([]link, 0, players)
	for i := 1; i < players; i++ {
		links = append(links, newLink(i-1, i))
	}
	return links
}

func ringEdges(players int) int { return min(players, pairs(players)) }

func ring(players int) []link {
	if players < 3 {
		return path(players)
	}
	return append(path(players), newLink(0, players-1))
}

func star(players int) []link {
	links := make([]link, 0, players)
	for i := 1; i < players; i++ {
		links = append(links, newLink(0, i))
	}
	return links
}

func gridColumns(players int) int { return int(math.Ceil(math.Sqrt(float64(players)))) }

func gridEdges(players int) int {
	columns := gridColumns(players)
	rows := (players + columns - 1) / columns
	return players - rows + players - columns
}

// grid fills a square row by row, so its last row may be short.
func grid(players int) []link {
	columns := gridColumns(players)
	links := make([]link, 0, gridEdges(players))
	for i := range players {
		if i%columns > 0 {
			links = append(links, newLink(i-1, i))
		}
		if i >= columns {
			links = append(links, newLink(i-columns, i))
		}
	}
	return links
}

// complement lists the pairs that the given distinct links do not join.
func complement(players int, links []link) []link {
	g := fromLinks(players, links, 1)
	missing := make([]link, 0, pairs(players)-len(links))
	for i := range players {
		neighbours, _ := g.Neighbours(i)
		for j := range i {
			if len(neighbours) > 0 && neighbours[0] == j {
				neighbours = neighbours[1:]
			} else {
				missing = append(missing, newLink(j, i))
			}
		}
	}
	return missing
}

// countRivalries returns half the total length of the rivals' lists. It gives up once past the limit.
func countRivalries(players int, rivals func(int) []int) (int, error) {
	if rivals == nil {
		return 0, input.Errorf("graph.type", "competition needs a game that tells whose costs interact")
	}
	total := 0
	for i := 0; i < players && total <= 2*maxEdges; i++ {
		list := rivals(i)
		for _, j := range list {
			if j < 0 || j >= players {
				return 0, input.Errorf("graph", "the cost of player %d depends on player %d, but there are %d players", i+1, j+1, players)
			}
		}
		total += len(list)
	}
	return max((total+1)/2, players-1), nil
}

// competition joins rivals, and then ties the groups so formed into a binary
// tree, which keeps both the degrees and the diameter small.
func competition(players, edges int, rivals func(int) []int) []link {
	links := make([]link, 0, 2*edges)
	for i := range players {
		for _, j := range rivals(i) {
			if j != i {
				links = append(links, newLink(i, j))
			}
		}
	}
	leaders := componentsOf(players, links).leaders()
	for k := 1; k < len(leaders); k++ {
		links = append(links, link{leaders[(k-1)/2], leaders[k]})
	}
	return links
}
