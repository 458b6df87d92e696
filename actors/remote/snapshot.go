package remote

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/actors"
	"github.com/gnesim/gnesim/actors/remote/internal/wire"
	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/internal/estimates"
	"github.com/gnesim/gnesim/solvers"
)

// A split run must give the bits of a local one, so every sum over players runs
// in their order, here. Workers compute the terms. The one vector that they do
// not reduce is the mean estimate, which is summed as the reports stream past.

var errMisfit = errors.New("its report does not fit the run")

// Snapshot implements actors.Engine.
func (e *engine) Snapshot(snapshot *actors.Snapshot) error {
	for _, p := range e.parts {
		p.send(&wire.Command{Kind: &wire.Command_Snapshot{Snapshot: &wire.Snapshot{WithLinks: snapshot.WithLinks}}})
	}
	n, tally := len(e.homes), &snapshot.Tally
	if len(snapshot.Players) != n || len(tally.Players) != n {
		snapshot.Players, tally.Players, tally.Activations = make([]solvers.Report, n), make([]delays.PlayerTally, n), make([]int64, n)
	}
	snapshot.Steps, snapshot.MailboxDepth = e.steps, 0
	tally.Staleness, tally.StaleLinks, tally.Links = nil, tally.StaleLinks[:0], tally.Links[:0]
	var sum []float64
	for i, home := range e.homes {
		report, err := e.nextReport(e.parts[home], snapshot, i)
		if err != nil {
			return err
		}
		if e.split.ReduceEstimates {
			sum, report.Estimate = addEstimate(sum, report.Estimate, i == 0), nil
		}
		report.File(snapshot, i)
	}
	for _, p := range e.parts {
		if len(p.reports) > 0 || len(tally.Staleness) == 0 {
			return fmt.Errorf("worker %s: %w", p.address, errMisfit)
		}
	}
	tally.Total()
	tally.Links = delays.SelectLinks(tally.Links, n)
	if !e.split.ReduceEstimates {
		return nil
	}
	return e.measureEstimates(snapshot, sum)
}

// nextReport returns the report of a part's next player, and files what else comes with it.
func (e *engine) nextReport(p *workerPart, snapshot *actors.Snapshot, player int) (*wire.Report, error) {
	if len(p.reports) == 0 {
		reports, err := await(e, p, (*wire.Reply).GetReports)
		if err != nil {
			return nil, err
		}
		if reports.Steps != e.steps || len(reports.Players) == 0 || reports.FileTally(&snapshot.Tally) != nil {
			return nil, fmt.Errorf("worker %s: %w", p.address, errMisfit)
		}
		p.reports, snapshot.MailboxDepth = reports.Players, max(snapshot.MailboxDepth, int(reports.MailboxDepth))
	}
	report, game := p.reports[0], e.split.Game
	if p.reports = p.reports[1:]; len(report.X) != game.Players[player].Size() || len(report.Multiplier) != len(game.Rows) {
		return nil, fmt.Errorf("worker %s: %w", p.address, errMisfit)
	}
	return report, nil
}

// addEstimate returns nil once a player has no estimate, or one of another length.
func addEstimate(sum, estimate []float64, first bool) []float64 {
	if first {
		sum = make([]float64, len(estimate))
	}
	if len(estimate) == 0 || len(estimate) != len(sum) {
		return nil
	}
	floats.Add(sum, estimate)
	return sum
}

// measureEstimates has the workers measure their players' estimates against the mean and the target.
func (e *engine) measureEstimates(snapshot *actors.Snapshot, sum []float64) error {
	snapshot.Estimates = &actors.EstimateMeasures{Distance: math.NaN(), Spread: math.NaN()}
	if sum == nil {
		return nil
	}
	n, request := float64(len(e.homes)), &wire.Measure{Mean: sum}
	floats.Scale(1/n, request.Mean)
	if len(e.split.EstimateTarget) == len(sum) {
		request.Target = e.split.EstimateTarget
	}
	for _, p := range e.parts {
		p.send(&wire.Command{Kind: &wire.Command_Measure{Measure: request}})
	}
	replies, err := e.replies()
	if err != nil {
		return err
	}
	var squares, distances float64
	for _, home := range e.homes {
		terms := replies[home].GetTerms()
		if len(terms.GetSquares()) == 0 || len(terms.Distances) == 0 {
			return fmt.Errorf("worker %s: %w", e.parts[home].address, errMisfit)
		}
		squares, terms.Squares = squares+terms.Squares[0], terms.Squares[1:]
		distances, terms.Distances = distances+terms.Distances[0], terms.Distances[1:]
	}
	*snapshot.Estimates = actors.EstimateMeasures{Distance: distances / n, Spread: math.Sqrt(squares)}
	return nil
}

// reports yields the hosted players' reports, in rising order.
func (s *session) reports(yield func(int, solvers.Report) bool) {
	for i, hosted := range s.hosted {
		if !hosted {
			continue
		}
		var report solvers.Report
		if s.part.Run.Team.Report(i, &report); !yield(i, report) {
			return
		}
	}
}

// report sends a worker's part of a snapshot.
func (s *session) report(request *wire.Snapshot) error {
	s.snapshot.WithLinks = request.WithLinks
	if s.part.Observe == nil {
		s.engine.Count(&s.snapshot)
	} else if err := s.engine.Snapshot(&s.snapshot); err != nil {
		return err
	} else {
		s.part.Observe(&s.snapshot)
	}
	for reports := range wire.SplitSnapshot(&s.snapshot, s.reports, s.index == 0) {
		if err := s.stream.Send(&wire.Reply{Kind: &wire.Reply_Reports{Reports: reports}}); err != nil {
			return err
		}
	}
	return nil
}

// measure sends the hosted players' terms of the measures of their estimates.
func (s *session) measure(request *wire.Measure) error {
	terms, scale := new(wire.Terms), floats.Norm(request.Target, 2)
	for _, report := range s.reports {
		estimate := report.Estimate
		if len(estimate) != len(request.Mean) || request.Target != nil && len(estimate) != len(request.Target) {
			return errOutOfTurn
		}
		terms.Squares = append(terms.Squares, estimates.SquaredDistance(estimate, request.Mean))
		terms.Distances = append(terms.Distances, estimates.RelativeDistance(estimate, request.Target, scale))
	}
	return s.stream.Send(&wire.Reply{Kind: &wire.Reply_Terms{Terms: terms}})
}
