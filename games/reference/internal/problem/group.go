package problem

// group is a set of one block's local rows that shares no variable with the
// block's other rows, so that its multipliers can be found on their own.
type group struct{ rows, variables []int32 }

// groups lists all blocks' groups in a few flat slices, which a million blocks need.
type groups struct {
	rows, variables []int32
	// Group k ends at rowEnds[k] and variableEnds[k]; block i's groups end at blockEnds[i].
	rowEnds, variableEnds, blockEnds []int32
}

func start(ends []int32, k int) int32 {
	if k == 0 {
		return 0
	}
	return ends[k-1]
}

func (g *groups) at(k int) group {
	return group{g.rows[start(g.rowEnds, k):g.rowEnds[k]], g.variables[start(g.variableEnds, k):g.variableEnds[k]]}
}

// newGroups joins the rows that share a variable. Rows and variables keep their order within a group.
func newGroups(p *Problem) *groups {
	g := &groups{blockEnds: make([]int32, len(p.Blocks))}
	// parent links each of a block's rows toward its group's first; firstRow is one row of each variable, or -1.
	var parent, firstRow []int
	root := func(k int) int {
		for parent[k] != k {
			parent[k] = parent[parent[k]]
			k = parent[k]
		}
		return k
	}
	var members []group
	for i, b := range p.Blocks {
		rows := b.EndRow - b.FirstRow
		parent, firstRow = parent[:0], firstRow[:0]
		for j := b.From; j < b.To && rows > 0; j++ {
			firstRow = append(firstRow, -1)
		}
		for k := range rows {
			if parent = append(parent, k); len(members) <= k {
				members = append(members, group{})
			}
			members[k] = group{members[k].rows[:0], members[k].variables[:0]}
			index, _ := p.Rows.Row(b.FirstRow + k)
			for _, j := range index {
				if other := &firstRow[int(j)-b.From]; *other < 0 {
					*other = k
				} else {
					mine, theirs := root(k), root(*other)
					parent[max(mine, theirs)] = min(mine, theirs)
				}
			}
		}
		for k := range rows {
			members[root(k)].rows = append(members[root(k)].rows, int32(b.FirstRow+k))
		}
		for a, k := range firstRow {
			if k >= 0 {
				members[root(k)].variables = append(members[root(k)].variables, int32(b.From+a))
			}
		}
		for _, m := range members[:rows] {
			if len(m.rows) > 0 {
				g.rows, g.variables = append(g.rows, m.rows...), append(g.variables, m.variables...)
				g.rowEnds, g.variableEnds = append(g.rowEnds, int32(len(g.rows))), append(g.variableEnds, int32(len(g.variables)))
			}
		}
		g.blockEnds[i] = int32(len(g.rowEnds))
	}
	return g
}
