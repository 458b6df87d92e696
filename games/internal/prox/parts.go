package prox

// part lists some variables of a set, and all the rows that involve them, in rising order.
type part struct{ variables, rows []int }

func (s Set) whole() part { return part{indices(len(s.Lower)), indices(len(s.Rows))} }

func indices(n int) []int {
	list := make([]int, n)
	for k := range list {
		list[k] = k
	}
	return list
}

// independentParts groups the variables that rows link, and lists those in no row.
// A row of zeros is a part without variables.
func (s Set) independentParts() (parts []part, free []int) {
	// A union-find forest over the rows. firstRow links each variable to it.
	parent := indices(len(s.Rows))
	root := func(r int) int {
		for parent[r] != r {
			parent[r] = parent[parent[r]]
			r = parent[r]
		}
		return r
	}
	firstRow := make(map[int]int)
	for r, row := range s.Rows {
		for a, c := range row.Coefficients {
			if c == 0 {
				continue
			}
			if first, seen := firstRow[a]; seen {
				one, other := root(first), root(r)
				parent[max(one, other)] = min(one, other)
			} else {
				firstRow[a] = r
			}
		}
	}
	partOf := make([]int, len(s.Rows))
	for r := range s.Rows {
		if root(r) == r {
			partOf[r], parts = len(parts), append(parts, part{})
		}
		partOf[r] = partOf[root(r)]
		parts[partOf[r]].rows = append(parts[partOf[r]].rows, r)
	}
	for a := range s.Lower {
		if r, linked := firstRow[a]; linked {
			parts[partOf[r]].variables = append(parts[partOf[r]].variables, a)
		} else {
			free = append(free, a)
		}
	}
	return parts, free
}

// restrict returns a copy of one part of the set.
func (s Set) restrict(p part) Set {
	sub := Set{Lower: pick(s.Lower, p.variables), Upper: pick(s.Upper, p.variables), L1: pick(s.L1, p.variables)}
	for _, r := range p.rows {
		row := s.Rows[r]
		sub.Rows = append(sub.Rows, Row{pick(row.Coefficients, p.variables), row.Min, row.Max})
	}
	return sub
}

// pick returns the listed entries of v, or nil if v is nil.
func pick(v []float64, entries []int) []float64 {
	if v == nil {
		return nil
	}
	picked := make([]float64, len(entries))
	for k, a := range entries {
		picked[k] = v[a]
	}
	return picked
}
