package linear

import (
	"cmp"
	"slices"

	"github.com/gnesim/gnesim/games/reference/internal/problem"
)

// eachEntry visits the system's entries off the diagonal. Row r is unknown n + r.
func eachEntry(p *problem.Problem, visit func(i, k int, value float64)) {
	n := p.Size()
	for j := range n {
		index, value := p.Coupling.Row(j)
		for e, k := range index {
			visit(j, int(k), value[e])
		}
	}
	for r := range p.Bound {
		index, value := p.Rows.Row(r)
		for e, j := range index {
			visit(n+r, int(j), value[e])
			visit(int(j), n+r, value[e])
		}
		index, value = p.Cross.Row(r)
		for e, j := range index {
			visit(n+r, int(j), value[e])
		}
	}
}

// narrowOrder returns each unknown's position in an order that keeps entries
// near the diagonal: reverse Cuthill–McKee, with hubs last and each row after
// its variables, so that its pivot is not the tiny Δ alone.
func narrowOrder(p *problem.Problem) []int {
	n, count := p.Size(), p.Size()+len(p.Bound)
	neighbours, entries := make([][]int32, count), 0
	eachEntry(p, func(i, k int, _ float64) {
		neighbours[i], neighbours[k] = append(neighbours[i], int32(k)), append(neighbours[k], int32(i))
		entries += 2
	})
	rank, seen, next := make([]int, count), make([]bool, count), count
	for i, list := range neighbours {
		if len(list) > 100+10*entries/count {
			seen[i], rank[i] = true, count+1
		}
	}
	for i := range count {
		if seen[i] {
			continue
		}
		// A first sweep finds a far end to start from.
		sweep := breadthFirst(neighbours, seen, i)
		for _, k := range sweep {
			seen[k] = false
		}
		for _, k := range breadthFirst(neighbours, seen, int(sweep[len(sweep)-1])) {
			rank[k] = next
			next--
		}
	}
	for r := range p.Bound {
		index, _ := p.Rows.Row(r)
		for _, j := range index {
			rank[n+r] = max(rank[n+r], rank[j])
		}
	}
	order, place := make([]int, count), make([]int, count)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(rank[a], rank[b]) })
	for at, i := range order {
		place[i] = at
	}
	return place
}

func breadthFirst(neighbours [][]int32, seen []bool, from int) []int32 {
	queue := []int32{int32(from)}
	seen[from] = true
	for head := 0; head < len(queue); head++ {
		for _, k := range neighbours[queue[head]] {
			if !seen[k] {
				seen[k], queue = true, append(queue, k)
			}
		}
	}
	return queue
}
