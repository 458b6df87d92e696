package games

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gnesim/gnesim/games/internal/expression"
	"github.com/gnesim/gnesim/games/internal/syntax"
	"github.com/gnesim/gnesim/internal/input"
)

// variableNames tells, for each of a player's variables, which of the written names it came from.
type variableNames struct {
	written int
	of      []int
}

// readLocal returns the player's Local with its formulas worked out, and with its lists spread over its variables.
func (b *formulaBuilder) readLocal(m member, texts *playerTexts, names variableNames) (Local, error) {
	local := m.spec.Local
	var errs [5]error
	local.Lower, errs[0] = b.readList(m, "lower", local.Lower, texts.lower, math.Inf(-1), names)
	local.Upper, errs[1] = b.readList(m, "upper", local.Upper, texts.upper, math.Inf(1), names)
	local.L1, errs[2] = b.readList(m, "l1", local.L1, texts.l1, 0, names)
	if texts.least != nil {
		local.Budget = &Budget{}
		local.Budget.Min, errs[3] = b.readBudget(m, texts.least[0], math.Inf(-1))
		local.Budget.Max, errs[4] = b.readBudget(m, texts.most[0], math.Inf(1))
	}
	return local, cmp.Or(errs[:]...)
}

func (b *formulaBuilder) readBudget(m member, text *syntax.Text, fallback float64) (float64, error) {
	switch {
	case text == nil:
		return fallback, nil
	case len(text.Items) > 1 || len(text.Clauses) > 0:
		return 0, input.Errorf(text.Key, "%s: a budget is one number, and takes no clauses", input.Quote(text.Source))
	}
	return b.graph.Number(m.scope, text, text.Items[0])
}

// readList returns a list such as the lower bounds, from its texts or else its numbers.
// It may have an entry for each written name of variables, which then serves all of that name.
func (b *formulaBuilder) readList(m member, key string, numbers []float64, texts []*syntax.Text, fallback float64, names variableNames) ([]float64, error) {
	byItem := map[int][]float64{}
	written, size := len(numbers), len(names.of)
	if len(texts) == 0 {
		if written <= 1 || written == size {
			return numbers, nil
		}
		for k := range numbers {
			byItem[k] = numbers[k : k+1]
		}
	} else {
		numbers = nil
		var err error
		room := expression.Limit{Most: expression.MaxVariables, Things: "variables"}
		written, err = b.eachItem(m.scope, texts, room, func(s expression.Scope, text *syntax.Text, item *syntax.Node, number int) (err error) {
			value := fallback
			if item != nil {
				value, err = b.graph.Number(s, text, item)
			}
			numbers, byItem[number] = append(numbers, value), append(byItem[number], value)
			return err
		})
		if err != nil || len(numbers) == size || len(texts) == 1 && (texts[0] == nil || len(texts[0].Clauses) == 0) && written == 1 {
			return numbers, err
		}
	}
	if spread := names.spread(byItem); written == names.written && spread != nil {
		return spread, nil
	}
	return nil, m.scope.Blame(m.key(key), fmt.Errorf("has %d entries, but needs one per variable (%d) or one number for all", len(numbers), size))
}

// spread gives each variable a number of its name, which has one for all or one for each. Otherwise it returns nil.
func (n variableNames) spread(byName map[int][]float64) []float64 {
	spread, used := make([]float64, len(n.of)), make([]int, n.written)
	for a, name := range n.of {
		numbers := byName[name]
		if len(numbers) != 1 && used[name] >= len(numbers) {
			return nil
		}
		spread[a] = entryOf(numbers, used[name], 0)
		used[name]++
	}
	for name, count := range used {
		if !slices.Contains([]int{1, count}, len(byName[name])) {
			return nil
		}
	}
	return spread
}
