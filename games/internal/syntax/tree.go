// Package syntax parses formulas. No word is reserved: for, in, if, else, and, or
// and not are keywords only where a name could not stand.
package syntax

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/gnesim/gnesim/internal/input"
)

const (
	// MaxLength bounds one text, in bytes.
	MaxLength = 1 << 20
	// MaxDepth bounds how deep operations nest. A sum counts once.
	MaxDepth = 5000
	// maxClauses bounds one chain of clauses.
	maxClauses = 32
)

// ErrTooDeep tells that MaxDepth was passed.
var ErrTooDeep = fmt.Errorf("operations and names nest more than %d deep", MaxDepth)

// Kind tells what a Node is, and so what its Args are.
type Kind uint8

// The kinds of Node.
const (
	Number     Kind = iota // Value
	Name                   // a name, with its indices in Args
	Call                   // a function of Args
	Reduction              // a function, such as sum, of Args[0] over Clauses
	Signed                 // + or - before Args[0]
	Sum                    // Args, each with its sign in Signs
	Arithmetic             // *, /, % or ^ between two Args
	Comparison             // two Args
	Logic                  // "and" or "or" between two Args, or "not" before one
	Choice                 // Args[0] if Args[1] else Args[2]
)

// Node is a part of a formula. Its Token is the number, the name or the sign.
type Node struct {
	Token
	Kind  Kind
	Value float64
	Args  []*Node
	// Signs holds 1 or -1.
	Signs   []float64
	Clauses []Clause
	// Whole is set for a reduction such as sum(x[j] for j in 1..N if j != i), whose
	// term and range do not use i. It is the reduction without the condition, and Omitted is i.
	Whole, Omitted *Node

	// term holds the tokens of a reduction's term.
	term []Token
}

// Clause is "for Index in From..To", or "if Condition".
type Clause struct {
	Index               Token
	From, To, Condition *Node

	// tokens are those of the range or the condition.
	tokens []Token
}

// Uses reports whether the clause's range or condition may use a name.
func (c *Clause) Uses(name string) bool { return holds(c.tokens, name) }

// Uses reports whether a reduction may use a name that is bound outside it.
func (n *Node) Uses(name string) bool {
	for k := range n.Clauses {
		if n.Clauses[k].Uses(name) {
			return true
		}
		if n.Clauses[k].Index.Text == name {
			return false
		}
	}
	return holds(n.term, name)
}

func holds(tokens []Token, name string) bool {
	return slices.ContainsFunc(tokens, func(t Token) bool { return t.Text == name })
}

// IsPlainName reports whether n is a name without indices.
func (n *Node) IsPlainName() bool { return n.Kind == Name && len(n.Args) == 0 }

// Text is a parsed text: formulas, followed by clauses.
type Text struct {
	// Key is where the scenario has it. Its errors blame that key.
	Key    string
	Source string
	// Body is Source without the clauses.
	Body    string
	Items   []*Node
	Clauses []Clause
}

// UnboundNames lists the names without indices in the items, but for those that are the index of one of their clauses.
func (t *Text) UnboundNames() []*Node {
	var names []*Node
	bound := map[string]bool{}
	for pending := slices.Clone(t.Items); len(pending) > 0; pending = pending[1:] {
		n := pending[0]
		if n == nil {
			continue
		}
		if pending = append(pending, n.Args...); n.IsPlainName() {
			names = append(names, n)
		}
		for _, c := range n.Clauses {
			bound[c.Index.Text], pending = true, append(pending, c.From, c.To, c.Condition)
		}
	}
	return slices.DeleteFunc(names, func(n *Node) bool { return bound[n.Text] })
}

// Errorf blames a token. It quotes the text around it, and gives its column in characters from 1.
func (t *Text) Errorf(at Token, format string, args ...any) error {
	const before, longest = 40, 70
	column, shown := utf8.RuneCountInString(t.Source[:at.offset])+1, t.Source
	if characters := []rune(t.Source); column > longest {
		shown = "…" + string(characters[column-before:])
	}
	return input.Errorf(t.Key, "%s: column %d: %w", input.Quote(shown), column, fmt.Errorf(format, args...))
}
