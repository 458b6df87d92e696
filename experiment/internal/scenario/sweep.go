package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// Sweep reads the sweep block. It is empty if the document has none.
func (d *Document) Sweep() (Sweep, error) {
	var sweep Sweep
	top := d.top().block(scenarioForm.schema.names())
	if sweepForm.read(top.get("sweep"), &sweep); top.err != nil {
		return Sweep{}, top.err
	}
	return sweep, nil
}

var (
	sweepForm = object("sweep", (*Sweep).keys).unwritten()
	caseForm  = object("case", (*Case).keys)
	// settingsSchema is that of a map from dotted key to value.
	settingsSchema = &schema{types: []string{"object", "null"}, named: anything, dotted: true}
)

func (s *Sweep) keys(k keys) {
	bind(k, "vary", &s.Vary, value(mapSchema(anything), func(f field) []Axis { return readAxes(f, nil, "") }, nil),
		"Dotted keys, each with a list of values.")
	bind(k, "cases", &s.Cases, value(arrayOf(caseForm.schema), readCases, nil), "Named sets of changes.")
	if k.get("seeds").is(tree.List) || k.listing() {
		bind(k, "seeds", &s.Seeds, value(listSchema(wholeSchema), readSeeds, nil), "A number of seeds, or a list of them.")
	} else {
		s.SeedCount = k.get("seeds").count(1, limits.SweepRuns)
	}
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

func readCases(f field) (cases []Case) {
	names := make(map[string]bool)
	for i, item := range f.items() {
		var c Case
		caseForm.read(item, &c)
		if c.Name = cmp.Or(c.Name, fmt.Sprintf("case %d", i+1)); names[c.Name] {
			item.fail("an earlier case is also named %s", input.Quote(c.Name))
		}
		cases, names[c.Name] = append(cases, c), true
	}
	return cases
}

func (c *Case) keys(k keys) {
	bind(k, "name", &c.Name, label, "Shown in results.")
	bind(k, "set", &c.Set, value(settingsSchema, readSettings, nil), "Dotted keys, each with its value.")
}

func readSettings(f field) (settings []Setting) {
	for key, value := range f.entries() {
		checkSweptKey(value, key)
		settings = append(settings, Setting{Key: key, Value: value.node.Flow()})
	}
	return settings
}

// checkSweptKey checks a key's first part. The rest is checked when a run is built.
func checkSweptKey(f field, key string) {
	path, err := tree.SplitKey(key)
	if err != nil || strings.ContainsFunc(key, isControl) {
		f.fail("is not a dotted key such as delay.max")
		return
	}
	scenarioKeys := scenarioForm.schema.names()
	switch first, known := input.Match(path[0], scenarioKeys); {
	case !known:
		f.fail("unknown key %s%s", input.Label(path[0]), input.Suggest(path[0], scenarioKeys))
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
		seed := entry.required().seed()
		if seen[seed] {
			entry.fail("the seed %d is listed twice", seed)
		}
		seen[seed] = true
		return seed
	})
}
