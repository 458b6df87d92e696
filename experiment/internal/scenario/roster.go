package scenario

import (
	"fmt"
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

// spelling returns the name that equals a label as a number, as 1 equals 1.0 and 01,
// or else the label. Programs rewrite the numbers in a data file at will.
func (r *roster) spelling(label string) string {
	if _, ok := r.named(label); ok || len(r.numbered) == 0 {
		return label
	}
	x, err := text.Number(label)
	if i, ok := r.numbered[x]; err == nil && ok && i >= 0 {
		return r.names[i]
	}
	return label
}

// namedInFile is named for a label in a data file.
func (r *roster) namedInFile(label string) (int, bool) { return r.named(r.spelling(label)) }

// lookup takes plain digits for a position unless they are exactly a name, since
// that is how the resolved scenario writes a position.
func (r *roster) lookup(label string) (int, bool) {
	if strings.Trim(label, "0123456789") != "" {
		label = r.spelling(label)
	}
	if i, ok := r.named(label); ok {
		return i, true
	}
	x, err := text.Number(label)
	if err != nil || x < 1 || x > float64(r.size()) || x != math.Trunc(x) {
		return 0, false
	}
	return int(x) - 1, true
}

// notePosition tells of a label that found position i, though the names are other numbers.
func (r *roster) notePosition(f field, label string, i int) {
	if len(r.numbered) == 0 {
		return
	}
	x, err := text.Number(label)
	if j, ok := r.numbered[x]; err == nil && (!ok || j != i) && r.names[i] != cleanLabel(label) {
		f.warn(fmt.Sprintf("no %s is named exactly %s, so it was read as %[1]s number %[3]d, whose name is %[4]s; to pick one by name, write that name as it stands",
			r.noun, input.Quote(label), i+1, input.Quote(r.names[i])))
	}
}

// find is read for a label that stands at f.
func (r *roster) find(f field, label string) int {
	i, ok := r.lookup(label)
	if ok {
		r.notePosition(f, label, i)
		return i
	}
	if !text.IsNumber(label) {
		f.fail("no %s is named %s%s", r.noun, input.Quote(label), input.Suggest(label, r.givenNames()))
	}
	f.fail("there is no %s %s: %[1]ss count from 1 to %[3]d", r.noun, input.Label(label), r.size())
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

// everyone returns all positions, in a list that callers share.
func (r *roster) everyone() []int {
	for i := len(r.all); i < r.size(); i++ {
		r.all = append(r.all, i)
	}
	return r.all
}
