package figure

import (
	"regexp"
	"slices"
	"strings"
)

// keyWords are the words for the scenario keys whose last part does not say enough.
var keyWords = map[string]string{
	"delay.max": "delay bound", "delay.mean": "mean delay", "faults.loss": "share of messages lost",
	"solver.name": "solver", "solver.file": "rule", "solver.steps": "step rule", "solver.batch": "batch size",
	"solver.steps.primal": "primal step", "solver.steps.dual": "dual step", "solver.steps.aux": "auxiliary step",
	"solver.steps.relax": "relaxation", "solver.steps.gain": "consensus gain", "solver.steps.tracking": "tracking step",
	"solver.steps.weight": "edge weight", "graph.every": "dwell time", "graph.degree": "mean degree",
	"graph.probability": "edge probability", "game.seed": "game", "graph.seed": "graph", "game.preset": "game",
	"clock.compute.sigma": "spread σ of computing times", "clock.latency.sigma": "spread σ of latencies",
	"clock.compute.mean": "mean computing time", "clock.latency.mean": "mean latency", "clock.compute": "computing time",
	"stop.distance": "distance target", "stop.residual": "residual target", "stop.max_steps": "step limit",
}

var (
	numberedPart = regexp.MustCompile(`^(\w+?)s?\[(.+)\]$`)
	typedValue   = regexp.MustCompile(`^\{(?:type|name|preset|file): ([^,{}]+)(?:, (.+))?\}$`)
)

// wordsForKey turns a dotted key into a label: clock.latency.max is "latency max",
// and game.players[2].upper is "player 2 upper".
func wordsForKey(key string) string {
	if words, known := keyWords[strings.ToLower(key)]; known {
		return words
	}
	if name, constant := strings.CutPrefix(key, "game.let."); constant {
		return name
	}
	if player, ofPlayer := strings.CutPrefix(key, "clock.speeds."); ofPlayer {
		return "speed of player " + player
	}
	parts := strings.Split(key, ".")
	if len(parts) > 1 {
		parts = slices.DeleteFunc(parts, func(part string) bool {
			return slices.Contains([]string{"game", "solver", "steps", "clock", "faults", "type"}, part)
		})
	}
	for k, part := range parts {
		parts[k] = strings.ReplaceAll(numberedPart.ReplaceAllString(part, "$1 $2"), "_", " ")
	}
	if len(parts) == 0 {
		return strings.ReplaceAll(key, ".", " ")
	}
	return strings.Join(parts, " ")
}

// wordsForValue turns a varied value into a label: {type: ring, chords: 2} is "ring (chords 2)".
func wordsForValue(value string) string {
	switch match := typedValue.FindStringSubmatch(value); {
	case value == "null":
		return "default"
	case match == nil:
		return value
	case match[2] == "":
		return match[1]
	default:
		return match[1] + " (" + strings.ReplaceAll(match[2], ": ", " ") + ")"
	}
}
