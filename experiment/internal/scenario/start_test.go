package scenario

import "testing"

const limited = trio + "  A: [1, 1, 1]\n  b: 9\n"

func TestStartFromAStoredResult(t *testing.T) {
	const run, solved = `{"version": 1, "x": [2, 0.5, -1], "multipliers": [[1], [2], [6]]}`, `{"x": [7, 0.5, -1], "multipliers": [-1e-20]}`
	for _, start := range []string{".", "result.json", "{file: result.json}"} {
		s := build(t, limited+"start: "+start, "result.json", run)
		equal(t, start, s.Start, []float64{2, 0.5, -1})
		equal(t, "multipliers", s.StartMultipliers, [][]float64{{1}, {2}, {6}})
		equal(t, "prices", s.StartPrices(), []float64{3})
		equal(t, "notices", s.Notices, nil)
	}
	s := build(t, limited+"start: r.json", "r.json", solved)
	equal(t, "a start beyond a bound", s.Start, []float64{4, 0.5, -1})
	equal(t, "multipliers", s.StartMultipliers, [][]float64{{0}, {0}, {0}})
	equal(t, "notices", len(s.Notices), 1)

	for result, want := range map[string]string{
		`{"x": [1, 2]}`: "has 2 decisions, and this game has 3", `{"x": [1, null, 2]}`: "not finite", `[1, 2, 3]`: "is not a result", `{"x": [`: "cannot serve",
	} {
		_, err := openAndBuild(folderWith(t, "s.yaml", limited+"start: r.json", "r.json", result))
		refuses(t, err, want)
	}
}

func TestStartTellsTheDefaultFromNearest(t *testing.T) {
	s := build(t, trio)
	equal(t, "given", [2]bool{s.StartGiven, build(t, trio+"start: nearest").StartGiven}, [2]bool{false, true})
	s.MoveStart([]float64{2, 1, 1})
	checkRoundTrip(t, s)
}

func TestStartWithMultipliers(t *testing.T) {
	equal(t, "one for all", build(t, limited+"start: {x: 1, multipliers: 2}").StartMultipliers, [][]float64{{2}, {2}, {2}})
	for multipliers, want := range map[string]string{"-1": "not negative", "[1, 2]": "needs one per shared row (1)", "[[1], [2]]": "needs one per player (3)"} {
		_, err := openAndBuild(folderWith(t, "s.yaml", limited+"start: {x: 1, multipliers: "+multipliers+"}"))
		refuses(t, err, want)
	}
}
