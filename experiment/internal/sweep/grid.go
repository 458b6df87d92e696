// Package sweep lays out the runs of a sweep, keeps their results in a folder
// that survives a kill at any moment, and sums them up. It runs nothing itself.
package sweep

import (
	"fmt"
	"strings"

	"github.com/gnesim/gnesim/internal/limits"
)

// Grid names the runs of a sweep. Cells and runs count from 0, in grid order:
// the case changes slowest, then each key in turn, and the seed fastest.
type Grid struct {
	// Cases is empty if the sweep has no named cases.
	Cases []string `json:"cases"`
	Axes  []Axis   `json:"vary"`
	Seeds []uint64 `json:"seeds"`
}

// Axis is a varied key, with its values as they are shown.
type Axis struct {
	Key    string   `json:"key"`
	Values []string `json:"values"`
}

func (g *Grid) checkSize() error {
	runs := float64(max(1, len(g.Cases))) * float64(len(g.Seeds))
	for _, axis := range g.Axes {
		runs *= float64(len(axis.Values))
	}
	if runs < 1 || runs > limits.SweepRuns {
		return fmt.Errorf("the grid has %.10g runs, and a sweep may have from 1 to %d", runs, limits.SweepRuns)
	}
	return nil
}

// Cells counts the combinations of a case and a value of each key.
func (g *Grid) Cells() int {
	cells := max(1, len(g.Cases))
	for _, axis := range g.Axes {
		cells *= len(axis.Values)
	}
	return cells
}

// Runs counts the runs, one per cell and seed.
func (g *Grid) Runs() int { return g.Cells() * len(g.Seeds) }

// Locate returns the cell and the seed of a run.
func (g *Grid) Locate(run int) (cell int, seed uint64) {
	return run / len(g.Seeds), g.Seeds[run%len(g.Seeds)]
}

// coordinates returns the position of a cell's case, and of its value on each axis.
func (g *Grid) coordinates(cell int) (caseAt int, valueAt []int) {
	valueAt = make([]int, len(g.Axes))
	for k := len(g.Axes) - 1; k >= 0; k-- {
		size := len(g.Axes[k].Values)
		cell, valueAt[k] = cell/size, cell%size
	}
	return cell, valueAt
}

func (g *Grid) keys() []string {
	keys := make([]string, len(g.Axes))
	for k, axis := range g.Axes {
		keys[k] = axis.Key
	}
	return keys
}

// describe returns a cell's case, which may be empty, and its value of each key.
func (g *Grid) describe(cell int) (name string, values []string) {
	caseAt, valueAt := g.coordinates(cell)
	if len(g.Cases) > 0 {
		name = g.Cases[caseAt]
	}
	for k, axis := range g.Axes {
		values = append(values, axis.Values[valueAt[k]])
	}
	return name, values
}

// Label names a cell in a message. It is empty if there are neither cases nor keys.
func (g *Grid) Label(cell int) string {
	var parts []string
	name, values := g.describe(cell)
	if name != "" {
		parts = append(parts, "case "+strings.TrimPrefix(name, "case "))
	}
	for k, value := range values {
		parts = append(parts, g.Axes[k].Key+"="+abridged(value))
	}
	return strings.Join(parts, ", ")
}

func abridged(value string) string {
	const most = 60
	if letters := []rune(value); len(letters) > most {
		return string(letters[:most-3]) + "..."
	}
	return value
}

// order lists the runs as so many runners should take them. Every cell gets its
// first seeds early, so an unfinished sweep already compares them all, and the
// runs of one game lie close together. Neighbours differ in their seed, so that
// runners seldom wait for the same reference solution.
func (g *Grid) order(runners int) []int {
	cells, seeds := g.Cells(), len(g.Seeds)
	runs := make([]int, 0, cells*seeds)
	for first := 0; first < seeds; first += runners {
		for cell := range cells {
			for seed := first; seed < min(first+runners, seeds); seed++ {
				runs = append(runs, cell*seeds+seed)
			}
		}
	}
	return runs
}
