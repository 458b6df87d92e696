package scenario

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/rulefile"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/solvers"
)

const (
	defaultSolver = "ad-geno"
	ruleExtension = ".star"
	// unnamedRule is the file's name of a rule that is given as text alone.
	unnamedRule = "rule" + ruleExtension
)

var (
	// Any text may name a registered solver or a rule file.
	solverNames = anyOf(oneWord(solvers.Names()...), textSchema)
	solverForm  = section("solver", (*Solver).keys).shortFor("name").evenAbsent()
	batchForm   = pointerTo(object("batch", batchKeys).short(numberSchema, numberOr("base", ""))).orWord("auto", "default")
)

func isRulePath(name string) bool { return strings.HasSuffix(strings.ToLower(name), ruleExtension) }

// namesRule tells that a solver block, which may be nil, stands for a rule file.
func namesRule(solver *tree.Node) bool {
	if solver == nil {
		return false
	}
	given := func(key string) bool { return solver.Get(key) != nil && solver.Get(key).Kind != tree.Null }
	return given("file") || given("text") || isRulePath(cmp.Or(solver.Get("name"), solver).Text)
}

func (s *Solver) keys(k keys) {
	var name, file string
	if k.writing() && s.File == "" {
		name = s.Method.Name
	} else if k.writing() {
		file = filepath.Base(s.File)
	}
	bind(k, "name", &name, value(solverNames, field.text, (*writer).text).optional(), "A built-in or registered solver. Default: ad-geno.")
	bind(k, "file", &file, verbatim.optional(), "A rule file, in place of name.")
	bind(k, "text", &s.Text, verbatim.optional(), "The rule itself. With it, file is not opened.")
	switch {
	case !k.reading():
	case namesRule(k.in.node):
		s.readRule(k)
	default:
		s.Method, _ = solvers.Lookup(cmp.Or(k.get("name").choice(solvers.Names()), defaultSolver))
	}
	s.stepKeys(k)
	bind(k.writtenIf(s.Batch != nil && (s.Batch.Base > 0 || s.Batch.Scale > 0)), "batch", &s.Batch, batchForm,
		"Samples per gradient: a number, or ceil(base + scale (k + offset)^power) in round k.")
	bind(k, "draw_all", &s.DrawAll, boolean, "Draws every sample, even where one draw gives a batch's mean exactly.")
	bind(k, "projection", &s.ColdProjection, either("warm", "cold").optional(), "cold repeats the rounding of stored runs of format 1.")
	bind(k, "batch_rounding", &s.ReleasedBatch, either("exact", "float").optional(), "float repeats the batch sizes of stored runs of format 1.")
	bind(k, "silent_links", &s.KeepSilentLinks, either("leave_out", "keep").optional(), "keep goes on using the last message of a silent link.")
	if k.reading() && !k.failed() && s.File != "" {
		s.loadRule(*k.in.parent)
	}
}

// readRule finds the name and text of a rule file.
func (s *Solver) readRule(k keys) {
	file := k.get("file")
	if name := k.get("name"); name.given() {
		if file.given() || !isRulePath(name.text()) {
			name.fail("give either a solver's name or a rule file, not both")
		}
		file = name
	}
	if k.get("text").given() {
		s.File = cmp.Or(file.label(), unnamedRule)
		return
	}
	s.File = file.path()
	s.Text, _ = file.loadText(s.File)
}

// loadRule blames top, the whole scenario, since the errors of a rule have whole keys.
func (s *Solver) loadRule(top field) {
	rule, err := rulefile.Load(s.File, s.Text, s.Given)
	top.check(err)
	s.Method, s.Given = rule.Method, rule.Steps
	for _, notice := range rule.Notices {
		top.notice(notice)
	}
}

func batchKeys(batch *solvers.Batch, k keys) {
	bind(k, "base", &batch.Base, nonNegative, "Default 0.")
	bind(k, "scale", &batch.Scale, nonNegative, "Default 0.")
	bind(k, "offset", &batch.Offset, number, "Default 0.")
	bind(k, "power", &batch.Power, number.or(1), "Default 1.")
	switch {
	case !k.reading():
	case batch.Offset <= -1:
		k.get("offset").fail("must be above -1, so that k + offset is positive from k = 1")
	case batch.Base == 0 && batch.Scale == 0:
		k.in.fail("needs a base or a scale above 0, since both default to 0")
	}
}
