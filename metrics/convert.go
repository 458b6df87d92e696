package metrics

import "github.com/gnesim/gnesim/metrics/internal/measure"

func fillRow(row *measure.Row, s *Sample) {
	row[measure.Steps] = float64(s.Steps)
	row[measure.Activations] = float64(s.Activations)
	row[measure.Messages] = float64(s.Messages)
	row[measure.Numbers] = float64(s.Numbers)
	row[measure.Drops] = float64(s.Drops)
	row[measure.Samples] = float64(s.Samples)
	row[measure.MaxStaleness] = float64(s.MaxStaleness)
	row[measure.MaxFaultAge] = float64(s.MaxFaultAge)
	row[measure.Seconds] = s.Seconds
	row[measure.SimulatedSeconds] = s.SimulatedSeconds
	row[measure.IdleShare] = s.IdleShare
	row[measure.WaitSeconds] = s.WaitSeconds
	row[measure.Residual] = s.Residual
	row[measure.Distance] = s.Distance
	row[measure.Disagreement] = s.Disagreement
	row[measure.Violation] = s.Violation
	row[measure.EstimateDistance] = s.EstimateDistance
	row[measure.EstimateSpread] = s.EstimateSpread
	row[measure.StepLength] = s.StepLength
}

func traceOf(samples []Sample) measure.Trace {
	return func(kind measure.Kind) []float64 {
		values := make([]float64, len(samples))
		var row measure.Row
		for k := range samples {
			fillRow(&row, &samples[k])
			values[k] = row[kind]
		}
		return values
	}
}

// lend points dst at a frame. Filling it in place spares a short run two copies per frame.
func lend(dst *measure.Frame, f *Frame) {
	fillRow(&dst.Row, &f.Sample)
	dst.X, dst.Multipliers, dst.PlayerActivations = f.X, f.Multipliers, f.PlayerActivations
	dst.Staleness, dst.MailboxDepth = f.Staleness, f.MailboxDepth
}

func runOf(info *RunInfo) measure.Run {
	return measure.Run{
		Name: info.Name, Solver: info.Solver, Engine: info.Engine, Seed: info.Seed,
		Synchronous: info.Synchronous, MaxDelay: info.MaxDelay, MaxSteps: info.MaxSteps,
		TargetDistance: info.TargetDistance, TargetResidual: info.TargetResidual,
		Game: info.Game, Graph: info.Graph,
	}
}
