package figure

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/internal/input"
)

// Choice is the labels and the lines that a user asks for. The zero value changes
// nothing. It notes what the figures offer, so that a mistyped name can be refused.
type Choice struct {
	// Labels maps a default label, a varied key or one of its values to other text.
	Labels map[string]string
	// Lines are each KEY=VALUE, or a VALUE that is no number.
	Lines []string

	labelsOffered, linesOffered offered
	// settled lists the labels of a sweep's keys and values, which Relabel leaves alone.
	settled []string
	// emptied tells that the lines asked for exclude each other.
	emptied bool
}

// offered is a set of names that remembers their order.
type offered struct {
	has  map[string]bool
	list []string
}

// add takes the spellings of one name, of which only the first is listed.
func (o *offered) add(spellings ...string) {
	if o.has == nil {
		o.has = map[string]bool{}
	}
	if !o.has[spellings[0]] {
		o.list = append(o.list, strconv.Quote(spellings[0]))
	}
	for _, spelling := range spellings {
		o.has[spelling] = true
	}
}

func (o *offered) String() string {
	const most = 40
	if len(o.list) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(o.list[:most], ", "), len(o.list)-most)
	}
	return strings.Join(o.list, ", ")
}

// label returns the user's text for a default label or any of its other names, or else that label.
func (c *Choice) label(standard string, others ...string) string {
	if standard == "" {
		return ""
	}
	names := append([]string{standard}, others...)
	c.labelsOffered.add(names...)
	for _, name := range names {
		if text, given := c.Labels[name]; given {
			return text
		}
	}
	return standard
}

// settle is label for a part of several labels, such as a key's name.
func (c *Choice) settle(standard, other string) string {
	label := c.label(standard, other)
	if label != standard {
		c.settled = append(c.settled, label)
	}
	return label
}

// Relabel applies the labels to what the figures show.
func (c *Choice) Relabel(figures []Figure) {
	for _, f := range figures {
		if f.Chart != nil {
			f.Chart.Relabel(func(label string) string {
				if slices.Contains(c.settled, label) {
					return label
				}
				return c.label(label)
			})
		}
	}
}

// attribute is something by which a line can be chosen, such as its player.
type attribute struct {
	key string
	// values are its spellings, such as a name and a number. Empty ones are skipped.
	values []string
}

func (c *Choice) asksFor(a attribute) bool {
	var spellings []string
	for _, value := range a.values {
		if value == "" {
			continue
		}
		spellings = append(spellings, a.key+"="+value)
		if _, err := strconv.ParseFloat(value, 64); err != nil {
			spellings = append(spellings, value)
		}
	}
	if len(spellings) > 0 {
		c.linesOffered.add(spellings...)
	}
	return slices.ContainsFunc(spellings, func(spelling string) bool { return slices.Contains(c.Lines, spelling) })
}

// choose keeps the items that have one of the values asked for under each key. A
// key of which no value is asked for does not count. It also tells whether any does.
func choose[T any](c *Choice, items []T, attributes func(*T) []attribute) (kept []T, narrowed bool) {
	if len(c.Lines) == 0 {
		return items, false
	}
	asked, matches := map[string]bool{}, make([]int, len(items))
	for k := range items {
		for _, a := range attributes(&items[k]) {
			if c.asksFor(a) {
				asked[a.key] = true
				matches[k]++
			}
		}
	}
	for k, item := range items {
		if matches[k] == len(asked) {
			kept = append(kept, item)
		}
	}
	c.emptied = c.emptied || len(kept) == 0 && len(items) > 0
	return kept, len(asked) > 0
}

// Check refuses a label or a line that none of the figures made so far has.
func (c *Choice) Check() error {
	for _, line := range c.Lines {
		if !c.linesOffered.has[line] {
			return input.Errorf("--lines", "no chart has a line with %q; the choices are %s", line, &c.linesOffered)
		}
	}
	if c.emptied {
		return input.Under("--lines", errors.New("no line has all of these at once"))
	}
	for _, label := range slices.Sorted(maps.Keys(c.Labels)) {
		if !c.labelsOffered.has[label] {
			return input.Errorf("--label", "no chart has the label %q; the labels are %s", label, &c.labelsOffered)
		}
	}
	return nil
}
