package games

import (
	"fmt"
	"math"

	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/input"
)

// nth spells a list entry as error keys do, counting from 1.
func nth(key string, index int) string { return fmt.Sprintf("%s[%d]", key, index+1) }

// entryKey names an entry of a list, or the key alone if one number stands for all.
func entryKey(key string, list []float64, index int) string {
	if len(list) <= 1 {
		return key
	}
	return nth(key, index)
}

// entryOf reads a list in which one number may stand for all, and none for a default.
func entryOf(list []float64, index int, fallback float64) float64 {
	switch len(list) {
	case 0:
		return fallback
	case 1:
		return list[0]
	}
	return list[index]
}

// spelledOut returns a copy of such a list with all its entries.
func spelledOut(list []float64, size int, fallback float64) []float64 {
	full := make([]float64, size)
	for a := range full {
		full[a] = entryOf(list, a, fallback)
	}
	return full
}

// listCache lets the players of a game share equal lists. It remembers the latest list for each hash.
type listCache [][]float64

func newListCache(players int) listCache { return make(listCache, min(players, 1<<16)) }

// spelledOut is the function of that name, but may return an equal list from earlier. A nil cache never does.
func (c listCache) spelledOut(list []float64, size int, fallback float64) []float64 {
	if c == nil {
		return spelledOut(list, size, fallback)
	}
	bits := func(a int) uint64 { return math.Float64bits(entryOf(list, a, fallback)) }
	var hash uint64
	for a := range size {
		hash = (hash ^ bits(a)) * 0x9e3779b97f4a7c15
		hash ^= hash >> 32
	}
	slot := &c[(hash>>48)%uint64(len(c))]
	same := len(*slot) == size
	for a := 0; same && a < size; a++ {
		same = math.Float64bits((*slot)[a]) == bits(a)
	}
	if !same {
		*slot = spelledOut(list, size, fallback)
	}
	return *slot
}

func checkNumber(key string, value float64) error {
	if !finite.Is(value) {
		return input.Errorf(key, "must be a finite number, not %v", value)
	}
	return nil
}

func checkLength(key string, list []float64, size int, per string) error {
	if len(list) > 1 && len(list) != size {
		return input.Errorf(key, "has %d entries, but needs one per %s (%d) or one number for all", len(list), per, size)
	}
	return nil
}

// checkList accepts finite numbers: none, one for all, or size of them.
func checkList(key string, list []float64, size int, per string) error {
	if err := checkLength(key, list, size, per); err != nil {
		return err
	}
	for a, value := range list {
		if !finite.Is(value) {
			return checkNumber(entryKey(key, list, a), value)
		}
	}
	return nil
}

// checkNames refuses a name used twice, since results are labelled by name.
func checkNames(key string, count int, name func(int) string) error {
	first := map[string]int{}
	for k := range count {
		if name(k) == "" {
			continue
		}
		if earlier, taken := first[name(k)]; taken {
			return input.Errorf(nth(key, k), "the name %q is already that of entry %d", name(k), earlier+1)
		}
		first[name(k)] = k
	}
	return nil
}

func checkPlayerCount(count int) error {
	if count == 0 {
		return input.Errorf("players", "a game needs at least one player")
	}
	return nil
}
