package solvers

import "github.com/gnesim/gnesim/internal/stepsize"

// This file goes once the solvers name the rules of stepsize themselves.

func shimIn(rule func(*Problem) (stepsize.Steps, error)) func(*Problem) (Steps, error) {
	return func(p *Problem) (Steps, error) { s, err := rule(p); return Steps(s), err }
}

func shimOut(rule func(*Problem) (Steps, error)) func(*Problem) (stepsize.Steps, error) {
	if rule == nil {
		return nil
	}
	return func(p *Problem) (stepsize.Steps, error) { s, err := rule(p); return stepsize.Steps(s), err }
}

var (
	autoGENO              = shimIn(stepsize.AutoGENO)
	autoADAGNES           = shimIn(stepsize.AutoADAGNES)
	autoPFB               = shimIn(stepsize.AutoPFB)
	autoNetworkNode       = shimIn(stepsize.AutoNetworkNode)
	autoNetworkEdge       = shimIn(stepsize.AutoNetworkEdge)
	autoAggregativeNode   = shimIn(stepsize.AutoAggregativeNode)
	autoAggregativeEdge   = shimIn(stepsize.AutoAggregativeEdge)
	autoDouglasRachford   = shimIn(stepsize.AutoDouglasRachford)
	theoryGENO            = shimIn(stepsize.TheoryGENO)
	theoryPFB             = shimIn(stepsize.TheoryPFB)
	theoryNetworkNode     = shimIn(stepsize.TheoryNetworkNode)
	theoryNetworkEdge     = shimIn(stepsize.TheoryNetworkEdge)
	theoryAggregativeNode = shimIn(stepsize.TheoryAggregativeNode)
	theoryAggregativeEdge = shimIn(stepsize.TheoryAggregativeEdge)
)

var proofs = map[string]stepsize.Proof{
	"sd-geno":              {Conditions: stepsize.GENOConditions, CoversAuto: true},
	"ad-geno":              {Conditions: stepsize.GENOConditions},
	"ad-geed":              {Conditions: stepsize.GENOConditions},
	"adagnes":              {Conditions: stepsize.ADAGNESConditions, NoTheory: "it is a reconstruction without a theorem of its own"},
	"pfb":                  {Conditions: stepsize.PFBConditions, CoversAuto: true, CoversNoise: true},
	"pfb-network-node":     {Conditions: stepsize.NetworkNodeConditions, CoversNoise: true},
	"pfb-network-edge":     {Conditions: stepsize.NetworkEdgeConditions, CoversNoise: true},
	"pfb-aggregative-node": {Conditions: stepsize.AggregativeNodeConditions, CoversNoise: true},
	"pfb-aggregative-edge": {Conditions: stepsize.AggregativeEdgeConditions, CoversNoise: true},
	"douglas-rachford":     {Conditions: stepsize.DouglasRachfordConditions, CoversNoise: true, NoTheory: "its paper asks for a positive definite preconditioner, and gives no steps"},
}
