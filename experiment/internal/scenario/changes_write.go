package scenario

import (
	"bytes"
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strconv"
)

// writeSettings writes a change as settings of the resolved scenario before it. The
// user's own keys would not do, since they may name files or rely on short forms.
func writeSettings(w *writer, c *changeEntry) {
	w.object(func() {
		if c.setsGame {
			before, after := c.before.gameJSON(), c.after.gameJSON()
			if writeDifference(w, "game", before, after); bytes.Equal(before, after) {
				// The change still counts, though it leaves the game as it was.
				w.key("game.seed").seed(c.after.gameSeed)
			}
		}
		if c.setsGraph {
			w.key("graph").object(func() { c.after.graph.keys(keys{out: w}) })
		}
	})
}

func (d *description) gameJSON() json.RawMessage {
	w := &writer{}
	w.object(func() { presets.keys(d, keys{out: w}) })
	return w.out
}

// plainKey matches the keys that a dotted key can pass through.
var plainKey = regexp.MustCompile(`^\w+$`)

// writeDifference writes the settings under key that turn one value into another.
func writeDifference(w *writer, key string, before, after json.RawMessage) {
	if bytes.Equal(before, after) {
		return
	}
	was, is := parts(before), parts(after)
	names := slices.Sorted(maps.Keys(is))
	differing := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return bytes.Equal(was[name], is[name]) })
	// Each setting copies the list that it enters, so many are slower to read than the whole.
	const mostSettings = 32
	if len(is) == 0 || before[0] != after[0] || !slices.Equal(slices.Sorted(maps.Keys(was)), names) || len(differing) > mostSettings ||
		slices.ContainsFunc(differing, func(name string) bool { return !plainKey.MatchString(name) }) {
		var compact bytes.Buffer
		// The writer's own JSON is valid.
		_ = json.Compact(&compact, after)
		w.key(key).raw(compact.String())
		w.values += bytes.Count(after, []byte(","))
		return
	}
	for _, name := range differing {
		writeDifference(w, key+"."+name, was[name], is[name])
	}
}

// parts returns the values of a map, or the entries of a list of maps by their number from 1.
func parts(value json.RawMessage) (byName map[string]json.RawMessage) {
	var entries []json.RawMessage
	if json.Unmarshal(value, &byName) == nil || json.Unmarshal(value, &entries) != nil || len(entries) == 0 || entries[0][0] != '{' {
		return byName
	}
	byName = make(map[string]json.RawMessage, len(entries))
	for i, entry := range entries {
		byName[strconv.Itoa(i+1)] = entry
	}
	return byName
}
