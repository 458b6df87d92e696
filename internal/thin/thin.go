// Package thin keeps a bounded, evenly spaced part of a sequence.
package thin

// Evenly keeps at most limit items, the first and the last among them. The limit must be at least 2.
func Evenly[T any](items []T, limit int) []T {
	if len(items) <= limit {
		return items
	}
	kept := make([]T, limit)
	for k := range kept {
		kept[k] = items[k*(len(items)-1)/(limit-1)]
	}
	return kept
}

// List thins a sequence of unknown length. It keeps every 2^k-th item and the
// latest, with the least k that fits the limit. What it keeps depends on the
// number of items alone. The zero value is empty.
type List[T any] struct {
	items []T
	added int
	// halvings is k.
	halvings uint
}

// Add returns the place for the next item, which may hold a discarded one whose
// memory the caller can reuse. The limit must be at least 2, and not change.
func (l *List[T]) Add(limit int) *T {
	if l.added > 0 && !l.keeps(l.added-1) {
		l.items = l.items[:len(l.items)-1]
	}
	if len(l.items) >= limit {
		l.halve()
	}
	l.added++
	if len(l.items) < cap(l.items) {
		l.items = l.items[:len(l.items)+1]
	} else {
		var zero T
		l.items = append(l.items, zero)
	}
	return l.Last()
}

func (l *List[T]) keeps(index int) bool { return index&(1<<l.halvings-1) == 0 }

// halve swaps rather than copies, so that no two places share memory.
func (l *List[T]) halve() {
	kept := (len(l.items) + 1) / 2
	for k := range kept {
		l.items[k], l.items[2*k] = l.items[2*k], l.items[k]
	}
	l.items = l.items[:kept]
	l.halvings++
}

// Last returns the latest item, or nil if there is none.
func (l *List[T]) Last() *T {
	if len(l.items) == 0 {
		return nil
	}
	return &l.items[len(l.items)-1]
}

// Items returns the kept items in order. They are valid until the list changes.
func (l *List[T]) Items() []T { return l.items }

// Reset empties the list and keeps its memory.
func (l *List[T]) Reset() { *l = List[T]{items: l.items[:0]} }
