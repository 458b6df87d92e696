package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/gnesim/gnesim/experiment/internal/scenario"
	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/internal/cell"
	"github.com/gnesim/gnesim/internal/input"
)

const (
	varyFlag = "--vary"
	seedKey  = "seed"
)

// Request is what a caller asks for over and above the scenario's sweep block.
type Request struct {
	// Vary adds keys, or replaces the block's values for them.
	Vary []scenario.Axis
	// Fixed lists keys that keep the scenario's value even if the block varies them.
	Fixed []string
	// Seeds, unless 0, replaces the block's seeds with so many.
	Seeds int
}

// Plan is a grid together with the scenario of each of its runs.
type Plan struct {
	Grid
	// Notices tell of settings that others override.
	Notices []string

	document *scenario.Document
	cases    []scenario.Case
	axes     []scenario.Axis
}

// Builder turns the document of a run into its scenario.
type Builder func(*scenario.Document) (*scenario.Scenario, error)

// NewPlan merges a request with the document's sweep block.
func NewPlan(document *scenario.Document, request Request, build Builder) (*Plan, error) {
	block, err := document.Sweep()
	if err != nil {
		return nil, err
	}
	p := &Plan{document: document, cases: block.Cases}
	if p.axes, err = mergeAxes(block.Vary, request); err != nil {
		return nil, err
	}
	seedCount, err := p.takeSeeds(block, request)
	if err != nil {
		return nil, document.Locate(err)
	}
	if err := cmp.Or(p.showAxes(), p.showCases(request.Fixed)); err != nil {
		return nil, document.Locate(err)
	}
	listed := p.Seeds != nil
	if !listed {
		p.Seeds = make([]uint64, seedCount)
	}
	if err := p.checkSize(); err != nil {
		return nil, document.Locate(input.Under("sweep", err))
	}
	if listed {
		return p, nil
	}
	return p, p.countSeeds(build)
}

func mergeAxes(block []scenario.Axis, request Request) ([]scenario.Axis, error) {
	axes := slices.DeleteFunc(slices.Clone(block), func(axis scenario.Axis) bool {
		return slices.ContainsFunc(request.Fixed, sameKeyAs(axis.Key))
	})
	for k, axis := range request.Vary {
		switch path := keyPath(axis.Key); {
		case path == nil:
			return nil, input.Errorf(varyFlag, "%s is not a dotted key such as delay.max", input.Quote(axis.Key))
		case path[0] == "sweep":
			return nil, input.Errorf(varyFlag, "a sweep cannot change its own block")
		case len(axis.Values) == 0:
			return nil, input.Errorf(varyFlag, "%s needs at least one value", axis.Key)
		case findAxis(request.Vary[:k], axis.Key) >= 0:
			return nil, input.Errorf(varyFlag, "%s is varied twice; list all its values once", axis.Key)
		}
		if at := findAxis(axes, axis.Key); at >= 0 {
			axes[at] = axis
		} else {
			axes = append(axes, axis)
		}
	}
	return axes, nil
}

// keyPath takes a key apart, in one spelling for all that mean the same. It is
// nil for text that is no key.
func keyPath(key string) []string {
	path, err := tree.SplitKey(key)
	if err != nil || strings.ContainsFunc(key, unicode.IsControl) {
		return nil
	}
	for k := range path {
		// The names in formulas are case-sensitive.
		if k != 2 || path[0] != "game" || path[1] != "let" && path[1] != "random" {
			path[k] = input.Fold(path[k])
		}
	}
	return path
}

func sameKeyAs(key string) func(string) bool {
	path := keyPath(key)
	return func(other string) bool { return slices.Equal(path, keyPath(other)) }
}

func findAxis(axes []scenario.Axis, key string) int {
	same := sameKeyAs(key)
	return slices.IndexFunc(axes, func(axis scenario.Axis) bool { return same(axis.Key) })
}

func (p *Plan) showAxes() error {
	for k, axis := range p.axes {
		if findAxis(p.axes[:k], axis.Key) >= 0 {
			return input.Errorf("sweep.vary", "%s is varied twice", axis.Key)
		}
		values, err := shownValues(axis)
		if err != nil {
			return err
		}
		p.Axes = append(p.Axes, Axis{Key: axis.Key, Values: values})
	}
	return nil
}

// shownValues returns each value on one line, and plain text without its quotes.
func shownValues(axis scenario.Axis) ([]string, error) {
	var values []string
	seen, source := make(map[string]bool), "the values of "+axis.Key
	for _, value := range axis.Values {
		node, err := tree.Parse(source, value)
		if err != nil {
			return nil, &input.Error{File: source, Cause: fmt.Errorf("%s is not a YAML value: %w", input.Quote(value), cause(err))}
		}
		shown := node.Flow()
		if node.Kind == tree.Scalar && node.Text != "" && cell.Printable(node.Text) == node.Text {
			shown = node.Text
		}
		if seen[shown] {
			return nil, text.Errorf(source, 0, "%s is listed twice", input.Label(shown))
		}
		values, seen[shown] = append(values, shown), true
	}
	return values, nil
}

// flowOf returns a value in the form that it takes inside a list.
func flowOf(value string) (string, error) {
	node, err := tree.Parse(varyFlag, value)
	if err != nil {
		return "", err
	}
	return node.Flow(), nil
}

func (p *Plan) showCases(fixed []string) error {
	for k, c := range p.cases {
		p.Cases = append(p.Cases, c.Name)
		for _, setting := range c.Set {
			same := sameKeyAs(setting.Key)
			switch {
			case same(seedKey):
				return input.Errorf(fmt.Sprintf("sweep.cases[%d].set.seed", k+1),
					"all cases share the sweep's seeds, so that they compare in pairs; set game.seed or graph.seed instead")
			case findAxis(p.axes, setting.Key) >= 0:
				p.notice(setting.Key + " is varied, which overrides what a case sets it to")
			case slices.ContainsFunc(fixed, same):
				p.notice(setting.Key + " is set by a case, which overrides --set in that case")
			}
		}
	}
	return nil
}

func (p *Plan) notice(notice string) {
	if !slices.Contains(p.Notices, notice) {
		p.Notices = append(p.Notices, notice)
	}
}

// Document returns the scenario of a cell with a seed.
func (p *Plan) Document(cell int, seed uint64) (*scenario.Document, error) {
	document, err := p.unseeded(cell)
	if err != nil {
		return nil, err
	}
	return document, document.Set(seedKey, strconv.FormatUint(seed, 10))
}

func (p *Plan) unseeded(cell int) (*scenario.Document, error) {
	var settings []scenario.Setting
	caseAt, valueAt := p.coordinates(cell)
	if len(p.cases) > 0 {
		settings = slices.Clone(p.cases[caseAt].Set)
	}
	for k, axis := range p.axes {
		settings = append(settings, scenario.Setting{Key: axis.Key, Value: axis.Values[valueAt[k]]})
	}
	// A whole block goes first, or it would wipe out a key set inside it.
	slices.SortStableFunc(settings, func(a, b scenario.Setting) int { return len(keyPath(a.Key)) - len(keyPath(b.Key)) })
	document := p.document.Clone()
	for _, setting := range settings {
		if err := document.Set(setting.Key, setting.Value); err != nil {
			return nil, err
		}
	}
	return document, nil
}
