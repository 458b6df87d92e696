package rulefile

import (
	"errors"
	"fmt"
	"slices"

	"go.starlark.net/starlark"

	"github.com/gnesim/gnesim/experiment/internal/rulefile/script"
)

// neighbour is an entry of me.neighbours: what one player knows of another.
type neighbour struct {
	script.Opaque
	player *player
	// position is its place among all of the player's neighbours.
	position int
	weight   starlark.Value
	edge     edge
	// fresh tells that a write has arrived since the last step, when stamps was the sum of its stamps.
	fresh  bool
	stamps int64
}

// listNeighbours shows start every neighbour that the player will ever have, so
// that it can set the state of each edge.
func (p *player) listNeighbours() {
	p.neighbours = make([]neighbour, len(p.setup.Neighbours))
	for k := range p.neighbours {
		p.neighbours[k] = neighbour{player: p, position: k, edge: edge{machine: p.machine}}
	}
	p.inForce = p.chooseNeighbours(func(int) bool { return true })
	p.present = p.inForce
}

// chooseNeighbours brings the weights up to date, and lists some of the neighbours.
func (p *player) chooseNeighbours(listed func(k int) bool) *starlark.List {
	var list []starlark.Value
	for k, weight := range p.setup.Weights {
		if p.neighbours[k].weight = starlark.Float(weight); listed(k) {
			list = append(list, &p.neighbours[k])
		}
	}
	frozen := starlark.NewList(list)
	frozen.Freeze()
	return frozen
}

func (n *neighbour) index() int { return n.player.setup.Neighbours[n.position] }

func (*neighbour) Type() string     { return "neighbour" }
func (n *neighbour) String() string { return fmt.Sprintf("neighbour(index = %d)", n.index()) }

func (n *neighbour) AttrNames() []string {
	names := []string{"index", "weight", "edge", "fresh", "add", "withhold"}
	for _, c := range n.player.rule.channels {
		names = append(names, c.name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (n *neighbour) Attr(name string) (starlark.Value, error) {
	p := n.player
	if k := p.rule.channelNamed(name); k >= 0 {
		if p.k == 0 {
			return nil, fmt.Errorf("n.%s: %w", name, errNothingReceived)
		}
		return p.ports[k].shape.valueOf(p.machine, p.ports[k].latest(n.position)), nil
	}
	switch name {
	case "index":
		return starlark.MakeInt(n.index()), nil
	case "weight":
		return n.weight, nil
	case "edge":
		return &n.edge, nil
	case "fresh":
		if !p.rule.readsFresh {
			return nil, errors.New("fresh must be spelled out in the file")
		}
		return starlark.Bool(n.fresh), nil
	case "add":
		return script.NewFunction("n.add", script.Positional(2, 2, n.add)), nil
	case "withhold":
		return script.NewFunction("n.withhold", script.Positional(0, script.Many, n.withhold)), nil
	}
	return nil, starlark.NoSuchAttrError(fmt.Sprintf("a neighbour has no field %s, since sends does not list it", name))
}

func (*neighbour) SetField(name string, _ starlark.Value) error {
	return fmt.Errorf("a neighbour's fields cannot be set; keep a value per edge as n.edge.%s", name)
}

// add adds to the running sum of one of the neighbour's accumulators.
func (n *neighbour) add(m *script.Machine, args starlark.Tuple) (starlark.Value, error) {
	p := n.player
	name, _ := starlark.AsString(args[0])
	k := p.rule.channelNamed(name)
	switch {
	case k < 0 || p.rule.channels[k].kind != accumulator:
		return nil, fmt.Errorf("got %s, want a name from accumulators", brief(args[0]))
	case p.k == 0:
		return nil, errors.New("nothing is sent during start; call it in step")
	}
	total := p.ports[k].totals[n.position]
	addition, err := p.numbers(args[1], len(total))
	if err != nil {
		return nil, err
	}
	for r, value := range addition {
		total[r] += value
	}
	return starlark.None, m.Count(uint64(len(total)) / script.NumbersPerOperation)
}

func (n *neighbour) withhold(_ *script.Machine, names starlark.Tuple) (starlark.Value, error) {
	return n.player.withhold(names, func(o outlet) { o.Withhold(n.index()) })
}

// edge is n.edge: the state that a player keeps for its edge to one neighbour.
type edge struct {
	script.Opaque
	machine *script.Machine
	fields  fields
}

func (*edge) Type() string          { return "edge" }
func (*edge) String() string        { return "edge" }
func (e *edge) AttrNames() []string { return e.fields.names() }

func (e *edge) Attr(name string) (starlark.Value, error) {
	if f := e.fields.find(name); f != nil {
		return f.value, nil
	}
	return nil, starlark.NoSuchAttrError(fmt.Sprintf("n.edge.%s has not been set", name))
}

func (e *edge) SetField(name string, value starlark.Value) error {
	if err := e.fields.set(e.machine, name, value); err != nil {
		return fmt.Errorf("n.edge.%s: %w", name, err)
	}
	return nil
}
