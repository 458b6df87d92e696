package rulefile

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"go.starlark.net/starlark"
	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/experiment/internal/rulefile/script"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/solvers"
)

// method is a function of me.
type method struct {
	name        string
	least, most int
	call        func(*player, starlark.Tuple) (starlark.Value, error)
	// yields lets a rule use the name for a field of its own.
	yields bool
}

var methods = []method{
	{name: "gradient", least: 1, most: 2, call: (*player).gradient},
	{name: "prox", least: 2, most: 2, call: (*player).prox},
	{name: "price", least: 1, most: 1, call: (*player).price},
	{name: "clip", least: 1, most: 1, call: (*player).clip},
	{name: "use", least: 1, most: 1, call: (*player).use},
	{name: "own", least: 1, most: 1, call: (*player).own},
	{name: "with_own", least: 2, most: 2, call: (*player).withOwn},
	{name: "block", least: 2, most: 2, call: (*player).block, yields: true},
	{name: "cost", least: 1, most: 1, call: (*player).cost, yields: true},
	{name: "normal", most: 1, call: draw((*rand.Rand).NormFloat64), yields: true},
	{name: "uniform", most: 1, call: draw((*rand.Rand).Float64), yields: true},
	{name: "withhold", most: script.Many, call: (*player).withholdFromAll, yields: true},
}

// boundMethod is a method as a value, made once so that me.prox allocates nothing.
type boundMethod struct {
	script.Opaque
	*method
	player *player
}

func (p *player) bindMethods() {
	p.methods = make([]boundMethod, len(methods))
	for k := range methods {
		p.methods[k] = boundMethod{method: &methods[k], player: p}
	}
}

func (*boundMethod) Type() string     { return "function" }
func (b *boundMethod) Name() string   { return "me." + b.name }
func (b *boundMethod) String() string { return b.Name() }

func (b *boundMethod) CallInternal(_ *starlark.Thread, args starlark.Tuple, keywords []starlark.Tuple) (result starlark.Value, err error) {
	defer func() {
		// Local panics where a gradient is undefined. As an error, that gets the rule's line.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		if err != nil {
			err = script.Within(b.Name(), err)
		}
	}()
	if err := script.CheckArguments(args, keywords, b.least, b.most); err != nil {
		return nil, err
	}
	return b.call(b.player, args)
}

// shownEntries is how much of a vector a message shows.
const shownEntries = 12

// numbers reads an argument that is a vector of a known length.
func (p *player) numbers(arg starlark.Value, length int) ([]float64, error) {
	v, err := p.machine.ToLength(arg, length)
	if err != nil {
		return nil, err
	}
	return v.Values, nil
}

// mapVector reads a vector of one length, and returns the one of another length that f fills.
func (p *player) mapVector(arg starlark.Value, from, to int, f func(dst, v []float64)) (starlark.Value, error) {
	v, err := p.numbers(arg, from)
	if err != nil {
		return nil, err
	}
	result, err := p.machine.NewVector(to)
	if err != nil {
		return nil, err
	}
	if f(result.Values, v); !finite.All(result.Values) && moderate(v) && moderate(p.x.numbers()) {
		return nil, fmt.Errorf("is undefined at %.6g; bound the variables to where the constraints are defined", v[:min(len(v), shownEntries)])
	}
	return result, p.machine.Count(uint64(from))
}

var errNothingReceived = errors.New("nothing has been received during start; read it in step")

// point reads the arguments of gradient or cost as the player's decision and its rivals'.
func (p *player) point(args starlark.Tuple) (own []float64, rivals [][]float64, err error) {
	s, want := p.setup, 1
	if p.rule.information == solvers.AverageEstimate {
		want = 2
	}
	if err := script.CheckArguments(args, nil, want, want); err != nil {
		return nil, nil, err
	}
	switch p.rule.information {
	case solvers.WholeEstimate:
		whole, err := p.numbers(args[0], s.TotalSize())
		if err != nil {
			return nil, nil, fmt.Errorf("%w, since under partial information it takes an estimate of all of x", err)
		}
		if p.rivalList == nil {
			p.rivalList = s.Local.Rivals()
		}
		p.rivals = p.rivals[:0]
		for _, j := range p.rivalList {
			p.rivals = append(p.rivals, s.Block(whole, j))
		}
		own = s.Block(whole, s.Index)
	case solvers.AverageEstimate:
		average, err := p.numbers(args[1], s.Local.Size())
		if err != nil {
			return nil, nil, err
		}
		p.rivals = append(p.rivals[:0], average)
		if own, err = p.numbers(args[0], s.Local.Size()); err != nil {
			return nil, nil, err
		}
	default:
		if p.k == 0 {
			return nil, nil, errNothingReceived
		}
		if own, err = p.numbers(args[0], s.Local.Size()); err != nil {
			return nil, nil, err
		}
	}
	return own, p.rivals, p.machine.Count(uint64(len(own) + len(p.rivals)))
}

func (p *player) gradient(args starlark.Tuple) (starlark.Value, error) {
	own, rivals, err := p.point(args)
	if err != nil {
		return nil, err
	}
	result := p.machine.Copy(own)
	p.setup.Local.Sample(result.Values, own, rivals, max(p.k, 1))
	p.applyMetric(result.Values)
	return result, nil
}

// applyMetric turns a gradient into a direction in the metric of variable_scale, which prox uses.
func (p *player) applyMetric(gradient []float64) {
	for a, m := range p.setup.Local.Metric() {
		gradient[a] *= m
	}
}

func (p *player) cost(args starlark.Tuple) (starlark.Value, error) {
	if p.rule.information == solvers.AverageEstimate {
		return nil, errors.New(`needs information = "full" or "partial"`)
	}
	own, rivals, err := p.point(args)
	if err != nil {
		return nil, err
	}
	value, known := p.setup.Local.Cost(own, rivals)
	switch {
	case !known:
		return nil, errors.New("this game gives the player's gradient, but not its cost; write it as a formula game with cost or payoff")
	case !finite.Is(value) && moderate(own) && !slices.ContainsFunc(rivals, func(v []float64) bool { return !moderate(v) }):
		return nil, fmt.Errorf("the cost is %v at the decision %.6g", value, own[:min(len(own), shownEntries)])
	}
	return starlark.Float(value), nil
}

// moderate tells a point outside a cost's domain from that of a run that diverges.
func moderate(v []float64) bool { return floats.Norm(v, 1) < 1e30 }

func (p *player) prox(args starlark.Tuple) (starlark.Value, error) {
	t, ok := script.Number(args[1])
	if !ok || t < 0 || !finite.Is(t) {
		return nil, fmt.Errorf("the step must be a finite number that is not negative, but is %s", brief(args[1]))
	}
	local := p.setup.Local
	return p.mapVector(args[0], local.Size(), local.Size(), func(dst, v []float64) {
		copy(dst, v)
		local.Prox(dst, t)
	})
}

func (p *player) clip(args starlark.Tuple) (starlark.Value, error) {
	local := p.setup.Local
	return p.mapVector(args[0], local.Rows(), local.Rows(), func(dst, lambda []float64) {
		copy(dst, lambda)
		local.Clip(dst)
	})
}

func (p *player) use(args starlark.Tuple) (starlark.Value, error) {
	local := p.setup.Local
	return p.mapVector(args[0], local.Size(), local.Rows(), local.Use)
}

func (p *player) price(args starlark.Tuple) (starlark.Value, error) {
	local := p.setup.Local
	return p.mapVector(args[0], local.Rows(), local.Size(), func(dst, lambda []float64) {
		local.Price(dst, lambda, p.x.numbers())
		p.applyMetric(dst)
	})
}

func (p *player) own(args starlark.Tuple) (starlark.Value, error) {
	return p.block(starlark.Tuple{args[0], starlark.MakeInt(p.setup.Index)})
}

func (p *player) block(args starlark.Tuple) (starlark.Value, error) {
	var j int
	if starlark.AsInt(args[1], &j) != nil || j < 0 || j >= p.setup.Players {
		return nil, fmt.Errorf("got %s, want a player's index from 0 to %d", brief(args[1]), p.setup.Players-1)
	}
	whole, err := p.numbers(args[0], p.setup.TotalSize())
	if err != nil {
		return nil, err
	}
	return p.machine.Copy(p.setup.Block(whole, j)), nil
}

func (p *player) withOwn(args starlark.Tuple) (starlark.Value, error) {
	s := p.setup
	whole, err := p.numbers(args[0], s.TotalSize())
	if err != nil {
		return nil, fmt.Errorf("the estimate: %w", err)
	}
	own, err := p.numbers(args[1], s.Local.Size())
	if err != nil {
		return nil, fmt.Errorf("the decision: %w", err)
	}
	result := p.machine.Copy(whole)
	copy(s.Block(result.Values, s.Index), own)
	return result, nil
}

// draw returns the method that draws one number, or a vector of a given length.
func draw(next func(*rand.Rand) float64) func(*player, starlark.Tuple) (starlark.Value, error) {
	return func(p *player, args starlark.Tuple) (starlark.Value, error) {
		if p.random == nil {
			p.random = p.setup.Rand()
		}
		if len(args) == 0 {
			return starlark.Float(next(p.random)), nil
		}
		n, err := script.Length(args[0])
		if err != nil {
			return nil, err
		}
		v, err := p.machine.NewVector(n)
		if err != nil {
			return nil, err
		}
		for k := range v.Values {
			v.Values[k] = next(p.random)
		}
		return v, nil
	}
}

func (p *player) withholdFromAll(names starlark.Tuple) (starlark.Value, error) {
	return p.withhold(names, func(o outlet) { o.WithholdAll() })
}

// withhold applies an action to the named outlets of this exchange, or to all of them.
func (p *player) withhold(names starlark.Tuple, action func(outlet)) (starlark.Value, error) {
	if p.k == 0 {
		return nil, errors.New("the starting values are always known; call it in step")
	}
	if !p.rule.withholds {
		return nil, errors.New("must be spelled out in the file")
	}
	for _, name := range names {
		text, _ := starlark.AsString(name)
		if !slices.ContainsFunc(p.outlets, func(o outlet) bool { return o.name == text }) {
			return nil, fmt.Errorf("got %s, want the name of something that this rule sends", brief(name))
		}
	}
	for _, o := range p.outlets {
		if o.exchange == p.exchange && (len(names) == 0 || slices.Contains(names, starlark.Value(starlark.String(o.name)))) {
			action(o)
		}
	}
	return starlark.None, p.machine.Count(uint64(len(p.outlets)))
}
