package scenario

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/solvers"
)

const defaultSolver = "ad-geno"

func readSolver(f field) Solver {
	b := f.block(solverKeys)
	name := cmp.Or(b.get("name").choice(solvers.Names()), defaultSolver)
	method, ok := solvers.Lookup(name)
	if !ok {
		b.get("name").fail("the solver %s is not registered", name)
		return Solver{}
	}
	solver := Solver{Method: method, Batch: readBatch(b.get("batch")), DrawAll: b.get("draw_all").boolean()}
	solver.Rule, solver.Given = readSteps(b.get("steps"), method)
	return solver
}

func readSteps(f field, method *solvers.Method) (rule string, given solvers.Steps) {
	rules := []string{Auto, Theory}
	if f.isNumber() {
		f.fail("must be auto, theory or a map of step sizes, such as {primal: 0.1}")
	}
	if f.is(tree.Scalar) {
		return f.choice(rules), nil
	}
	known := slices.Clone(stepKeys)
	for _, key := range method.Keys {
		known = append(known, key.Name)
	}
	b := f.block(known)
	for _, key := range b.keys {
		if value := b.get(key); key != "rule" && value.given() {
			if given == nil {
				given = make(solvers.Steps)
			}
			given[key] = slices.Clone(value.vector())
		}
	}
	return cmp.Or(b.get("rule").choice(rules), Auto), given
}

func readBatch(f field) *solvers.Batch {
	if !f.given() || f.says("auto") || f.says("default") {
		return nil
	}
	if !f.is(tree.Map) {
		return &solvers.Batch{Base: f.positive(), Power: 1}
	}
	b := f.block(batchKeys)
	batch := &solvers.Batch{Base: b.get("base").nonNegative(), Scale: b.get("scale").nonNegative(), Offset: b.get("offset").number(), Power: 1}
	if power := b.get("power"); power.given() {
		batch.Power = power.number()
	}
	if batch.Offset <= -1 {
		b.get("offset").fail("must be above -1, so that k + offset is positive from k = 1")
	}
	if batch.Base == 0 && batch.Scale == 0 {
		f.fail("needs a base or a scale above 0, since both default to 0")
	}
	return batch
}

func readStop(f field) Stop {
	b := f.block(stopKeys)
	stop := Stop{
		Residual:         b.get("residual").positive(),
		Distance:         b.get("distance").positive(),
		All:              b.get("require").choice(stopRequirements) == "all",
		MaxSteps:         b.get("max_steps").whole(0, math.MaxInt64),
		HasMaxSteps:      b.get("max_steps").given(),
		MaxTime:          b.get("max_time").wallTime(),
		MaxSimulatedTime: b.get("max_simulated_time").seconds(),
	}
	if limit := b.get("max_simulated_time"); limit.given() && stop.MaxSimulatedTime == 0 {
		limit.fail("must be above 0")
	}
	return stop
}

// wallTime reads a positive duration. One beyond 146 years is cut to that.
func (f field) wallTime() time.Duration {
	d, exact := f.durationText()
	if !exact {
		d = time.Duration(math.Ceil(min(f.seconds()*float64(time.Second), 1<<62)))
	}
	if f.given() && d <= 0 {
		f.fail("must be above 0")
	}
	return d
}
