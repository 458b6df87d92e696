package rulefile

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.starlark.net/resolve"
	"go.starlark.net/syntax"

	"github.com/gnesim/gnesim/experiment/internal/rulefile/script"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/solvers"
)

// stepKeys is what a file's text shows of its use of me.steps. Reading the text,
// and not trying a step, also finds a key that only a late step needs.
type stepKeys struct {
	// required holds the line that first reads each key.
	required map[string]int32
	// optional holds the keys that the file tests for with hasattr, or reads with a default.
	optional map[string]bool
	// complete tells that me.steps goes nowhere that cannot be followed.
	complete bool
}

func (k stepKeys) reads(key string) bool { return k.required[key] > 0 || k.optional[key] }

func (k stepKeys) checkGiven(file string, steps solvers.Steps) error {
	var missing []string
	for _, key := range slices.Sorted(maps.Keys(k.required)) {
		if _, given := steps[key]; !given && !k.optional[key] {
			missing = append(missing, fmt.Sprintf("%s (line %d)", key, k.required[key]))
		}
	}
	if len(missing) == 0 {
		return nil
	}
	return input.Errorf("solver.steps", "lacks steps that %s reads: %s; a rule has no auto steps, so give them in a map", file, strings.Join(missing, ", "))
}

// holder is a variable, known by the place that first binds it, or a field, known by its name.
type holder struct {
	variable *syntax.Ident
	field    string
}

// flow records what is assigned or passed to each holder. A nil source is unknown.
type flow struct {
	sources map[holder][]syntax.Expr
	// steps holds those that never hold anything but me.steps.
	steps map[holder]bool
}

func findStepKeys(file *syntax.File) stepKeys {
	f := traceFlow(file)
	keys := stepKeys{required: map[string]int32{}, optional: map[string]bool{}, complete: true}
	// followed marks the mentions of me.steps that are understood.
	followed := map[syntax.Expr]bool{}
	for h := range f.steps {
		for _, source := range f.sources[h] {
			followed[source] = true
		}
	}
	require := func(key string, at syntax.Position) {
		if keys.required[key] == 0 {
			keys.required[key] = at.Line
		}
	}
	script.Walk(file, func(node syntax.Node) {
		switch n := node.(type) {
		case *syntax.AssignStmt:
			for _, target := range append([]syntax.Expr{n.LHS}, items(n.LHS)...) {
				followed[target] = true
			}
		case *syntax.DefStmt:
			for _, parameter := range n.Params {
				followed[parameter] = true
			}
		case *syntax.DotExpr:
			if f.isSteps(n.X) {
				followed[n.X] = true
				require(n.Name.Name, n.Dot)
			}
		case *syntax.CallExpr:
			if key, optional, ok := keyByName(n); ok && f.isSteps(n.Args[0]) {
				followed[n.Args[0]] = true
				require(key, n.Lparen)
				keys.optional[key] = keys.optional[key] || optional
			}
		}
		if e, ok := node.(syntax.Expr); ok && f.isSteps(e) && !followed[e] {
			keys.complete = false
		}
	})
	return keys
}

// keyByName recognises hasattr(s, "key"), getattr(s, "key") and getattr(s, "key", default).
func keyByName(call *syntax.CallExpr) (key string, optional, ok bool) {
	name, _ := call.Fn.(*syntax.Ident)
	if name == nil || name.Name != "hasattr" && name.Name != "getattr" || len(call.Args) < 2 {
		return "", false, false
	}
	if literal, isLiteral := call.Args[1].(*syntax.Literal); isLiteral {
		key, ok = literal.Value.(string)
	}
	return key, name.Name == "hasattr" || len(call.Args) > 2, ok
}

func traceFlow(file *syntax.File) *flow {
	f := &flow{sources: map[holder][]syntax.Expr{}, steps: map[holder]bool{{field: "steps"}: true}}
	functions := map[*syntax.Ident]*syntax.DefStmt{}
	script.Walk(file, func(node syntax.Node) {
		if def, ok := node.(*syntax.DefStmt); ok {
			functions[variableOf(def.Name)] = def
		}
	})
	script.Walk(file, func(node syntax.Node) {
		switch n := node.(type) {
		case *syntax.AssignStmt:
			f.assign(n.LHS, n.RHS)
		case *syntax.ForStmt:
			f.assign(n.Vars, nil)
		case *syntax.ForClause:
			f.assign(n.Vars, nil)
		case *syntax.CallExpr:
			if name, ok := n.Fn.(*syntax.Ident); ok && functions[variableOf(name)] != nil {
				f.pass(n.Args, functions[variableOf(name)].Params)
			}
		}
	})
	// A longer chain of holders is left to the check at run time.
	const longestChain = 16
	for range longestChain {
		var found []holder
		for h, sources := range f.sources {
			if !slices.ContainsFunc(sources, func(e syntax.Expr) bool { return !f.isSteps(e) }) {
				found = append(found, h)
			}
		}
		for _, h := range found {
			f.steps[h] = true
		}
	}
	return f
}

func (f *flow) assign(target, source syntax.Expr) {
	targets, sources := items(target), items(source)
	if h, ok := holderOf(target); ok {
		f.sources[h] = append(f.sources[h], source)
	}
	if len(sources) != len(targets) {
		sources = make([]syntax.Expr, len(targets))
	}
	for k := range targets {
		f.assign(targets[k], sources[k])
	}
}

// pass assigns a call's arguments to the parameters that have no default.
func (f *flow) pass(args, parameters []syntax.Expr) {
	for k, arg := range args {
		if !script.IsKeyword(arg) {
			if k < len(parameters) {
				f.assign(parameters[k], arg)
			}
			continue
		}
		pair := arg.(*syntax.BinaryExpr)
		for _, parameter := range parameters {
			if name, ok := parameter.(*syntax.Ident); ok && name.Name == pair.X.(*syntax.Ident).Name {
				f.assign(name, pair.Y)
			}
		}
	}
}

func (f *flow) isSteps(e syntax.Expr) bool {
	h, ok := holderOf(e)
	return ok && f.steps[h]
}

func holderOf(e syntax.Expr) (holder, bool) {
	switch e := e.(type) {
	case *syntax.Ident:
		return holder{variable: variableOf(e)}, variableOf(e) != nil
	case *syntax.DotExpr:
		_, direct := e.X.(*syntax.Ident)
		return holder{field: e.Name.Name}, direct
	}
	return holder{}, false
}

// items returns the elements of a tuple or list as written.
func items(e syntax.Expr) []syntax.Expr {
	switch e := e.(type) {
	case *syntax.ParenExpr:
		return items(e.X)
	case *syntax.TupleExpr:
		return e.List
	case *syntax.ListExpr:
		return e.List
	}
	return nil
}

// variableOf returns the place that first binds a name, or nil if it is no variable.
func variableOf(name *syntax.Ident) *syntax.Ident {
	if binding, ok := name.Binding.(*resolve.Binding); ok {
		return binding.First
	}
	return nil
}

func isGlobal(name *syntax.Ident) bool {
	binding, ok := name.Binding.(*resolve.Binding)
	return ok && binding.Scope == resolve.Global
}
