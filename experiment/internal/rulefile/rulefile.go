// Package rulefile makes a solver from an update rule written in Starlark.
// docs/rules.md describes the files. The solver uses only what package solvers
// exports, so a rule can do nothing that a solver written in Go could not.
package rulefile

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/rulefile/script"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/solvers"
)

// MaxBytes bounds the text of a rule.
const MaxBytes = 1 << 20

// Solver is a rule with its steps.
type Solver struct {
	Method *solvers.Method
	// Steps holds the given steps, and the rule's defaults for the others.
	Steps   solvers.Steps
	Notices []string
}

// generalKeys are the step keys that act on a rule from outside, unless it reads them itself.
var generalKeys = []string{"weight", "row_scale", "variable_scale"}

// Load compiles a rule, and checks that the given steps hold every key that it
// reads. file names the rule in messages. Every error is an [input.Error].
func Load(file, text string, given solvers.Steps) (Solver, error) {
	if len(text) > MaxBytes {
		return Solver{}, &input.Error{File: file, Cause: fmt.Errorf("is larger than the limit of %d MiB for a rule", MaxBytes>>20)}
	}
	program, err := script.Compile(file, text)
	if err != nil {
		return Solver{}, err
	}
	r, err := readDeclarations(program)
	if err != nil {
		return Solver{}, err
	}
	steps := solvers.Steps{}
	maps.Copy(steps, r.defaults)
	maps.Copy(steps, given)
	uses := findStepKeys(program.Syntax)
	if err := uses.checkGiven(file, steps); err != nil {
		return Solver{}, err
	}
	solver := Solver{Steps: steps, Notices: r.notices, Method: &solvers.Method{
		Name: filepath.Base(file), Exchanges: r.exchanges, New: r.newPlayer,
		Estimates: r.information, Constraints: solvers.SeparableRows, Switching: true, Changes: true,
		Measures: r.measures,
	}}
	var unread []string
	for _, key := range slices.Sorted(maps.Keys(steps)) {
		if !uses.reads(key) && slices.Contains(generalKeys, key) {
			continue
		}
		if !uses.reads(key) && uses.complete {
			unread = append(unread, key)
		}
		r.keys = append(r.keys, key)
		solver.Method.Keys = append(solver.Method.Keys, solvers.Key{Name: key, PerPlayer: true})
	}
	if len(unread) > 0 {
		solver.Notices = append(solver.Notices, fmt.Sprintf("%s never reads these keys of solver.steps: %s", file, strings.Join(unread, ", ")))
	}
	return solver, nil
}
