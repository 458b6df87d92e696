package topology

// Split assigns each player to one of the given number of parts, counted from
// 0, so that few edges join different parts. The parts' sizes differ by at most
// 1; with more parts than players, the last ones are empty. The result depends
// only on the graph, and takes time proportional to its edges.
func (g *Graph) Split(parts int) []int {
	n := g.Players()
	parts = min(parts, n)
	if parts <= 1 {
		return make([]int, n)
	}
	// Players are often numbered by place, and then runs of them are hard to beat.
	inRuns := make([]int, n)
	for i := range inRuns {
		inRuns[i] = i * parts / n
	}
	grown := g.growRegions(parts)
	g.refine(inRuns, parts)
	g.refine(grown, parts)
	if g.cut(grown) < g.cut(inRuns) {
		return grown
	}
	return inRuns
}

func (g *Graph) cut(part []int) int {
	ends := 0
	for i := range part {
		neighbours, _ := g.Neighbours(i)
		ends += len(neighbours) - countIn(part, neighbours, part[i])
	}
	return ends / 2
}

func countIn(part, players []int, wanted int) int {
	count := 0
	for _, j := range players {
		if part[j] == wanted {
			count++
		}
	}
	return count
}

// growRegions fills one part after another, always with the free player that
// has the most neighbours in it.
func (g *Graph) growRegions(parts int) []int {
	const free = -1
	n := g.Players()
	part := make([]int, n)
	for i := range part {
		part[i] = free
	}
	seeds, _ := g.breadthFirst(g.farEnd())
	rim := frontier{pull: make([]int, n)}
	for placed := range n {
		region := placed * parts / n
		if placed > 0 && region != (placed-1)*parts/n {
			rim.reset()
		}
		i, found := rim.pop()
		if !found {
			for part[seeds[0]] != free {
				seeds = seeds[1:]
			}
			i = seeds[0]
		}
		part[i] = region
		neighbours, _ := g.Neighbours(i)
		for _, j := range neighbours {
			if part[j] == free {
				rim.raise(j)
			}
		}
	}
	return part
}

// frontier is a priority queue of players by their number of neighbours in a region.
type frontier struct {
	pull []int
	// queues[p] lists, oldest first, the players whose pull has reached p + 1.
	queues [][]int32
}

func (f *frontier) raise(i int) {
	for len(f.queues) <= f.pull[i] {
		f.queues = append(f.queues, nil)
	}
	f.queues[f.pull[i]] = append(f.queues[f.pull[i]], int32(i))
	f.pull[i]++
}

func (f *frontier) pop() (player int, found bool) {
	for top := len(f.queues); top > 0; top = len(f.queues) {
		queue := f.queues[top-1]
		if len(queue) == 0 {
			f.queues = f.queues[:top-1]
			continue
		}
		f.queues[top-1] = queue[1:]
		if i := int(queue[0]); f.pull[i] == top {
			f.pull[i] = 0
			return i, true
		}
	}
	return 0, false
}

func (f *frontier) reset() {
	for _, queue := range f.queues {
		for _, i := range queue {
			f.pull[i] = 0
		}
	}
	f.queues = nil
}

// refine swaps pairs of players between parts while that cuts fewer edges.
func (g *Graph) refine(part []int, parts int) {
	const passes = 8
	tally := make([]int, parts)
	for range passes {
		swaps := 0
		// waiting[{from, to}] lists the players that would lose nothing by that move.
		waiting := map[[2]int][]int{}
		for i, from := range part {
			to, wanted := g.bestMove(part, i, tally)
			if !wanted {
				continue
			}
			partners := waiting[[2]int{to, from}]
			if len(partners) > 0 {
				waiting[[2]int{to, from}] = partners[1:]
				if g.trySwap(part, i, partners[0]) {
					swaps++
					continue
				}
			}
			waiting[[2]int{from, to}] = append(waiting[[2]int{from, to}], i)
		}
		if swaps == 0 {
			return
		}
	}
}

// bestMove returns the other part that holds most of i's neighbours, and
// whether that is at least as many as in its own. It leaves tally all zeros.
func (g *Graph) bestMove(part []int, i int, tally []int) (to int, wanted bool) {
	neighbours, _ := g.Neighbours(i)
	most := 0
	for _, j := range neighbours {
		tally[part[j]]++
		if part[j] != part[i] && tally[part[j]] > most {
			to, most = part[j], tally[part[j]]
		}
	}
	wanted = most > 0 && most >= tally[part[i]]
	for _, j := range neighbours {
		tally[part[j]] = 0
	}
	return to, wanted
}

// trySwap exchanges the parts of two players if that cuts fewer edges.
func (g *Graph) trySwap(part []int, i, j int) bool {
	ofI, _ := g.Neighbours(i)
	ofJ, _ := g.Neighbours(j)
	uncut := func() int { return countIn(part, ofI, part[i]) + countIn(part, ofJ, part[j]) }
	before := uncut()
	part[i], part[j] = part[j], part[i]
	if uncut() > before {
		return true
	}
	part[i], part[j] = part[j], part[i]
	return false
}
