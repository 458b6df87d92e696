package scenario

import "slices"

// The keys of each block. A test holds docs/scenario.schema.json to them.
var (
	scenarioKeys = []string{
		"$schema", "version", "name", "seed", "game", "graph", "solver", "activation", "delay",
		"clock", "faults", "start", "stop", "sweep",
	}

	presetKeys = []string{"preset", "seed", "players", "markets", "max_markets", "equality", "noise"}
	gameTypes  = variants{common: []string{"seed", "players", "noise"}, types: []variant{
		{"affine", []string{"M", "q", "A", "b", "Aeq", "beq", "rows"}},
		{"cournot", []string{"markets", "equality"}},
		{"aggregative", []string{"slots", "equality"}},
		{"formula", []string{"let", "random", "constraints"}},
	}}

	playerKeys        = []string{"name", "lower", "upper", "l1", "budget", "local"}
	affinePlayerKeys  = slices.Concat(playerKeys, []string{"size", "variables"})
	firmKeys          = slices.Concat(playerKeys, []string{"markets", "quadratic", "linear", "efficiency"})
	agentKeys         = slices.Concat(playerKeys, []string{"quadratic", "linear"})
	formulaPlayerKeys = slices.Concat(playerKeys, []string{"variables", "cost"})
	budgetKeys        = []string{"min", "max"}
	localKeys         = []string{"A", "b", "Aeq", "beq"}
	marketKeys        = []string{"name", "price", "slope", "capacity"}

	noiseKeys  = []string{"price", "slope", "quadratic", "linear", "q"}
	noiseTypes = variants{types: []variant{
		{"normal", []string{"std"}},
		{"uniform", []string{"half_width"}},
		{"empirical", slices.Concat([]string{"samples"}, vectorFileKeys)},
	}}

	randomTypes = variants{common: []string{"mean"}, types: noiseTypes.types}

	fileKeys       = []string{"file", "delimiter", "decimal", "encoding"}
	matrixFileKeys = slices.Concat(fileKeys, []string{"header"})
	vectorFileKeys = slices.Concat(matrixFileKeys, []string{"column"})
	tableFileKeys  = slices.Concat(fileKeys, []string{"ignore"})
	sparseKeys     = []string{"rows", "columns", "entries"}

	graphTypes = variants{common: []string{"seed", "weight"}, types: []variant{
		{"competition", nil}, {"complete", nil}, {"ring", []string{"chords"}}, {"path", nil}, {"star", nil}, {"grid", nil},
		{"random", []string{"probability", "degree"}}, {"regular", []string{"degree"}},
		{"edges", slices.Concat([]string{"edges"}, fileKeys)},
	}}

	solverKeys = []string{"name", "steps", "batch", "draw_all"}
	stepKeys   = []string{
		"rule", "primal", "dual", "aux", "rho", "relax", "gain", "tracking", "estimate",
		"weight", "row_scale", "variable_scale",
	}
	batchKeys = []string{"base", "scale", "offset", "power"}

	activationTypes = variants{types: []variant{
		{"uniform", nil}, {"cyclic", nil}, {"weighted", []string{"weights"}}, {"trace", []string{"sequence"}},
	}}
	delayTypes = variants{common: []string{"max"}, types: []variant{
		{"none", nil}, {"constant", nil}, {"uniform", nil}, {"geometric", []string{"mean"}}, {"trace", []string{"sequence"}},
	}}

	clockKeys     = []string{"compute", "latency", "speeds"}
	durationTypes = variants{types: []variant{
		{"constant", []string{"value"}}, {"uniform", []string{"min", "max"}}, {"exponential", []string{"mean"}},
		{"lognormal", []string{"median", "sigma"}}, {"trace", slices.Concat([]string{"samples"}, vectorFileKeys)},
	}}

	faultKeys     = []string{"loss", "links", "partitions", "pauses"}
	linkKeys      = []string{"between", "from", "until"}
	partitionKeys = []string{"players", "from", "until"}
	pauseKeys     = []string{"player", "from", "until"}

	stopKeys         = []string{"residual", "distance", "require", "max_steps", "max_time", "max_simulated_time"}
	stopRequirements = []string{"any", "all"}

	sweepKeys = []string{"vary", "cases", "seeds"}
	caseKeys  = []string{"name", "set"}
)

// homes suggests, by folded name, where a misplaced or otherwise named key belongs.
var homes = map[string]string{
	"maxsteps": "stop.max_steps", "maxiter": "stop.max_steps", "iterations": "stop.max_steps", "maxtime": "stop.max_time",
	"tolerance": "stop.residual", "tol": "stop.residual", "loss": "faults.loss", "batch": "solver.batch",
	"relax": "solver.steps.relax", "preset": "game.preset", "noise": "game.noise",
}
