package scenario

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
)

// roster finds a player, market or slot by its name, or else by its number from 1.
type roster struct {
	noun string
	// names has an entry for each, which may be empty.
	names []string
	// exact and folded are built when first needed. In folded, -1 marks a name that two share.
	exact, folded map[string]int
}

func playersOf(game *games.Game) *roster {
	names := make([]string, len(game.Players))
	for i := range names {
		names[i] = game.Players[i].Name
	}
	return &roster{noun: "player", names: names}
}

func marketsOf(noun string, markets []games.Market) *roster {
	names := make([]string, len(markets))
	for i := range names {
		names[i] = markets[i].Name
	}
	return &roster{noun: noun, names: names}
}

func (r *roster) size() int { return len(r.names) }

func (r *roster) named(name string) (int, bool) {
	if r.exact == nil {
		r.index()
	}
	if len(r.exact) == 0 {
		return 0, false
	}
	name = cleanLabel(name)
	if i, ok := r.exact[name]; ok {
		return i, true
	}
	i, ok := r.folded[strings.ToLower(name)]
	return i, ok && i >= 0
}

func (r *roster) index() {
	r.exact, r.folded = make(map[string]int), make(map[string]int)
	for i, name := range r.names {
		if name == "" {
			continue
		}
		name = cleanLabel(name)
		r.exact[name] = i
		lower := strings.ToLower(name)
		if _, taken := r.folded[lower]; taken {
			i = -1
		}
		r.folded[lower] = i
	}
}

func (r *roster) givenNames() []string {
	return slices.DeleteFunc(slices.Clone(r.names), func(name string) bool { return name == "" })
}

// read returns the position, from 0, of the one that a field refers to.
func (r *roster) read(f field) int {
	if !f.required().expect(tree.Scalar, "a "+r.noun+"'s number or name") {
		return 0
	}
	return r.find(f, f.node.Text)
}

func (r *roster) lookup(label string) (int, bool) {
	if i, ok := r.named(label); ok {
		return i, true
	}
	x, err := text.Number(label)
	if err != nil || x < 1 || x > float64(r.size()) || x != math.Trunc(x) {
		return 0, false
	}
	return int(x) - 1, true
}

// find is read for a label that stands at f.
func (r *roster) find(f field, label string) int {
	i, ok := r.lookup(label)
	if ok {
		return i
	}
	if _, err := text.Number(label); err != nil {
		f.fail("no %s is named %s%s", r.noun, text.Quote(label), text.Suggest(label, r.givenNames()))
	}
	f.fail("there is no %s %s: %[1]ss count from 1 to %[3]d", r.noun, text.Label(label), r.size())
	return 0
}

// reference returns a label that find reads as position i, and whether it is a number.
func (r *roster) reference(i int) (label string, isNumber bool) {
	label = strconv.Itoa(i + 1)
	for spelt := label; ; spelt = "0" + spelt {
		if j, taken := r.named(spelt); !taken || j == i {
			return spelt, spelt == label
		}
	}
}
