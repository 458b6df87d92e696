package delays

import "slices"

// Links lists who writes to whom. A link's number is its index in Readers.
type Links struct {
	// Writer j's links run from Start[j] up to Start[j+1], by rising reader.
	Start   []int32
	Readers []int32
	// Sizes counts the numbers in one message on each link.
	Sizes []int32
}

func (l *Links) players() int { return len(l.Start) - 1 }

// find returns the link from a writer to a reader, or -1.
func (l *Links) find(writer, reader int32) int32 {
	from := l.Start[writer]
	if at, ok := slices.BinarySearch(l.Readers[from:l.Start[writer+1]], reader); ok {
		return from + int32(at)
	}
	return -1
}

// writer returns the player who writes on a link.
func (l *Links) writer(link int32) int32 {
	after, _ := slices.BinarySearch(l.Start, link+1)
	return int32(after - 1)
}

// incoming lists each reader's links.
func (l *Links) incoming() [][]int32 {
	lists := make([][]int32, l.players())
	for link, reader := range l.Readers {
		lists[reader] = append(lists[reader], int32(link))
	}
	return lists
}

// table returns find for every pair, or nil if that would not stay in cache.
func (l *Links) table() []int32 {
	const mostPlayers = 512
	n := l.players()
	if n > mostPlayers {
		return nil
	}
	table := slices.Repeat([]int32{-1}, n*n)
	for writer := range n {
		for link := l.Start[writer]; link < l.Start[writer+1]; link++ {
			table[writer*n+int(l.Readers[link])] = link
		}
	}
	return table
}
