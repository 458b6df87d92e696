package scenario

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/input"
)

// roster finds a player, market or slot by its name, or else by its number from 1.
type roster struct {
	noun string
	// names has an entry for each, which may be empty.
	names []string
	// The maps are built when first needed. folded ignores letter case, and numbered has
	// the names that are numbers, so that 1.0 finds 01. In both, -1 marks what two names share.
	exact, folded map[string]int
	numbered      map[float64]int
	all           []int
}

// rosters are those that the keys after them may refer to.
type rosters struct{ players, markets *roster }

// The forms of a reference to a player and to a market.
var (
	player  = value(textSchema, func(f field) int { return f.players.read(f) }, func(w *writer, i int) { w.reference(w.players, i) })
	market  = value(textSchema, func(f field) int { return f.markets.read(f) }, func(w *writer, i int) { w.reference(w.markets, i) })
	players = list(player)
)

// playerSet is the form of a list of different players, which it sorts.
var playerSet = form[[]int]{
	schema: players.schema,
	write:  players.write,
	read: func(f field, set *[]int) {
		if players.read(f, set); len(*set) == 0 {
			f.fail("needs at least one player")
		}
		slices.Sort(*set)
		for k := 1; k < len(*set); k++ {
			if (*set)[k] == (*set)[k-1] {
				f.fail("lists player %d twice", (*set)[k]+1)
			}
		}
	},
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
	r.exact, r.folded, r.numbered = make(map[string]int), make(map[string]int), make(map[float64]int)
	for i, name := range r.names {
		if name == "" {
			continue
		}
		name = cleanLabel(name)
		r.exact[name] = i
		enter(r.folded, strings.ToLower(name), i)
		if x, err := text.Number(name); err == nil {
			enter(r.numbered, x, i)
		}
	}
}

func enter[K comparable](positions map[K]int, key K, i int) {
	if _, taken := positions[key]; taken {
		i = -1
	}
	positions[key] = i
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

// positionMark, as in #2, picks the second one even if another is named 2.
const positionMark = "#"

func (r *roster) lookup(label string) (int, bool) {
	if i, ok := r.named(label); ok {
		return i, true
	}
	number, byPosition := strings.CutPrefix(label, positionMark)
	x, err := text.Number(number)
	if i, ok := r.numbered[x]; ok && err == nil && !byPosition {
		return i, i >= 0
	}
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
	if x, err := text.Number(label); err == nil && r.numbered[x] < 0 {
		f.fail("several %ss have a name that equals %s; spell it as the one that you mean does", r.noun, input.Label(label))
	} else if err != nil {
		f.fail("no %s is named %s%s", r.noun, input.Quote(label), input.Suggest(label, r.givenNames()))
	}
	f.fail("there is no %s %s: %[1]ss count from 1 to %[3]d", r.noun, input.Label(label), r.size())
	return 0
}

// reference returns a label that find reads as position i, and whether it is a number.
func (r *roster) reference(i int) (label string, isNumber bool) {
	label = strconv.Itoa(i + 1)
	switch j, ok := r.lookup(label); {
	case ok && j == i:
		return label, true
	case r.names[i] != "":
		return r.names[i], false
	}
	return positionMark + label, false
}

// everyone returns all positions, in a list that callers share.
func (r *roster) everyone() []int {
	for i := len(r.all); i < r.size(); i++ {
		r.all = append(r.all, i)
	}
	return r.all
}
