package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment"
)

// parseAxis reads KEY=V1,V2,...
func parseAxis(flag string) (experiment.Axis, error) {
	key, list, ok := strings.Cut(flag, "=")
	if !ok {
		return experiment.Axis{}, fmt.Errorf("%q is not KEY=V1,V2,..., as in delay.max=0,5,20", flag)
	}
	values, err := splitValues(list)
	if err == nil && slices.Contains(values, "") {
		err = errors.New("a value is empty; write null for the key's default")
	}
	if err != nil {
		return experiment.Axis{}, fmt.Errorf("%q: %w", flag, err)
	}
	return experiment.Axis{Key: strings.TrimSpace(key), Values: values}, nil
}

// splitValues cuts at the commas that are outside all brackets and quotes. Round
// brackets count too, for formulas such as max(x, y).
func splitValues(list string) ([]string, error) {
	var values []string
	start, depth := 0, 0
	for at := 0; at < len(list); at++ {
		switch list[at] {
		case '(', '[', '{':
			depth++
		case ')', ']', '}':
			depth = max(0, depth-1)
		case '"', '\'':
			// As in YAML, a quote inside a word is only a letter.
			if before := strings.TrimSpace(list[start:at]); before == "" || strings.ContainsAny(before[len(before)-1:], "[{,:") {
				if at = closingQuote(list, at); at < 0 {
					return nil, errors.New("a quote is never closed")
				}
			}
		case ',':
			if depth == 0 {
				values, start = append(values, strings.TrimSpace(list[start:at])), at+1
			}
		}
	}
	if depth > 0 {
		return nil, errors.New("a bracket is never closed; in a shell, put the whole KEY=V1,V2 in quotes")
	}
	return append(values, strings.TrimSpace(list[start:])), nil
}

// closingQuote returns the end of the quoted text that starts at open, or -1.
func closingQuote(text string, open int) int {
	quote := text[open]
	for at := open + 1; at < len(text); at++ {
		switch {
		case quote == '"' && text[at] == '\\', quote == '\'' && strings.HasPrefix(text[at:], "''"):
			at++
		case text[at] == quote:
			return at
		}
	}
	return -1
}
