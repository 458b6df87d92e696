package topology

// components is a disjoint-set forest in which each set's lowest player leads it.
type components []int32

func newComponents(players int) components {
	parent := make(components, players)
	for i := range parent {
		parent[i] = int32(i)
	}
	return parent
}

func componentsOf(players int, links []link) components {
	parts := newComponents(players)
	for _, l := range links {
		parts.join(l[0], l[1])
	}
	return parts
}

func (c components) leader(i int32) int32 {
	for c[i] != i {
		c[i] = c[c[i]]
		i = c[i]
	}
	return i
}

// join merges the sets of i and j, and reports whether they were apart.
func (c components) join(i, j int32) bool {
	i, j = c.leader(i), c.leader(j)
	c[max(i, j)] = min(i, j)
	return i != j
}

// leaders lists one player of each set, in rising order.
func (c components) leaders() []int32 {
	var leaders []int32
	for i, parent := range c {
		if int(parent) == i {
			leaders = append(leaders, parent)
		}
	}
	return leaders
}
