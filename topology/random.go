package topology

import "math/rand/v2"

// linkSet holds links whatever the order of their ends.
type linkSet map[uint64]struct{}

func (l link) key() uint64 { return uint64(min(l[0], l[1]))<<32 | uint64(max(l[0], l[1])) }

func (s linkSet) has(l link) bool {
	_, found := s[l.key()]
	return found
}

// add reports whether l is new and no loop, and holds it if so.
func (s linkSet) add(l link) bool {
	if l[0] == l[1] || s.has(l) {
		return false
	}
	s[l.key()] = struct{}{}
	return true
}

// randomTree attaches the players, in random order, each to a random earlier one.
func randomTree(players int, rng *rand.Rand) []link {
	order := rng.Perm(players)
	links := make([]link, 0, players)
	for k := 1; k < players; k++ {
		links = append(links, newLink(order[rng.IntN(k)], order[k]))
	}
	return links
}

// addRandom adds count links, drawn uniformly from the pairs not yet joined.
func addRandom(players int, links []link, count int, rng *rand.Rand) []link {
	if count == 0 {
		return links
	}
	total := len(links) + count
	if total > pairs(players)/8 {
		// Listing every pair is cheaper here than drawing until one is free.
		free := complement(players, links)
		for k := range count {
			pick := k + rng.IntN(len(free)-k)
			free[k], free[pick] = free[pick], free[k]
		}
		return append(links, free[:count]...)
	}
	taken := make(linkSet, total)
	for _, l := range links {
		taken.add(l)
	}
	for len(links) < total {
		if l := newLink(rng.IntN(players), rng.IntN(players)); taken.add(l) {
			links = append(links, l)
		}
	}
	return links
}

// regular returns a random connected graph in which every player has the given degree.
func regular(players, degree int, rng *rand.Rand) []link {
	if 2*degree >= players-1 {
		// Any two players of so dense a graph are neighbours or share one.
		return complement(players, pairUp(players, players-1-degree, rng))
	}
	links := pairUp(players, degree, rng)
	mergeComponents(players, links)
	return links
}

// pairUp returns a regular graph, perhaps disconnected, of a degree below half the players.
func pairUp(players, degree int, rng *rand.Rand) []link {
	ends := make([]int32, players*degree)
	for k := range ends {
		ends[k] = int32(k / degree)
	}
	for {
		rng.Shuffle(len(ends), func(a, b int) { ends[a], ends[b] = ends[b], ends[a] })
		if links, ok := pairEnds(ends, rng); ok {
			return links
		}
	}
}

// pairEnds joins consecutive ends. It mends each loop or repeat by trading ends
// with a random good link, and fails only on a tiny graph that offers no trade.
func pairEnds(ends []int32, rng *rand.Rand) (links []link, ok bool) {
	const patience = 1000
	taken := make(linkSet, len(ends)/2)
	links = make([]link, 0, len(ends)/2)
	var faulty []link
	for k := 0; k < len(ends); k += 2 {
		if l := (link{ends[k], ends[k+1]}); taken.add(l) {
			links = append(links, l)
		} else {
			faulty = append(faulty, l)
		}
	}
	for tries := 0; len(faulty) > 0; tries++ {
		if tries == patience || len(links) == 0 {
			return nil, false
		}
		k, side := rng.IntN(len(links)), rng.IntN(2)
		first, second := link{faulty[0][0], links[k][side]}, link{faulty[0][1], links[k][1-side]}
		if first[0] == first[1] || taken.has(first) || first.key() == second.key() || !taken.add(second) {
			continue
		}
		taken.add(first)
		delete(taken, links[k].key())
		links[k] = first
		links = append(links, second)
		faulty, tries = faulty[1:], 0
	}
	return links, true
}

// mergeComponents connects a graph whose degrees are at least 2, and keeps
// them. Each component has a link on a cycle, which it can spare: passing the
// ends of those links round strings the components together.
func mergeComponents(players int, links []link) {
	parts := newComponents(players)
	var onCycle []int
	for k, l := range links {
		if !parts.join(l[0], l[1]) {
			onCycle = append(onCycle, k)
		}
	}
	done := make([]bool, players)
	for _, k := range onCycle {
		if leader := parts.leader(links[k][0]); !done[leader] {
			done[leader] = true
			first := onCycle[0]
			links[first][1], links[k][1] = links[k][1], links[first][1]
		}
	}
}
