package expression

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/games/internal/syntax"
	"github.com/gnesim/gnesim/internal/input"
)

// Scope holds the values of the indices that a formula may use. The zero value has none.
type Scope struct {
	bindings []binding
	// family has a bit for each index of the family of players being read.
	family uint64
	// text is the one being read.
	text *syntax.Text
}

type binding struct {
	name  string
	value int
	// family has the bit of the family's index that this one repeats, if it does.
	family uint64
}

func (s Scope) in(text *syntax.Text) Scope {
	s.text = text
	return s
}

// with binds one more index. It may overwrite the last binding of an earlier call.
func (s Scope) with(name string, value int) Scope {
	s.bindings = append(s.bindings, binding{name: name, value: value})
	return s
}

// find returns the position of the innermost index with a name, or -1.
func (s Scope) find(name string) int {
	for k := len(s.bindings) - 1; k >= 0; k-- {
		if s.bindings[k].name == name {
			return k
		}
	}
	return -1
}

// Member returns a lasting copy of the scope, as that of one player of a family.
func (s Scope) Member() Scope {
	member := Scope{bindings: slices.Clip(slices.Clone(s.bindings))}
	for k := range member.bindings {
		member.bindings[k].family = 1 << k
		member.family |= 1 << k
	}
	return member
}

// Index returns the value of an index.
func (s Scope) Index(name string) (value int, found bool) {
	if k := s.find(name); k >= 0 {
		return s.bindings[k].value, true
	}
	return 0, false
}

// Suffix spells the indices as " (i = 1, t = 2)". It is empty if there are none.
func (s Scope) Suffix() string {
	if len(s.bindings) == 0 {
		return ""
	}
	parts := make([]string, len(s.bindings))
	for k, b := range s.bindings {
		parts[k] = fmt.Sprintf("%s = %d", b.name, b.value)
	}
	return " (" + strings.Join(parts, ", ") + ")"
}

// Blame puts err under key, and adds the values of the indices. It keeps nil as nil.
func (s Scope) Blame(key string, err error) error {
	var blamed *input.Error
	if !errors.As(input.Under(key, err), &blamed) {
		return nil
	}
	return input.Errorf(blamed.Key, "%w%s", blamed.Cause, s.Suffix())
}

func (s Scope) errorf(at syntax.Token, format string, args ...any) error {
	return s.Blame("", s.text.Errorf(at, format, args...))
}

// Limit bounds how many things clauses may make.
type Limit struct {
	Most int
	// Things names them in a message.
	Things string
}

// Each calls visit for every value of a text's clauses, or once if it has none, unless
// there are too many. The scope that visit gets lasts only for that call.
func (g *Graph) Each(s Scope, text *syntax.Text, limit Limit, visit func(Scope) error) error {
	if s = s.in(text); len(text.Clauses) == 0 {
		return visit(s)
	}
	size, exact, err := g.size(s, text.Clauses)
	if err == nil && !exact {
		size = 0
		err = g.expand(s, text.Clauses, func(Scope) error {
			size++
			return limit.check(s, text.Clauses, size)
		})
	}
	if err := cmp.Or(err, limit.check(s, text.Clauses, size)); err != nil {
		return err
	}
	return g.expand(s, text.Clauses, visit)
}

func (l Limit) check(s Scope, clauses []syntax.Clause, size float64) error {
	if size <= float64(l.Most) {
		return nil
	}
	return s.errorf(clauses[0].Index, "the ranges are too large: the limit on %s leaves room for %d", l.Things, max(l.Most, 0))
}

// size returns the number of values of the first ranges, as far as they do not
// depend on each other, and an error if just counting them is too much work. exact tells that those are all the clauses.
func (g *Graph) size(s Scope, clauses []syntax.Clause) (size float64, exact bool, err error) {
	size = 1
	for k := range clauses {
		c := &clauses[k]
		if size == 0 || c.Condition != nil || slices.ContainsFunc(clauses[:k], func(outer syntax.Clause) bool { return c.Uses(outer.Index.Text) }) {
			return size, false, nil
		}
		from, to, err := g.ends(s, c)
		if err != nil {
			return 0, false, err
		}
		if size *= math.Max(float64(to)-float64(from)+1, 0); size*iterationWork > maxWork {
			return 0, false, s.errorf(c.Index, "the ranges are too large: they have %.3g values, and the limit is %d", size, maxWork/iterationWork)
		}
	}
	return size, true, nil
}

func (g *Graph) ends(s Scope, c *syntax.Clause) (from, to int, err error) {
	if from, err = g.integer(s, c.From); err != nil {
		return 0, 0, err
	}
	to, err = g.integer(s, c.To)
	return from, to, err
}

func (g *Graph) expand(s Scope, clauses []syntax.Clause, visit func(Scope) error) error {
	if len(clauses) == 0 {
		return visit(s)
	}
	c := &clauses[0]
	if c.Condition != nil {
		if holds, err := g.truth(s, c.Condition); !holds || err != nil {
			return err
		}
		return g.expand(s, clauses[1:], visit)
	}
	from, to, err := g.ends(s, c)
	if err != nil {
		return err
	}
	if len(s.bindings) >= maxBindings {
		return s.errorf(c.Index, "more than %d indices are in use at once", maxBindings)
	}
	s.bindings = slices.Grow(s.bindings, 1)
	forecast := g.NewForecast()
	for value := from; value <= to; value++ {
		g.spend(iterationWork)
		if err := g.expand(s.with(c.Index.Text, value), clauses[1:], visit); err != nil {
			return err
		}
		if err := forecast.Next(to - value); err != nil {
			return s.errorf(c.Index, "%w", err)
		}
	}
	return nil
}
