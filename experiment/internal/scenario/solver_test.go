package scenario

import (
	"testing"

	"github.com/gnesim/gnesim/solvers"
)

const smallRule = `def start(me):
    pass

def step(me):
    me.x = me.prox(me.x - me.steps.a * me.steps.A * me.gradient(me.x), me.steps.rule)
`

func TestRuleFileIsEmbedded(t *testing.T) {
	for _, key := range []string{"file", "name"} {
		s := build(t, trio+"solver: {"+key+": my.star, steps: {a: -1, A: 0, rule: [1, 2, 3]}}", "my.star", smallRule)
		equal(t, "name", s.Solver.Method.Name, "my.star")
		equal(t, "text", s.Solver.Text, smallRule)
		equal(t, "steps", s.Solver.Given, solvers.Steps{"a": {-1}, "A": {0}, "rule": {1, 2, 3}})
	}
}

func TestSettingARuleOrANameReplacesTheOther(t *testing.T) {
	path := folderWith(t, "s.yaml", trio+"solver: pfb", "my.star", smallRule)
	rule := []string{"solver.file", "my.star", "solver.steps.a", "1", "solver.steps.A", "2", "solver.steps.rule", "3"}
	for want, sets := range map[string][]string{
		"my.star": rule, "pfb": {"solver.file", "null"}, "sd-geno": {"solver.file", "my.star", "solver.name", "sd-geno"},
	} {
		s, err := openAndBuild(path, sets...)
		if err != nil {
			t.Fatal(err)
		}
		equal(t, "solver", s.Solver.Method.Name, want)
	}
}

func TestBadRulesAreNamed(t *testing.T) {
	for solver, want := range map[string]string{
		"{name: pfb, file: my.star}": "s.yaml:5: solver.name: give either",
		"{file: absent.star}":        "s.yaml:5: solver.file: ",
		"my.star":                    "s.yaml:5: solver.steps: ",
		"{file: bad.star}":           "bad.star:2: ",
	} {
		_, err := openAndBuild(folderWith(t, "s.yaml", trio+"solver: "+solver, "my.star", smallRule, "bad.star", "x = 1\ny = = 2\n"))
		refuses(t, err, want)
	}
}

func TestSettingStepsOverStoredChangesGetsANotice(t *testing.T) {
	s, err := openAndBuild(folderWith(t, "s.yaml", trio+"solver: {steps: {primal: 1}, step_changes: [{at: 8, steps: {primal: 2}}]}"), "solver.steps.primal", "3")
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "later steps", s.Solver.Later, []StepChange{{At: 8, Steps: solvers.Steps{"primal": {2}}}})
	equal(t, "notices", len(s.Notices), 1)
}
