package figure

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/internal/thin"
	"github.com/gnesim/gnesim/metrics/internal/chart"
)

const (
	// maxLines is as many lines as a reader can tell apart.
	maxLines = 12
	// maxChosenLines applies in its place where the user chose the lines.
	maxChosenLines = 30
	// A key whose values span this ratio gets a log axis.
	logSpan = 20
	// caseKey stands for the case among the keys.
	caseKey = "case"
)

// factor is a varied key, or the case, that takes more than one value.
type factor struct {
	// key is the dotted key, and name its label.
	key, name string
	// levels are the values: in rising order if all are numbers, else as they came.
	// shown has the label of each.
	levels, shown []string
	// numbers is nil unless all levels are numbers.
	numbers []float64
	// of gives the level of each cell.
	of []int
}

// attributes returns a cell's case and its value of each key.
func (s *Sweep) attributes(cell *Cell) []attribute {
	attributes := []attribute{{caseKey, []string{cell.Case}}}
	for k, key := range s.Keys {
		value := ""
		if k < len(cell.Values) {
			value = cell.Values[k]
		}
		attributes = append(attributes, attribute{key, []string{value, wordsForValue(value)}})
	}
	return attributes
}

func (s *Sweep) factors() []*factor {
	keys := append([]string{caseKey}, s.Keys...)
	values := make([][]string, len(keys))
	for c := range s.Cells {
		for k, a := range s.attributes(&s.Cells[c]) {
			values[k] = append(values[k], a.values[0])
		}
	}
	var factors []*factor
	for k, key := range keys {
		f, words := newFactor(key, values[k]), wordsForKey(key)
		if slices.ContainsFunc(keys, func(other string) bool { return other != key && wordsForKey(other) == words }) {
			words = strings.ReplaceAll(key, ".", " ")
		}
		// A label stays valid when the choice of lines leaves its key with one value.
		f.name = s.choice().settle(words, key)
		for _, level := range f.levels {
			f.shown = append(f.shown, s.choice().settle(wordsForValue(level), level))
		}
		if len(f.levels) > 1 {
			factors = append(factors, f)
		}
	}
	return factors
}

func newFactor(key string, values []string) *factor {
	f := &factor{key: key}
	parsed, index := map[string]float64{}, map[string]int{}
	for _, value := range values {
		if _, seen := index[value]; seen {
			continue
		}
		index[value], f.levels = len(f.levels), append(f.levels, value)
		if number, err := strconv.ParseFloat(value, 64); err == nil && math.Abs(number) < 1e300 {
			parsed[value] = number
		}
	}
	if len(parsed) == len(f.levels) {
		slices.SortStableFunc(f.levels, func(a, b string) int { return cmp.Compare(parsed[a], parsed[b]) })
		for k, level := range f.levels {
			index[level], f.numbers = k, append(f.numbers, parsed[level])
		}
	}
	for _, value := range values {
		f.of = append(f.of, index[value])
	}
	return f
}

// label names a cell's level. A word such as ad-geno needs no key, but a number does.
func (f *factor) label(cell int) string {
	level := f.shown[f.of[cell]]
	if _, err := strconv.ParseFloat(level, 64); err == nil || slices.Contains([]string{"true", "false", "none", "default", ""}, level) {
		return f.name + " = " + level
	}
	return level
}

func (f *factor) categories() chart.Axis { return chart.Axis{Label: f.name, Categories: f.shown} }

// axis returns an axis for the factor, and where each level lies on it.
func (f *factor) axis() (chart.Axis, []float64) {
	if f.numbers == nil {
		places := make([]float64, len(f.levels))
		for k := range places {
			places[k] = float64(k)
		}
		return f.categories(), places
	}
	axis := chart.Axis{Label: f.name, Ticks: f.numbers}
	positive := f.numbers
	if positive[0] == 0 {
		positive = positive[1:]
	}
	if n := len(positive); n > 2 && positive[0] > 0 {
		// Evenly spaced values, whose middle one is half the last, stay linear.
		axis.Log = positive[n-1] >= logSpan*positive[0] && positive[(n-1)/2] < positive[n-1]/3
	}
	return axis, f.numbers
}

// group is the cells that share a level of each of some factors.
type group struct {
	label string
	style chart.Style
	cells []int
}

// groupBy splits so many cells by the factors, in the order of their levels.
func groupBy(factors []*factor, cells int) []group {
	compare := func(a, b int) int {
		for _, f := range factors {
			if f.of[a] != f.of[b] {
				return f.of[a] - f.of[b]
			}
		}
		return 0
	}
	order := make([]int, cells)
	for c := range order {
		order[c] = c
	}
	slices.SortStableFunc(order, compare)
	var groups []group
	for k, cell := range order {
		if k == 0 || compare(order[k-1], cell) != 0 {
			labels := make([]string, len(factors))
			for j, f := range factors {
				labels[j] = f.label(cell)
			}
			groups = append(groups, group{label: strings.Join(labels, ", ")})
		}
		last := &groups[len(groups)-1]
		last.cells = append(last.cells, cell)
	}
	return groups
}

func lineLimit(chosen bool) int {
	if chosen {
		return maxChosenLines
	}
	return maxLines
}

// lines returns at most limit groups with their styles, and a note if there are more.
func lines(factors []*factor, cells, limit int) (groups []group, note string) {
	all := groupBy(factors, cells)
	groups = thin.Evenly(all, limit)
	if len(groups) < len(all) {
		note = " Shows " + count(len(groups)) + " of " + count(len(all)) + " lines, evenly chosen; gnesim report --lines picks others."
	}
	// With two small factors, the hue tells one and the dash the other.
	paired := len(factors) == 2 && note == "" && len(factors[0].levels) <= chart.Hues && len(factors[1].levels) <= chart.Hues
	for k := range groups {
		groups[k].style = chart.Style{Hue: k, Dash: k}
		if paired {
			hue, dash := factors[0], factors[1]
			if len(dash.levels) > len(hue.levels) {
				hue, dash = dash, hue
			}
			if cell := groups[k].cells[0]; len(dash.levels) <= chart.Dashes {
				groups[k].style = chart.Style{Hue: hue.of[cell], Dash: dash.of[cell]}
			}
		}
	}
	return groups, note
}

func without(factors []*factor, left ...*factor) []*factor {
	return slices.DeleteFunc(slices.Clone(factors), func(f *factor) bool { return slices.Contains(left, f) })
}
