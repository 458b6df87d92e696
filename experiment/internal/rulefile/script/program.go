// Package script runs Starlark with vectors, and with limits on time and memory.
// A script has no files, network, clock or modules. The package knows nothing of games.
package script

import (
	"errors"
	"fmt"
	"strings"

	"go.starlark.net/resolve"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/gnesim/gnesim/experiment/internal/rulefile/script/addressspace"
	"github.com/gnesim/gnesim/internal/input"
)

func init() { addressspace.Restore() }

// Program is a compiled script. Goroutines may share it.
type Program struct {
	// Syntax is the script's tree, with its names resolved.
	Syntax   *syntax.File
	compiled *starlark.Program
}

// dialect allows what a Python user expects, but for recursion, which the limit
// on operations could not keep from filling the stack.
var dialect = syntax.FileOptions{Set: true, While: true, TopLevelControl: true, GlobalReassign: true}

// Compile parses a script. Its errors are [input.Error] values with the line.
func Compile(file, text string) (*Program, error) {
	text = strings.TrimPrefix(text, "\ufeff")
	tree, err := dialect.Parse(file, text, 0)
	if bad := (syntax.Error{}); errors.As(err, &bad) {
		column := fmt.Sprintf("column %d: ", bad.Pos.Col)
		// The parser gives the place after a token, which for a line's end is on the next line.
		if strings.HasPrefix(bad.Msg, "got newline") && bad.Pos.Col == 1 {
			bad.Pos.Line, column = max(bad.Pos.Line-1, 1), ""
		}
		return nil, Blame(bad.Pos, "%s%s%s", column, bad.Msg, syntaxHint(text, bad.Pos))
	} else if err != nil {
		return nil, &input.Error{File: file, Cause: err}
	}
	Walk(tree, func(node syntax.Node) {
		if load, ok := node.(*syntax.LoadStmt); ok && err == nil {
			err = Blame(load.Load, "load is not available: a rule is one file")
		}
	})
	if err != nil {
		return nil, err
	}
	insertGuards(tree)
	compiled, err := starlark.FileProgram(tree, predeclared.Has)
	if bad := (resolve.ErrorList{}); errors.As(err, &bad) {
		return nil, Blame(bad[0].Pos, "column %d: %s", bad[0].Pos.Col, bad[0].Msg+nearestFunction(bad[0].Msg))
	} else if err != nil {
		return nil, &input.Error{File: file, Cause: err}
	}
	return &Program{Syntax: tree, compiled: compiled}, nil
}

// Blame returns an error in the input at a place in a script.
func Blame(at syntax.Position, format string, args ...any) error {
	return &input.Error{File: at.Filename(), Line: int(at.Line), Cause: fmt.Errorf(format, args...)}
}

// Walk visits every node of a tree, parents first.
func Walk(tree syntax.Node, visit func(syntax.Node)) {
	syntax.Walk(tree, func(node syntax.Node) bool {
		if node != nil {
			visit(node)
		}
		return true
	})
}

// nearestFunction adds to a message about an unknown name, as the resolver suggests only the script's own.
func nearestFunction(message string) string {
	name, unknown := strings.CutPrefix(message, "undefined: ")
	if nearest := input.Nearest(name, predeclared.Keys()); unknown && nearest != "" && !strings.Contains(name, " ") {
		return fmt.Sprintf(" (did you mean %s?)", nearest)
	}
	return ""
}

// pythonHabits are forms that Starlark lacks, with what to write for them.
var pythonHabits = [...]struct{ form, hint string }{
	{"import ", "there are no modules; sqrt, exp, log and the like are built in"},
	{"**", "write pow(a, b) for a power"},
	{"@", "write dot(a, b) for an inner product"},
	{"global ", "keep a player's state on me"},
	{" is ", "write == in place of is"},
	{"assert ", `write if not ...: fail("why")`},
	{"raise ", `write fail("why")`},
	{`f"`, `format text with "%s" % value`},
	{" for ", "a comprehension needs its brackets, as in sum([... for n in me.neighbours])"},
}

func syntaxHint(text string, at syntax.Position) string {
	lines := strings.Split(text, "\n")
	if at.Line < 1 || int(at.Line) > len(lines) {
		return ""
	}
	code, _, _ := strings.Cut(strings.TrimSpace(lines[at.Line-1]), "#")
	for _, habit := range pythonHabits {
		if strings.Contains(code, habit.form) && (habit.form != " for " || !strings.Contains(code, "[")) {
			return "; " + habit.hint
		}
	}
	return ""
}
