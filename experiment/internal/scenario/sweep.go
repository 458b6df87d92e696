package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/limits"
)

// Sweep reads the sweep block. It is empty if the document has none.
func (d *Document) Sweep() (Sweep, error) {
	top := d.top()
	sweep := readSweep(top.get("sweep"))
	if top.err != nil {
		return Sweep{}, top.err
	}
	return sweep, nil
}

func readSweep(f field) Sweep {
	b := f.block(sweepKeys)
	sweep := Sweep{Vary: readAxes(b.get("vary"), nil, "")}
	names := make(map[string]bool)
	for i, item := range b.get("cases").items() {
		c := readCase(item, i)
		if names[c.Name] {
			item.fail("an earlier case is also named %s", text.Quote(c.Name))
		}
		sweep.Cases, names[c.Name] = append(sweep.Cases, c), true
	}
	if seeds := b.get("seeds"); seeds.is(tree.List) {
		sweep.Seeds = readSeeds(seeds)
	} else {
		sweep.SeedCount = seeds.count(1, limits.SweepRuns)
	}
	return sweep
}

// readAxes takes both delay.max: [0, 3] and delay: {max: [0, 3]}.
func readAxes(f field, axes []Axis, prefix string) []Axis {
	for name, values := range f.entries() {
		key := prefix + name
		if values.is(tree.Map) {
			axes = readAxes(values, axes, key+".")
			continue
		}
		checkSweptKey(values, key)
		if slices.ContainsFunc(axes, func(earlier Axis) bool { return earlier.Key == key }) {
			values.fail("is varied twice")
		}
		if len(axes) == limits.SweepKeys {
			f.fail("varies more than %d keys, which is the limit", limits.SweepKeys)
		}
		axis := Axis{Key: key, Values: listOf(values, func(value field) string { return value.node.Flow() })}
		if len(axis.Values) == 0 {
			values.fail("needs at least one value")
		}
		axes = append(axes, axis)
	}
	return axes
}

func readCase(f field, i int) Case {
	b := f.block(caseKeys)
	c := Case{Name: b.get("name").label()}
	if c.Name == "" {
		c.Name = fmt.Sprintf("case %d", i+1)
	}
	for key, value := range b.get("set").entries() {
		checkSweptKey(value, key)
		c.Set = append(c.Set, Setting{Key: key, Value: value.node.Flow()})
	}
	return c
}

// checkSweptKey checks a key's first part. The rest is checked when a run is built.
func checkSweptKey(f field, key string) {
	path, err := tree.SplitKey(key)
	if err != nil || strings.ContainsFunc(key, isControl) {
		f.fail("is not a dotted key such as delay.max")
		return
	}
	switch first, known := text.Match(path[0], scenarioKeys); {
	case !known:
		f.fail("unknown key %s%s", text.Label(path[0]), text.Suggest(path[0], scenarioKeys))
	case first == "sweep":
		f.fail("a sweep cannot change its own block")
	}
}

func readSeeds(f field) []uint64 {
	if f.length(limits.SweepRuns) == 0 {
		f.fail("needs at least one seed")
	}
	seen := make(map[uint64]bool)
	return listOf(f, func(entry field) uint64 {
		seed := entry.required().seedOr(0)
		if seen[seed] {
			entry.fail("the seed %d is listed twice", seed)
		}
		seen[seed] = true
		return seed
	})
}
