package experiment

import "github.com/gnesim/gnesim/experiment/internal/scenario"

const releasedNotice = "this sweep began in format 1, so all its runs use that release's defaults, such as oracle steps in place of auto; " +
	"the runs stored then have no decisions in decisions.csv"

// useReleasedDefaults makes a scenario run as it did when sweeps had format 1.
func useReleasedDefaults(s *scenario.Scenario) {
	if s.Solver.Rule == scenario.Auto {
		s.Solver.Rule = scenario.Oracle
	}
	s.StartGiven = true
	setReleasedArithmetic(&s.Solver, true)
}

func setReleasedArithmetic(s *scenario.Solver, released bool) {
	s.ColdProjection, s.ReleasedBatch, s.KeepSilentLinks = released, released, released
}
