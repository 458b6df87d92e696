package scenario

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/solvers"
)

var stepRules = []string{Auto, Theory, Oracle}

// builtInSteps are the keys of the built-in solvers. A registered solver adds its
// own, and a rule file takes any. Their values are checked when the steps are chosen.
var builtInSteps = []key{
	{name: stepsize.Primal, about: "The step of the decisions."},
	{name: stepsize.Dual, about: "The step of the multipliers."},
	{name: stepsize.Aux, about: "The step of the auxiliary variables."},
	{name: stepsize.Rho, about: "The weight of the multipliers' disagreement."},
	{name: stepsize.Relax, about: "The share of each update that is taken."},
	{name: stepsize.Gain, about: "The weight of the estimates' disagreement."},
	{name: stepsize.Tracking, about: "The step that tracks the average."},
	{name: stepsize.Estimate, about: "The step of the estimates."},
	{name: stepsize.Optimism, about: "The weight of the gradient's last change. Default 0."},
	{name: stepsize.Backtrack, about: "Lets a player halve a move over which its gradient changes too much. Default 0."},
	{name: stepsize.ConstraintDual, about: "The step of the multipliers of the players' own constraints."},
	{name: stepsize.Weight, about: "Multiplies every edge's weight. Default 1."},
	{name: stepsize.RowScale, about: "Multiplies each shared row. Default 1."},
	{name: stepsize.VariableScale, about: "The unit of each variable. Default 1."},
}

var stepsSchema = newStepsSchema()

func newStepsSchema() *schema {
	s := mapSchema(vectorSchema).as("steps")
	s.keys = []key{{name: "rule", about: "Chooses the steps that are not given. Default: auto.", schema: anyOf(oneWord(stepRules...), vectorSchema)}}
	for _, step := range builtInSteps {
		step.schema = vectorSchema
		s.keys = append(s.keys, step)
	}
	return s
}

func (s *Solver) stepKeys(k keys) {
	first := form[Solver]{schema: stepsSchema, read: readFirstSteps, write: writeFirstSteps}
	bind(k, "steps", s, first.short(oneWord(stepRules...), numberOr("", "rule")).evenAbsent(), "auto, theory, oracle, or a map of step sizes.")
	later := object("stepChange", func(change *StepChange, k keys) {
		bind(k, "at", &change.At, whole[int64](0, math.MaxInt64).required(), "The number of steps before the change.")
		bind(k, "steps", &change.Steps, value(stepsSchema, s.readSteps, writeSteps).required(), "All step sizes from then on.")
	})
	bind(k, "step_changes", &s.Later, lines(later).optional(), "Later step sizes, as a stored run lists those that auto chose.")
	if steps := k.get("steps"); len(s.Later) > 0 && steps.given() && wasSet(steps.node) {
		steps.notice(fmt.Sprintf("the steps that were set hold only until solver.step_changes replaces them at step %d; to keep them, set that key to null", s.Later[0].At))
	}
	for i := 1; i < len(s.Later) && k.reading(); i++ {
		if s.Later[i].At < s.Later[i-1].At {
			k.get("step_changes").fail("must be in the order of time, and entry %d is earlier than entry %d", i+1, i)
		}
	}
}

func readFirstSteps(f field, s *Solver) {
	if f.isNumber() {
		f.fail("must be %s or a map of step sizes, such as {primal: 0.1}", strings.Join(stepRules, ", "))
	}
	s.Rule, s.Given = Auto, s.readSteps(f)
	if f.is(tree.Map) && f.child("rule").isRule() {
		s.Rule = f.child("rule").choice(stepRules)
	}
}

// isRule tells the key rule from a user's step of that name.
func (f field) isRule() bool {
	return input.Fold(f.name) == "rule" && f.is(tree.Scalar) && !f.isNumber() && !f.namesFile()
}

func (s *Solver) readSteps(f field) (steps solvers.Steps) {
	if !f.expect(tree.Map, "a map of step sizes") {
		return nil
	}
	known := f.node.Keys()
	if s.File == "" {
		known = nil
		for _, key := range s.Method.Keys {
			known = append(known, key.Name)
		}
		for _, name := range stepsSchema.names() {
			if !slices.Contains(known, name) {
				known = append(known, name)
			}
		}
	}
	b := f.block(known)
	for _, name := range b.keys {
		if value := b.get(name); value.given() && !value.isRule() {
			if steps == nil {
				steps = make(solvers.Steps)
			}
			steps[name] = slices.Clone(value.vector())
		}
	}
	return steps
}

func writeFirstSteps(w *writer, s *Solver) {
	if len(s.Given) == 0 {
		w.text(s.Rule)
		return
	}
	w.section(func() {
		if s.Rule != Auto {
			w.key("rule").text(s.Rule)
		}
		writeStepKeys(w, s.Given)
	})
}

func writeSteps(w *writer, steps solvers.Steps) { w.object(func() { writeStepKeys(w, steps) }) }

func writeStepKeys(w *writer, steps solvers.Steps) {
	for _, name := range slices.Sorted(maps.Keys(steps)) {
		if len(steps[name]) > 0 {
			w.key(name).vectorOr(steps[name], 0)
		}
	}
}
