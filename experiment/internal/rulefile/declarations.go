package rulefile

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/gnesim/gnesim/experiment/internal/rulefile/script"
	"github.com/gnesim/gnesim/internal/finite"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/solvers"
)

// Limits on what a rule declares.
const (
	maxExchanges = 1000
	maxMeasures  = 16
)

// rule is a compiled rule with its top-level declarations. All players share it.
type rule struct {
	program     *script.Program
	exchanges   int
	information solvers.EstimateKind
	channels    []channel
	measures    []string
	// estimate is the field that the rule reports as its estimate, or empty.
	estimate string
	defaults solvers.Steps
	// keys are the step keys that players can read.
	keys    []string
	notices []string
	// withholds and readsFresh tell that the file mentions these attributes, which
	// cost time in every step.
	withholds, readsFresh bool
	// assigned holds where each top-level name is given its value.
	assigned map[string]syntax.Position
}

// channel is one name that travels to the graph neighbours.
type channel struct {
	name string
	kind channelKind
	// exchanges lists those after which it is sent, in rising order.
	exchanges []int
}

// channelKind is named by the declaration that lists such channels.
type channelKind string

const (
	// broadcast sends a field of me to every neighbour.
	broadcast channelKind = "sends"
	// perEdge sends a field of n.edge to the neighbour n.
	perEdge channelKind = "edge_sends"
	// accumulator sends the running sum of what n.add was given.
	accumulator channelKind = "accumulators"
)

var informationKinds = map[string]solvers.EstimateKind{
	"full": solvers.NoEstimate, "partial": solvers.WholeEstimate, "aggregative": solvers.AverageEstimate,
}

// misspellings maps names that would be ignored in silence to the declarations that they resemble.
var misspellings = [...][2]string{
	{"exchange", "exchanges"}, {"send", "sends"}, {"edge_send", "edge_sends"}, {"accumulator", "accumulators"},
	{"measure", "measures"}, {"steps", "default_steps"}, {"default_step", "default_steps"}, {"init", "start"},
}

var (
	fieldName   = regexp.MustCompile(`^[\pL_][\pL\pN_]*$`)
	measureName = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)
)

// topLevel is the host of the run of a file that reads its declarations.
type topLevel struct{}

func (topLevel) Halted() bool                          { return false }
func (topLevel) Print(at syntax.Position, text string) { printLine(at, "", text) }

func readDeclarations(program *script.Program) (*rule, error) {
	machine, fault := program.Start(topLevel{}, script.Operations)
	if fault != nil {
		return nil, script.Blame(fault.At, "%s", fault.Message)
	}
	r := &rule{program: program, assigned: map[string]syntax.Position{}}
	r.scan()
	globals := machine.Globals
	if !globals.Has("step") {
		return nil, &input.Error{File: program.Syntax.Path, Cause: errors.New("has no function step(me)")}
	}
	// The order matters: the lists of channels depend on the number of exchanges.
	for _, declaration := range []struct {
		name string
		read func(starlark.Value) error
	}{
		{"start", checkFunction}, {"step", checkFunction}, {"exchanges", r.readExchanges}, {"information", r.readInformation},
		{string(broadcast), r.channelReader(broadcast)}, {string(perEdge), r.channelReader(perEdge)},
		{string(accumulator), r.channelReader(accumulator)}, {"measures", r.readMeasures}, {"reported_estimate", r.readEstimate},
		{"default_steps", func(v starlark.Value) error { return r.readDefaults(machine, v) }},
	} {
		if value, ok := globals[declaration.name]; ok {
			if err := declaration.read(value); err != nil {
				return nil, r.blame(declaration.name, "%s %w", declaration.name, err)
			}
		}
	}
	for _, pair := range misspellings {
		if _, isFunction := globals[pair[0]].(*starlark.Function); globals.Has(pair[0]) && !globals.Has(pair[1]) && isFunction == (pair[1] == "start") {
			r.notices = append(r.notices, r.blame(pair[0], "%s declares nothing; did you mean %s?", pair[0], pair[1]).Error())
		}
	}
	return r, nil
}

// scan notes the attributes that the file mentions, and where it assigns its top-level names.
func (r *rule) scan() {
	mention := func(name string) {
		r.withholds, r.readsFresh = r.withholds || name == "withhold", r.readsFresh || name == "fresh"
	}
	script.Walk(r.program.Syntax, func(node syntax.Node) {
		switch n := node.(type) {
		case *syntax.DotExpr:
			mention(n.Name.Name)
		case *syntax.Literal:
			if text, ok := n.Value.(string); ok {
				mention(text)
			}
		case *syntax.Ident:
			if isGlobal(n) && variableOf(n) == n {
				r.assigned[n.Name] = n.NamePos
			}
		}
	})
}

// blame returns an error at the line that assigns a top-level name.
func (r *rule) blame(name, format string, args ...any) error {
	return script.Blame(r.assigned[name], format, args...)
}

func checkFunction(v starlark.Value) error {
	if f, ok := v.(*starlark.Function); !ok || f.NumParams() == 0 || f.NumParams() > 1 && f.ParamDefault(1) == nil {
		return errors.New("must be a function of one argument, me")
	}
	return nil
}

func (r *rule) readExchanges(v starlark.Value) error {
	if starlark.AsInt(v, &r.exchanges) != nil || r.exchanges < 0 || r.exchanges > maxExchanges {
		return fmt.Errorf("must be a whole number from 0 to %d, not %s", maxExchanges, brief(v))
	}
	return nil
}

func (r *rule) readInformation(v starlark.Value) error {
	text, _ := starlark.AsString(v)
	var known bool
	if r.information, known = informationKinds[text]; !known {
		return fmt.Errorf(`must be "full", "partial" or "aggregative", not %s`, brief(v))
	}
	return nil
}

func (r *rule) channelReader(kind channelKind) func(starlark.Value) error {
	return func(v starlark.Value) error {
		lists, ok := elements(v)
		if !ok || len(lists) > 0 && !isList(lists[0]) {
			lists = []starlark.Value{v}
		}
		if len(lists) > 0 && len(lists) != max(r.exchanges, 1) {
			if r.exchanges <= 1 {
				return fmt.Errorf("has %d lists, but exchanges is %d", len(lists), r.exchanges)
			}
			return fmt.Errorf(`needs a list of names for each of the %d exchanges, as in [["z"], ["lam"]]`, r.exchanges)
		}
		for exchange, list := range lists {
			names, err := readNames(list, fieldName)
			for _, name := range names {
				err = cmp.Or(err, r.addChannel(name, kind, exchange))
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
}

func (r *rule) addChannel(name string, kind channelKind, exchange int) error {
	k := r.channelNamed(name)
	switch {
	case name == "weight" || name == "index" || kind != perEdge && isFixed(name):
		return fmt.Errorf("cannot hold %q, since that name is taken", name)
	case kind == accumulator && (name == "x" || name == "lam"):
		return fmt.Errorf("cannot hold %q; add to a field of its own, and use that in step", name)
	case k < 0:
		r.channels = append(r.channels, channel{name, kind, []int{exchange}})
	case r.channels[k].kind != kind:
		return fmt.Errorf("holds %q, which is already in %s", name, r.channels[k].kind)
	default:
		r.channels[k].exchanges = append(r.channels[k].exchanges, exchange)
	}
	return nil
}

// channelNamed returns the index of a channel, or -1.
func (r *rule) channelNamed(name string) int {
	for k := range r.channels {
		if r.channels[k].name == name {
			return k
		}
	}
	return -1
}

func (r *rule) readMeasures(v starlark.Value) (err error) {
	if r.measures, err = readNames(v, measureName); err != nil {
		return fmt.Errorf("%w; a measure's name has only lower-case letters, digits and _", err)
	}
	if len(r.measures) > maxMeasures {
		return fmt.Errorf("has %d names, and the limit is %d", len(r.measures), maxMeasures)
	}
	if k := slices.IndexFunc(r.measures, func(name string) bool { return isFixed(name) || name == "x" || name == "lam" }); k >= 0 {
		return fmt.Errorf("cannot hold %q, since that name is taken", r.measures[k])
	}
	return nil
}

func (r *rule) readEstimate(v starlark.Value) error {
	if r.estimate, _ = starlark.AsString(v); !fieldName.MatchString(r.estimate) || isFixed(r.estimate) {
		return fmt.Errorf("must name a field of me, not %s", brief(v))
	}
	if r.information == solvers.NoEstimate {
		return errors.New(`needs information = "partial" or "aggregative"`)
	}
	return nil
}

func (r *rule) readDefaults(machine *script.Machine, v starlark.Value) error {
	dict, ok := v.(*starlark.Dict)
	if !ok {
		return fmt.Errorf(`must be a dict such as {"alpha": 0.1}, not %s`, brief(v))
	}
	r.defaults = solvers.Steps{}
	for key, value := range dict.Entries() {
		name, _ := starlark.AsString(key)
		if !isList(value) {
			value = starlark.Tuple{value}
		}
		vector, err := machine.ToVector(value)
		if err != nil || !fieldName.MatchString(name) || len(vector.Values) == 0 || !finite.All(vector.Values) {
			return fmt.Errorf("must map each name to a finite number or to one per player, but does not for %s", brief(key))
		}
		r.defaults[name] = vector.Values
	}
	return nil
}

func readNames(v starlark.Value, valid *regexp.Regexp) ([]string, error) {
	values, ok := elements(v)
	if !ok {
		return nil, fmt.Errorf(`must be a list of names such as ["lam"], not %s`, brief(v))
	}
	var names []string
	for _, value := range values {
		name, _ := starlark.AsString(value)
		if !valid.MatchString(name) {
			return nil, fmt.Errorf("holds %s, which is no name of a field", brief(value))
		}
		if slices.Contains(names, name) {
			return nil, fmt.Errorf("holds %q twice", name)
		}
		names = append(names, name)
	}
	return names, nil
}

func isList(v starlark.Value) bool {
	switch v.(type) {
	case *starlark.List, starlark.Tuple, *script.Vector:
		return true
	}
	return false
}

func elements(v starlark.Value) ([]starlark.Value, bool) {
	if !isList(v) {
		return nil, false
	}
	return slices.Collect(starlark.Elements(v.(starlark.Iterable))), true
}

// brief shows a text or a number, and names the type of anything else.
func brief(v starlark.Value) string {
	switch v := v.(type) {
	case starlark.String:
		return input.Quote(string(v))
	case starlark.Int, starlark.Float, starlark.Bool, starlark.NoneType:
		return v.String()
	}
	return "a " + v.Type()
}
