package scenario

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"strconv"

	"github.com/gnesim/gnesim/delays"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/internal/limits"
	"github.com/gnesim/gnesim/solvers"
	"github.com/gnesim/gnesim/topology"
)

// Resolved returns the scenario with the given steps, batch and stop, its
// defaults spelt out and its files inlined. Parse and Open turn it into the same
// run. It is JSON, and so also YAML. For a game made in Go it has no game key.
func (s *Scenario) Resolved(steps solvers.Steps, batch *solvers.Batch, stop Stop) ([]byte, error) {
	if s.Graph == nil {
		return nil, errors.New("scenario: only the game was built")
	}
	w := &writer{}
	w.section(func() {
		w.key("version").count(version)
		w.name(s.Name)
		w.seed(s.Seed)
		if s.spec != nil {
			w.key("game").section(func() {
				s.spec.write(w)
				w.seed(s.gameSeed)
			})
		}
		w.key("graph").section(func() { s.writeGraph(w) })
		w.key("solver").section(func() { s.writeSolver(w, steps, batch) })
		s.writeSchedule(w)
		if w.key("start"); s.startRule != "" {
			w.text(s.startRule)
		} else {
			w.numbers(s.Start)
		}
		w.key("stop").object(func() { stop.write(w) })
	})
	if len(w.out) >= limits.FileBytes || w.values > limits.Values {
		return nil, s.Locate(input.Errorf("", "with its data inlined, the scenario has %d values in %d MiB, and the limits are %d values and %d MiB",
			w.values, len(w.out)>>20, limits.Values, limits.FileBytes>>20))
	}
	return append(w.out, '\n'), nil
}

// GameKey is equal for scenarios that describe the same instance of a game. It
// takes time in proportion to the description.
func (s *Scenario) GameKey() string {
	if s.spec == nil {
		return fmt.Sprintf("%p", s.Game)
	}
	w := &writer{}
	w.object(func() {
		s.spec.write(w)
		if _, drawn := s.spec.(presetSpec); drawn {
			w.seed(s.gameSeed)
		}
	})
	return fmt.Sprintf("%x", sha256.Sum256(w.out))
}

func (s *Scenario) writeGraph(w *writer) {
	w.key("type").text(s.graph.Type)
	w.seed(s.graphSeed)
	w.countIfSet("chords", s.graph.Chords)
	w.numberIfSet("degree", s.graph.Degree)
	w.numberIfSet("probability", s.graph.Probability)
	w.numberIfSet("weight", s.graph.Weight)
	if s.graph.Type != "edges" {
		return
	}
	writeLines(w.key("edges"), s.graph.Edges, func(edge topology.Edge) {
		w.list(func() {
			w.reference(s.players, edge.I)
			w.reference(s.players, edge.J)
			if edge.Weight != 1 {
				w.number(edge.Weight)
			}
		})
	})
}

func (s *Scenario) writeSolver(w *writer, steps solvers.Steps, batch *solvers.Batch) {
	w.key("name").text(s.Solver.Method.Name)
	given := make(solvers.Steps)
	for key, values := range steps {
		if len(values) > 0 {
			given[key] = values
		}
	}
	if w.key("steps"); len(given) == 0 {
		w.text(s.Solver.Rule)
	} else {
		writeSorted(w, given, func(values []float64) { w.vectorOr(values, 0) })
	}
	if batch != nil && (batch.Base > 0 || batch.Scale > 0) {
		w.key("batch").object(func() {
			w.key("base").number(batch.Base)
			w.key("scale").number(batch.Scale)
			w.key("offset").number(batch.Offset)
			w.key("power").number(batch.Power)
		})
	}
	w.key("draw_all").boolean(s.Solver.DrawAll)
}

// writeSchedule leaves out the blocks that would only earn a notice that they are ignored.
func (s *Scenario) writeSchedule(w *writer) {
	model, asynchronous := &s.Schedule, !s.Synchronous()
	if model.Clock == nil && (asynchronous || s.ActivationGiven) {
		w.key("activation").object(func() { s.writeActivation(w) })
	}
	if asynchronous || s.DelayGiven {
		w.key("delay").object(func() { writeDelay(w, model) })
	}
	if clock := model.Clock; clock != nil {
		w.key("clock").section(func() {
			w.key("compute").object(func() { writeDuration(w, clock.Compute) })
			w.key("latency").object(func() { writeDuration(w, clock.Latency) })
			if clock.Speeds != nil {
				w.key("speeds").numbers(clock.Speeds)
			}
		})
	}
	w.key("faults").section(func() { s.writeFaults(w) })
}

func (s *Scenario) writeActivation(w *writer) {
	activation := s.Schedule.Activation
	switch w.key("type").text(string(activation.Type)); activation.Type {
	case delays.Weighted:
		w.key("weights").numbers(activation.Weights)
	case delays.Trace:
		w.key("sequence").references(s.players, activation.Sequence)
	}
}

func writeDelay(w *writer, model *delays.Model) {
	delay := model.Delay
	if model.Clock == nil {
		w.key("type").text(string(delay.Type))
	}
	switch w.key("max").count(delay.Max); delay.Type {
	case delays.Geometric:
		w.key("mean").number(delay.Mean)
	case delays.Trace:
		writeList(w.key("sequence"), delay.Sequence, w.count)
	}
}

func writeDuration(w *writer, d delays.Distribution) {
	switch w.key("type").text(string(d.Type)); d.Type {
	case delays.Constant:
		w.key("value").number(d.Value)
	case delays.Uniform:
		w.key("min").number(d.Min)
		w.key("max").number(d.Max)
	case delays.Exponential:
		w.key("mean").number(d.Mean)
	case delays.LogNormal:
		w.key("median").number(d.Median)
		w.key("sigma").number(d.Sigma)
	case delays.Trace:
		w.key("samples").numbers(d.Samples)
	}
}

func (s *Scenario) writeFaults(w *writer) {
	faults := &s.Schedule.Faults
	interval := func(i delays.Interval) {
		w.key("from").number(i.From)
		w.key("until").number(i.Until)
	}
	w.key("loss").number(faults.Loss)
	writeObjects(w.key("links"), faults.Links, func(link *delays.LinkOutage) {
		w.key("between").references(s.players, link.Between[:])
		interval(link.Interval)
	})
	writeObjects(w.key("partitions"), faults.Partitions, func(partition *delays.Partition) {
		w.key("players").references(s.players, partition.Players)
		interval(partition.Interval)
	})
	writeObjects(w.key("pauses"), faults.Pauses, func(pause *delays.Pause) {
		w.key("player").reference(s.players, pause.Player)
		interval(pause.Interval)
	})
}

func (s Stop) write(w *writer) {
	w.numberIfSet("residual", s.Residual)
	w.numberIfSet("distance", s.Distance)
	if w.key("require"); s.All {
		w.text("all")
	} else {
		w.text("any")
	}
	if s.HasMaxSteps {
		w.key("max_steps").raw(strconv.FormatInt(s.MaxSteps, 10))
	}
	if s.MaxTime > 0 {
		w.key("max_time").text(s.MaxTime.String())
	}
	w.numberIfSet("max_simulated_time", s.MaxSimulatedTime)
}
