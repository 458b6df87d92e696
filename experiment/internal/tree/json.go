package tree

import (
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/gnesim/gnesim/experiment/internal/text"
	"github.com/gnesim/gnesim/internal/limits"
)

func checkJSON(name, source string) error {
	data := []byte(source)
	if json.Valid(data) {
		return nil
	}
	var syntax *json.SyntaxError
	err := json.Unmarshal(data, new(struct{}))
	if !errors.As(err, &syntax) {
		return text.Errorf(name, 0, "not valid JSON: %w", err)
	}
	line := text.LineAt(source, max(int(syntax.Offset)-1, 0))
	if strings.Contains(syntax.Error(), "max depth") {
		return text.Errorf(name, line, "%w", errNesting)
	}
	return text.Errorf(name, line, "not valid JSON: %w", err)
}

var stringOrComment = regexp.MustCompile(`"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|(?m:^|[\s,{\[])(?://[^\n]*|/\*(?s:.*?)\*/)`)

// withoutSlashComments blanks the comments that editors allow in JSON.
func withoutSlashComments(source string) string {
	if len(source) > limits.YAMLBytes || !strings.Contains(source, "//") && !strings.Contains(source, "/*") {
		return source
	}
	return stringOrComment.ReplaceAllStringFunc(source, func(match string) string {
		if match[0] == '"' || match[0] == '\'' {
			return match
		}
		before, comment, _ := strings.Cut(match, "/")
		return before + strings.Repeat("\n", strings.Count(comment, "\n"))
	})
}

// jsonWalker builds nodes from text that encoding/json has found valid. Its
// own Decoder would copy each token, and take several times as long.
type jsonWalker struct {
	rest   string
	at     Origin
	values int
	// pending holds the items of all open lists and maps.
	pending []Node
}

func parseJSON(name, source string) (Node, error) {
	// Each value but the first follows a comma or opens a list or map.
	if strings.Count(source, ",") > limits.Values {
		return Node{}, text.Errorf(name, 0, "%w", errValues)
	}
	w := jsonWalker{rest: source, at: Origin{File: &name, Line: 1}}
	return w.value(0)
}

// next skips spaces and separators, and returns the byte that follows.
func (w *jsonWalker) next() byte {
	for ; ; w.rest = w.rest[1:] {
		switch c := w.rest[0]; c {
		case '\n':
			w.at.Line++
		case ' ', '\t', '\r', ',', ':':
		default:
			return c
		}
	}
}

func (w *jsonWalker) value(depth int) (Node, error) {
	first := w.next()
	if w.values++; w.values > limits.Values {
		return Node{}, w.at.Errorf("%w", errValues)
	}
	switch first {
	case '[', '{':
		return w.branch(depth + 1)
	case '"':
		value, err := w.quoted()
		return NewScalar(w.at, value), err
	}
	end := strings.IndexAny(w.rest, ",]} \t\r\n")
	word := w.rest[:end]
	w.rest = w.rest[end:]
	if word == "null" {
		return Node{Origin: w.at}, nil
	}
	return NewScalar(w.at, word), nil
}

func (w *jsonWalker) quoted() (string, error) {
	end, escaped := 1, false
	for ; w.rest[end] != '"'; end++ {
		if w.rest[end] == '\\' {
			end, escaped = end+1, true
		}
	}
	literal := w.rest[:end+1]
	w.rest = w.rest[end+1:]
	if !escaped {
		return literal[1:end], nil
	}
	var value string
	if err := json.Unmarshal([]byte(literal), &value); err != nil {
		return "", w.at.Errorf("not valid JSON: %w", err)
	}
	return value, nil
}

func (w *jsonWalker) branch(depth int) (Node, error) {
	if depth > limits.Nesting {
		return Node{}, w.at.Errorf("%w", errNesting)
	}
	at, isMap, base := w.at, w.rest[0] == '{', len(w.pending)
	w.rest = w.rest[1:]
	var keys []string
	for c := w.next(); c != ']' && c != '}'; c = w.next() {
		start := w.at
		if isMap {
			key, err := w.quoted()
			if err != nil {
				return Node{}, err
			}
			keys = append(keys, key)
		}
		item, err := w.value(depth)
		if err != nil {
			return Node{}, err
		}
		item.Origin = start
		w.pending = append(w.pending, item)
	}
	w.rest = w.rest[1:]
	items := slices.Clone(w.pending[base:])
	w.pending = w.pending[:base]
	if isMap {
		return NewMap(at, keys, items), checkDuplicates(keys, items)
	}
	return NewList(at, items), nil
}
