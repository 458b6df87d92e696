package wire

import (
	"errors"

	"github.com/gnesim/gnesim/actors"
)

// Add appends a copy of a write.
func (b *Bundle) Add(p actors.Write) {
	b.Exchanges = append(b.Exchanges, uint32(p.Exchange))
	b.Writers = append(b.Writers, uint32(p.Writer))
	b.Steps = append(b.Steps, p.Step)
	b.Sizes = append(b.Sizes, uint32(len(p.Data)))
	b.LateCounts = append(b.LateCounts, uint32(len(p.Late)))
	b.LostCounts = append(b.LostCounts, uint32(len(p.Lost)))
	b.Numbers = append(b.Numbers, p.Data...)
	b.Links = append(append(b.Links, p.Late...), p.Lost...)
}

// Reuse takes over the memory of a bundle that is no longer needed.
func (b *Bundle) Reuse(old *Bundle) {
	b.Exchanges, b.Writers, b.Steps, b.Sizes = old.Exchanges[:0], old.Writers[:0], old.Steps[:0], old.Sizes[:0]
	b.LateCounts, b.LostCounts, b.Numbers, b.Links = old.LateCounts[:0], old.LostCounts[:0], old.Numbers[:0], old.Links[:0]
}

// Full tells that the next write should start another bundle.
func (b *Bundle) Full() bool {
	return 8*len(b.Numbers)+4*len(b.Links)+16*len(b.Writers) >= fullBytes
}

var errRagged = errors.New("the columns of a bundle do not fit together")

// Unpack delivers the writes in order. Their slices are the bundle's own.
func (b *Bundle) Unpack(deliver func(actors.Write) error) error {
	n := len(b.Writers)
	if len(b.Exchanges) != n || len(b.Steps) != n || len(b.Sizes) != n || len(b.LateCounts) != n || len(b.LostCounts) != n {
		return errRagged
	}
	numbers, links := b.Numbers, b.Links
	for k := range n {
		size, late, lost := uint64(b.Sizes[k]), uint64(b.LateCounts[k]), uint64(b.LostCounts[k])
		if size > uint64(len(numbers)) || late+lost > uint64(len(links)) {
			return errRagged
		}
		err := deliver(actors.Write{
			Exchange: int(b.Exchanges[k]), Writer: int(b.Writers[k]), Step: b.Steps[k],
			Data: numbers[:size], Late: links[:late], Lost: links[late : late+lost],
		})
		if err != nil {
			return err
		}
		numbers, links = numbers[size:], links[late+lost:]
	}
	return nil
}
