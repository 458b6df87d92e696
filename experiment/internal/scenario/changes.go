package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
)

// changeEntry is an entry of changes as it is written.
type changeEntry struct {
	*Change
	// place is the entry's own, and settings that of its key set.
	place, settings field
	clocked         bool
}

var (
	changeForm  = object("change", (*changeEntry).keys)
	changesForm = form[Scenario]{
		schema: arrayOf(changeForm.schema),
		read:   func(f field, s *Scenario) { s.readChanges(f) },
		write: func(w *writer, s *Scenario) {
			w.lines(func() {
				for i := range s.Changes {
					changeForm.write(w, &changeEntry{Change: &s.Changes[i]})
				}
			})
		},
	}
)

func (c *changeEntry) keys(k keys) {
	if k.listing() {
		c.Change = new(Change)
	}
	at := value(secondsSchema, func(f field) float64 {
		if c.clocked {
			return f.seconds()
		}
		if _, isDuration := f.durationText(); isDuration && !f.isNumber() {
			f.fail("counts steps, since there is no clock, and must be a whole number, not %s", input.Quote(f.node.Text))
		}
		return float64(f.whole(0, 1<<53))
	}, (*writer).number)
	bind(k, "at", &c.At, at.required(), "The steps before the change, or seconds under a clock.")
	bind(k, "name", &c.Name, label.optional(), "Shown in results and charts. Default: what changes.")
	settings := form[changeEntry]{schema: settingsSchema, read: func(f field, c *changeEntry) { c.settings = f }, write: writeSettings}
	bind(k.writtenIf(c.Kind == Set), string(Set), c, settings, "Dotted keys under game or graph, each with its new value.")
	bind(k.writtenIf(c.Kind == Leave), string(Leave), &c.Players, playerSet, "The players who leave.")
	bind(k.writtenIf(c.Kind == Join), string(Join), &c.Players, playerSet, "The players who come back.")
	if !k.reading() {
		return
	}
	for _, kind := range []ChangeKind{Set, Leave, Join} {
		if !k.get(string(kind)).given() {
			continue
		}
		if c.Kind != "" {
			k.in.fail("has both %s and %s; give each its own entry, which may have the same time", c.Kind, kind)
		}
		c.Kind = kind
	}
	if c.Kind == "" {
		k.in.fail("needs one of set, leave and join")
	}
}

// readChanges applies the entries in the order of time, each to what the earlier ones left.
func (s *Scenario) readChanges(f field) {
	entries := make([]changeEntry, f.length(limits.Changes))
	for i, item := range f.items() {
		entries[i] = changeEntry{Change: &Change{Key: item.key()}, place: item, clocked: s.clocked}
		changeForm.read(item, &entries[i])
	}
	if f.err != nil {
		return
	}
	slices.SortStableFunc(entries, func(a, b changeEntry) int { return cmp.Compare(a.At, b.At) })
	last, document := &Change{Game: s.Game, Graph: s.Graph, after: s.description}, s.document.Clone()
	for _, c := range entries {
		c.Game, c.Graph, c.Away, c.before, c.after = last.Game, last.Graph, last.Away, last.after, last.after
		if c.Kind == Set {
			s.applySettings(c, document)
		} else {
			c.applyPresence(s.players)
		}
		if f.err != nil {
			return
		}
		s.Changes, last = append(s.Changes, *c.Change), c.Change
	}
}

func (c changeEntry) applyPresence(players *roster) {
	place, leaving := c.place.child(string(c.Kind)), c.Kind == Leave
	// A flag takes an eighth of a number's memory.
	c.place.spend(players.size() / 8)
	away, names := make([]bool, players.size()), make([]string, len(c.Players))
	copy(away, c.Away)
	for k, i := range c.Players {
		switch {
		case leaving && away[i]:
			place.fail("player %d is already away", i+1)
		case !leaving && !away[i]:
			place.fail("player %d is not away; for a player who arrives late, add {at: 0, leave: [%[1]d]}", i+1)
		}
		away[i], names[k] = leaving, cmp.Or(players.names[i], fmt.Sprint("player ", i+1))
	}
	if !slices.Contains(away, false) {
		place.fail("leaves no player in the game")
	}
	if c.Away = away; !slices.Contains(away, true) {
		c.Away = nil
	}
	verb := string(c.Kind)
	if len(names) == 1 {
		verb += "s"
	}
	c.Name = cmp.Or(c.Name, summarise(names, "players")+" "+verb)
}

// summarise names up to two things, and counts more.
func summarise(names []string, plural string) string {
	if len(names) > 2 {
		return fmt.Sprintf("%d %s", len(names), plural)
	}
	return strings.Join(names, " and ")
}

// applySettings edits the document, and builds from it again what the keys belong to.
func (s *Scenario) applySettings(c changeEntry, document *Document) {
	var names []string
	for key, value := range c.settings.entries() {
		path, err := tree.SplitKey(key)
		switch {
		case err != nil || strings.ContainsFunc(key, isControl):
			value.fail("is not a dotted key such as game.let.cap")
		case foldPath(path[:1]) == "graph":
			c.setsGraph = true
		case foldPath(path[:1]) != "game":
			value.fail("only keys under game or graph can change during a run")
		case s.spec == nil:
			value.fail("a game made in Go has no keys to change")
		default:
			c.setsGame = true
		}
		if value.err == nil {
			c.blame(document.set(key, *value.node))
			names = append(names, settingName(key, value.node))
		}
	}
	if len(names) == 0 {
		c.settings.fail("needs at least one key")
	}
	if c.settings.err != nil {
		return
	}
	c.Name = cmp.Or(c.Name, summarise(names, "new values"))
	top := document.top()
	top.players = s.players
	s.rebuild(c, top)
	c.blame(top.err)
	for _, notice := range top.notices {
		c.place.notice(notice)
	}
	for _, warning := range top.warnings {
		c.place.warn(warning)
	}
	c.place.spend(top.values)
}

// settingName is a short label such as "cap = 5".
func settingName(key string, value *tree.Node) string {
	const longestValue = 20
	key = strings.TrimPrefix(strings.TrimPrefix(key, "game."), "let.")
	if value.Kind == tree.Scalar && len(value.Text) <= longestValue {
		return cleanLabel(key + " = " + value.Text)
	}
	return cleanLabel("new " + key)
}

// rebuild counts each game and graph among the values, since the run keeps them all.
func (s *Scenario) rebuild(c changeEntry, top field) {
	if c.setsGame {
		next := Scenario{Seed: s.Seed}
		place := top.child("game")
		if gameForm.read(place, &next); top.err != nil {
			return
		}
		top.players = s.players
		if err := sameShape(c.Game, next.Game); err != nil {
			c.settings.fail("%w; a change must keep the numbers of players, variables and constraints", err)
			return
		}
		c.Game, c.after.spec, c.after.gameSeed = next.Game, next.spec, next.gameSeed
		top.values = max(top.values, c.Game.Size())
		if c.Game.Linear != nil {
			top.values = max(top.values, len(c.Game.Linear.M))
		}
	}
	if c.setsGraph {
		if c.after.readGraph(top.child("graph")); top.err == nil && !s.gameOnly {
			c.Graph = c.after.graph.build(top, c.Game)
		}
		if c.Graph != nil {
			top.values += c.Graph.EdgeCount()
		}
	}
}

// blame puts the change before an error in what it sets. A data file keeps its own line.
func (c changeEntry) blame(err error) {
	if err == nil {
		return
	}
	place, bad := c.settings, (*input.Error)(nil)
	if errors.As(err, &bad) && bad.File == *place.node.File {
		at := *place.node
		if bad.Line >= int(at.Line) && bad.Line <= at.LastLine() {
			at.Line = int32(bad.Line)
		}
		place.node, err = &at, &input.Error{Key: bad.Key, Cause: bad.Cause}
	}
	place.fail("%w", err)
}

// sameShape tells how a game differs from the one before it in what the players' state depends on.
func sameShape(before, after *games.Game) error {
	differ := func(what string, from, to int) error {
		if from == to {
			return nil
		}
		return fmt.Errorf("alters the number of %s from %d to %d", what, from, to)
	}
	err := cmp.Or(
		differ("players", len(before.Players), len(after.Players)),
		differ("variables", before.Size(), after.Size()),
		differ("shared rows", len(before.Rows), len(after.Rows)),
		differ("shared inequalities", before.Inequalities(), after.Inequalities()),
	)
	for i := 0; i < len(before.Players) && err == nil; i++ {
		was, is := &before.Players[i], &after.Players[i]
		if err = cmp.Or(differ("variables", was.Size(), is.Size()), differ("own constraints", ownCount(was), ownCount(is))); err != nil {
			err = fmt.Errorf("for player %d, it %w", i+1, err)
		}
	}
	return err
}

func ownCount(p *games.Player) int {
	if p.Own == nil {
		return 0
	}
	return len(p.Own.Rows)
}
