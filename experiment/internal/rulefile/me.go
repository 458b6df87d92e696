package rulefile

import (
	"fmt"
	"slices"

	"go.starlark.net/starlark"

	"github.com/gnesim/gnesim/experiment/internal/rulefile/script"
	"github.com/gnesim/gnesim/solvers"
)

// facts are the attributes of me that a rule can only read.
var facts = []string{"index", "players", "size", "rows", "total_size", "k", "exchange", "steps", "neighbours", "all_neighbours"}

// isFixed tells that a rule cannot use a name for a field of me.
func isFixed(name string) bool {
	return slices.Contains(facts, name) || slices.ContainsFunc(methods, func(m method) bool { return m.name == name && !m.yields })
}

func (*player) Type() string     { return "me" }
func (p *player) String() string { return fmt.Sprintf("me(index = %d)", p.setup.Index) }

func (p *player) AttrNames() []string {
	names := slices.Concat(facts, p.fields.names())
	for _, m := range methods {
		names = append(names, m.name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (p *player) Attr(name string) (starlark.Value, error) {
	if f := p.fields.find(name); f != nil {
		return f.value, nil
	}
	switch name {
	case "index":
		return starlark.MakeInt(p.setup.Index), nil
	case "players":
		return starlark.MakeInt(p.setup.Players), nil
	case "size":
		return starlark.MakeInt(p.setup.Local.Size()), nil
	case "rows":
		return starlark.MakeInt(p.setup.Local.Rows()), nil
	case "total_size":
		return starlark.MakeInt(p.setup.TotalSize()), nil
	case "k":
		return starlark.MakeInt64(p.k), nil
	case "exchange":
		return starlark.MakeInt(p.exchange), nil
	case "steps":
		return &p.steps, nil
	case "neighbours":
		return p.inForce, nil
	case "all_neighbours":
		return p.present, nil
	}
	for k := range methods {
		if methods[k].name == name {
			return &p.methods[k], nil
		}
	}
	return nil, starlark.NoSuchAttrError(fmt.Sprintf("me.%s has not been set", name))
}

func (p *player) SetField(name string, value starlark.Value) error {
	f := p.fields.find(name)
	switch {
	case f == nil && isFixed(name):
		return fmt.Errorf("me.%s cannot be set; choose another name", name)
	case f == nil:
		return p.fields.set(p.machine, name, value)
	}
	if err := f.set(p.machine, value); err != nil {
		return fmt.Errorf("me.%s: %w", name, err)
	}
	return nil
}

// stepValues is me.steps.
type stepValues struct {
	script.Opaque
	keys   []string
	values []starlark.Value
}

func (s *stepValues) read(keys []string, setup *solvers.Setup) {
	s.keys, s.values = keys, s.values[:0]
	for _, key := range keys {
		s.values = append(s.values, starlark.Float(setup.Step(key)))
	}
}

func (*stepValues) Type() string          { return "steps" }
func (s *stepValues) AttrNames() []string { return slices.Clone(s.keys) }

func (s *stepValues) String() string {
	dict := starlark.StringDict{}
	for k, key := range s.keys {
		dict[key] = s.values[k]
	}
	return dict.String()
}

func (s *stepValues) Attr(name string) (starlark.Value, error) {
	if k := slices.Index(s.keys, name); k >= 0 {
		return s.values[k], nil
	}
	return nil, starlark.NoSuchAttrError("solver.steps has no key " + name)
}
