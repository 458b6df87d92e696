package delays

// queues holds the late writes of each link, oldest first.
type queues struct {
	// held lists each reader's links that have late writes.
	held [][]int32
	ends []queueEnds
	// writes is a pool of list nodes. Index 0 stands for none.
	writes []lateWrite
	spare  int32
}

type queueEnds struct{ oldest, newest int32 }

type lateWrite struct {
	step int64
	// mends is the oldest dropped write that this one makes up for, or never.
	mends        int64
	writer, next int32
}

func newQueues(links *Links) queues {
	return queues{held: make([][]int32, links.players()), ends: make([]queueEnds, len(links.Readers)), writes: make([]lateWrite, 1)}
}

func (q *queues) node(index int32) *lateWrite {
	if index == 0 {
		return nil
	}
	return &q.writes[index]
}

func (q *queues) oldest(link int32) *lateWrite { return q.node(q.ends[link].oldest) }

func (q *queues) push(link, writer, reader int32, step int64) {
	index := q.spare
	if index == 0 {
		index = int32(len(q.writes))
		q.writes = append(q.writes, lateWrite{})
	}
	q.spare = q.writes[index].next
	q.writes[index] = lateWrite{step: step, mends: never, writer: writer}
	ends := &q.ends[link]
	if ends.oldest == 0 {
		ends.oldest = index
		q.held[reader] = append(q.held[reader], link)
	} else {
		q.writes[ends.newest].next = index
	}
	ends.newest = index
}

// pop removes a link's oldest write, and returns the next.
func (q *queues) pop(link int32) *lateWrite {
	ends := &q.ends[link]
	index := ends.oldest
	ends.oldest = q.writes[index].next
	q.writes[index].next, q.spare = q.spare, index
	return q.node(ends.oldest)
}
