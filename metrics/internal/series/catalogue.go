// Package series holds the Prometheus collectors of a run and of a sweep. Each
// keeps a small copy of what it was last told, and builds its series at a scrape.
package series

import (
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/gnesim/gnesim/internal/measure"
)

// The per-player series cover this much of a game.
const (
	maxPlayers   = 20
	maxVariables = 4
	maxRows      = 4
	// maxLabelRunes cuts a user's name, which every scrape would repeat.
	maxLabelRunes = 200
)

// stalenessBounds are fixed, so that runs with different delays add up.
var stalenessBounds = [...]int{0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 1024, 4096, 16384}

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("gnesim_"+name, help, labels, nil)
}

type measured struct {
	field *measure.Field
	desc  *prometheus.Desc
}

// counters sum over all runs, since a counter may not fall.
var counters = [...]measured{
	{measure.Steps, describe("steps_total", "Steps taken: activations, or rounds under a barrier.")},
	{measure.Activations, describe("activations_total", "Updates by players; a round has one per player.")},
	{measure.Messages, describe("messages_total", "Messages sent, one per write and reader.")},
	{measure.Numbers, describe("numbers_sent_total", "Floating-point numbers in the messages sent.")},
	{measure.Drops, describe("messages_dropped_total", "Messages lost to faults.")},
	{measure.Samples, describe("samples_total", "Gradient samples drawn.")},
	{measure.WaitSeconds, describe("barrier_wait_seconds_total", "Time that players waited at barriers or for the staleness bound, summed over players.")},
}

// gauges describe the latest run, and are NaN where a measure does not apply.
var gauges = []measured{
	{measure.Residual, describe("residual", "Scaled KKT residual at the decisions and the mean multiplier.")},
	{measure.Distance, describe("distance", "Relative distance of the decisions from the reference solution.")},
	{measure.Disagreement, describe("dual_disagreement", "Norm of the players' multipliers about their mean.")},
	{measure.Violation, describe("constraint_violation", "Norm of the amount by which the decisions break the shared rows.")},
	{measure.EstimateDistance, describe("estimate_distance", "Mean relative distance of the players' estimates from the reference solution.")},
	{measure.EstimateSpread, describe("estimate_spread", "Distance of the players' estimates from their own mean.")},
	{measure.StepLength, describe("step_length", "Movement of the decisions per step, relative to their norm.")},
	{measure.MaxStaleness, describe("max_staleness_steps", "Largest staleness of any read in this run.")},
	{measure.MaxFaultAge, describe("max_fault_age_steps", "Greatest age of a dropped write that a reader lacked in this run.")},
	{measure.SimulatedSeconds, describe("simulated_time_seconds", "Time on the simulated clock.")},
	{measure.IdleShare, describe("idle_ratio", "Share of simulated time that the players spent waiting.")},
	{measure.Steps, describe("run_steps", "Steps taken in this run.")},
	{measure.Seconds, describe("run_duration_seconds", "Wall time of this run, without set-up.")},
}

var (
	stalenessDesc = describe("staleness_steps", "Staleness of each read of a link.")
	ownDesc       = describe("rule_measure", "One of the solver's own measures, summed over the players.", "name")
	mailboxDesc   = describe("mailbox_depth", "Most posts that any one player has waiting unread.")
	infoDesc      = describe("run_info", "Always 1; the labels describe the run.", "name", "solver", "engine", "seed")
	statusDesc    = describe("run_status", "1 for the status of the run, and 0 for the others.", "status")
	runsDesc      = describe("runs_total", "Runs that have ended, by status.", "status")
	playersDesc   = describe("players", "Players in the game.")
	limitDesc     = describe("run_max_steps", "Step limit of the run, or 0.")
	targetDesc    = describe("run_target", "Value of a measure at which the run stops as converged, or 0.", "measure")

	activationsDesc = describe("player_activations_total", "Updates by one of the first players in this run.", "player", "name")
	decisionDesc    = describe("player_decision", "One of the first variables of one of the first players.", "player", "name", "variable")
	multiplierDesc  = describe("player_multiplier", "Multiplier that one of the first players holds for one of the first shared rows.", "player", "name", "row")
)

func gauge(desc *prometheus.Desc, value float64, labels ...string) prometheus.Metric {
	return prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
}

func counter(desc *prometheus.Desc, value float64, labels ...string) prometheus.Metric {
	return prometheus.MustNewConstMetric(desc, prometheus.CounterValue, value, labels...)
}

// label makes a user's text a valid label value.
func label(text string) string {
	runes := []rune(strings.ToValidUTF8(text, "\uFFFD"))
	return string(runes[:min(len(runes), maxLabelRunes)])
}
