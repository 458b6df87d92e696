package metrics

import "github.com/gnesim/gnesim/metrics/internal/measure"

func rowOf(s *Sample) measure.Row {
	return measure.Row{
		measure.Steps:            float64(s.Steps),
		measure.Activations:      float64(s.Activations),
		measure.Messages:         float64(s.Messages),
		measure.Numbers:          float64(s.Numbers),
		measure.Drops:            float64(s.Drops),
		measure.Samples:          float64(s.Samples),
		measure.MaxStaleness:     float64(s.MaxStaleness),
		measure.MaxFaultAge:      float64(s.MaxFaultAge),
		measure.Seconds:          s.Seconds,
		measure.SimulatedSeconds: s.SimulatedSeconds,
		measure.IdleShare:        s.IdleShare,
		measure.WaitSeconds:      s.WaitSeconds,
		measure.Residual:         s.Residual,
		measure.Distance:         s.Distance,
		measure.Disagreement:     s.Disagreement,
		measure.Violation:        s.Violation,
		measure.EstimateDistance: s.EstimateDistance,
		measure.EstimateSpread:   s.EstimateSpread,
		measure.StepLength:       s.StepLength,
	}
}

func traceOf(samples []Sample) measure.Trace {
	return func(kind measure.Kind) []float64 {
		values := make([]float64, len(samples))
		for k := range samples {
			values[k] = rowOf(&samples[k])[kind]
		}
		return values
	}
}

func frameOf(f *Frame) measure.Frame {
	return measure.Frame{
		Row: rowOf(&f.Sample), X: f.X, Multipliers: f.Multipliers,
		PlayerActivations: f.PlayerActivations, Staleness: f.Staleness, MailboxDepth: f.MailboxDepth,
	}
}

func runOf(info *RunInfo) measure.Run {
	return measure.Run{
		Name: info.Name, Solver: info.Solver, Engine: info.Engine, Seed: info.Seed,
		Synchronous: info.Synchronous, MaxDelay: info.MaxDelay, MaxSteps: info.MaxSteps,
		TargetDistance: info.TargetDistance, TargetResidual: info.TargetResidual,
		Game: info.Game, Graph: info.Graph,
	}
}
