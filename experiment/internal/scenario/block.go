package scenario

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/input"
)

// block is a map whose keys are all known.
type block struct {
	*field
	// keys are the map's own, as the manual spells them.
	keys []string
}

// block reads a map that may have the given keys. An absent one is empty.
func (f field) block(known []string) block {
	b := block{field: &f}
	if !f.expect(tree.Map, "a map of keys") {
		return b
	}
	b.keys = make([]string, 0, len(f.node.Keys()))
	for name, value := range f.entries() {
		key, ok := input.Match(name, known)
		switch {
		case !ok:
			value.fail("unknown key%s", unknownKeyHint(name, value, known))
		case slices.Contains(b.keys, key):
			value.fail("duplicate key: %s is already given, in another spelling", key)
		}
		b.keys = append(b.keys, key)
	}
	return b
}

func unknownKeyHint(name string, value field, known []string) string {
	_, err := strconv.Atoi(name)
	before, _, dotted := strings.Cut(name, ".")
	switch {
	case err == nil && value.node.Kind == tree.Null:
		return "; a comma parts entries here, so write numbers with a decimal point and without thousands marks"
	case err == nil:
		return "; only a list that is written out in the scenario has numbered entries"
	case value.node.Kind == tree.Null && strings.ContainsAny(name, ")]"):
		return "; inside braces, a formula with a comma needs quotes"
	case strings.Contains(name, ":"):
		return "; put a space after the colon"
	case dotted && slices.Contains(known, before):
		return "; in a file, nest a dotted key, as in delay: {max: 3}"
	}
	if home, misplaced := homes[input.Fold(name)]; misplaced && !strings.HasPrefix(home, value.parent.key()+".") {
		return "; did you mean " + home + "?"
	}
	return input.Suggest(name, known)
}

func (b block) get(key string) field {
	f := field{reader: b.reader, parent: b.field, name: key}
	if i := slices.Index(b.keys, key); i >= 0 {
		f.node = &b.node.Items()[i]
	}
	return f
}

// homes suggests, by folded name, where a misplaced or otherwise named key belongs.
var homes = map[string]string{
	"maxsteps": "stop.max_steps", "maxiter": "stop.max_steps", "iterations": "stop.max_steps", "maxtime": "stop.max_time",
	"tolerance": "stop.residual", "tol": "stop.residual", "loss": "faults.loss", "batch": "solver.batch",
	"relax": "solver.steps.relax", "optimism": "solver.steps.optimism", "preset": "game.preset", "noise": "game.noise",
}
