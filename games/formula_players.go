package games

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/games/internal/expression"
	"github.com/gnesim/gnesim/games/internal/syntax"
	"github.com/gnesim/gnesim/internal/input"
)

// mostFormulaPlayers bounds the players that families make. It is about where the simplest games reach the limit on work.
const mostFormulaPlayers = 250_000

// member is one player of an entry of Formula.Players.
type member struct {
	spec *FormulaPlayer
	// entry is the number of spec.
	entry int
	scope expression.Scope
}

func (m member) key(name string) string { return nth("players", m.entry) + "." + name }

// objectiveKey is the key of the player's cost, payoff or gradient.
func (m member) objectiveKey() string {
	switch {
	case len(m.spec.Gradient) > 0:
		return m.key("gradient")
	case m.spec.Payoff != "":
		return m.key("payoff")
	}
	return m.key("cost")
}

// playerTexts are the texts that say what a player's variables and set are. A nil one is empty.
type playerTexts struct {
	family                                   *syntax.Text
	variables, lower, upper, l1, least, most []*syntax.Text
}

// parseAll parses the texts of a key that holds one or a list. An empty one gives nil if that is allowed.
func parseAll(key string, sources []string, mayBeEmpty bool) ([]*syntax.Text, error) {
	texts := make([]*syntax.Text, len(sources))
	for k, source := range sources {
		if source == "" && mayBeEmpty {
			continue
		}
		var err error
		if texts[k], err = syntax.List(nth(key, k), source); err != nil {
			return nil, err
		}
		if len(sources) == 1 && mayBeEmpty {
			texts[k].Key = key
		}
	}
	return texts, nil
}

func (m member) parseDeclarations() (t playerTexts, err error) {
	spec, formulas := m.spec, &m.spec.Formulas
	t.family = &syntax.Text{}
	if spec.For != "" {
		if t.family, err = syntax.Clauses(m.key("for"), spec.For); err != nil {
			return t, err
		}
	}
	for k, name := range spec.Variables {
		if !strings.ContainsAny(name, "[,") && !syntax.IsName(name) {
			return t, expression.NotAName(nth(m.key("variables"), k), name)
		}
	}
	var errs [6]error
	t.variables, errs[0] = parseAll(m.key("variables"), spec.Variables, false)
	t.lower, errs[1] = parseAll(m.key("lower"), formulas.Lower, true)
	t.upper, errs[2] = parseAll(m.key("upper"), formulas.Upper, true)
	t.l1, errs[3] = parseAll(m.key("l1"), formulas.L1, true)
	if formulas.BudgetMin != "" || formulas.BudgetMax != "" {
		t.least, errs[4] = parseAll(m.key("budget"), []string{formulas.BudgetMin}, true)
		t.most, errs[5] = parseAll(m.key("budget"), []string{formulas.BudgetMax}, true)
	}
	return t, cmp.Or(errs[:]...)
}

// declarePlayers expands the families, and returns players that have their names, variables and sets.
func (b *formulaBuilder) declarePlayers(specs []FormulaPlayer) ([]Player, error) {
	var players []Player
	named := map[string]int{}
	for entry := range specs {
		m := member{spec: &specs[entry], entry: entry}
		texts, err := m.parseDeclarations()
		if err != nil {
			return nil, err
		}
		room := expression.Limit{Most: mostFormulaPlayers - len(players), Things: "players"}
		err = b.graph.Each(expression.Scope{}, texts.family, room, func(scope expression.Scope) error {
			m.scope = scope.Member()
			player, err := b.declarePlayer(m, &texts)
			if earlier, taken := named[player.Name]; taken && err == nil {
				err = m.scope.Blame(m.key("name"), fmt.Errorf("the name %q is already that of player %d", player.Name, earlier+1))
			}
			if player.Name != "" {
				named[player.Name] = len(players)
			}
			players, b.members = append(players, player), append(b.members, m)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return players, checkPlayerCount(len(players))
}

// eachItem visits the items of the texts for every value of their clauses, with the
// item's number among all that are written. It visits a nil text once, with a nil item.
func (b *formulaBuilder) eachItem(scope expression.Scope, texts []*syntax.Text, limit expression.Limit,
	visit func(s expression.Scope, text *syntax.Text, item *syntax.Node, number int) error,
) (written int, err error) {
	for _, text := range texts {
		text = cmp.Or(text, &syntax.Text{Items: []*syntax.Node{nil}})
		err := b.graph.Each(scope, text, limit, func(s expression.Scope) error {
			for k, item := range text.Items {
				if err := visit(s, text, item, written+k); err != nil {
					return err
				}
				limit.Most--
			}
			return nil
		})
		if err != nil {
			return 0, err
		}
		written += len(text.Items)
	}
	return written, nil
}

func (b *formulaBuilder) declarePlayer(m member, texts *playerTexts) (player Player, err error) {
	var names variableNames
	player.Offset = len(b.graph.Owners())
	room := expression.Limit{Most: expression.MaxVariables - player.Offset, Things: "variables"}
	names.written, err = b.eachItem(m.scope, texts.variables, room, func(s expression.Scope, text *syntax.Text, item *syntax.Node, number int) error {
		label, err := b.graph.DeclareVariable(s, text, item, len(b.members))
		player.Variables, names.of = append(player.Variables, label), append(names.of, number)
		return err
	})
	switch {
	case err != nil:
		return player, err
	case len(player.Variables) == 0:
		return player, m.scope.Blame(m.key("variables"), errors.New("a player needs at least one variable"))
	}
	if player.Name, err = m.name(texts.family); err != nil {
		return player, err
	}
	local, err := b.readLocal(m, texts, names)
	if err != nil {
		return player, err
	}
	player.Set, err = local.set(len(player.Variables), math.Inf(-1))
	player.Maximises = m.spec.Payoff != ""
	return player, m.scope.Blame(nth("players", m.entry), err)
}

var placeholder = regexp.MustCompile(`\{[^{}]*\}`)

// name fills in the indices of a family. A name that asks for none is followed by all of them.
func (m member) name(family *syntax.Text) (name string, err error) {
	if name = m.spec.Name; name == "" || len(family.Clauses) == 0 {
		return name, nil
	}
	if !placeholder.MatchString(name) {
		for _, clause := range family.Clauses {
			if clause.Condition == nil {
				name += " {" + clause.Index.Text + "}"
			}
		}
	}
	return placeholder.ReplaceAllStringFunc(name, func(match string) string {
		value, found := m.scope.Index(strings.Trim(match, "{ }"))
		if !found {
			err = input.Errorf(m.key("name"), "%s is not an index of %s", input.Quote(match), input.Quote(family.Source))
		}
		return strconv.Itoa(value)
	}), err
}
