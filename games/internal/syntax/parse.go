package syntax

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gnesim/gnesim/internal/input"
)

// Formula parses one formula.
func Formula(key, source string) (*Text, error) {
	return parse(key, source, func(p *parser) { p.text.Items = []*Node{p.choice()} })
}

// List parses a formula that may end in clauses. Before clauses, or if they are
// all names, there may be several with commas between them.
func List(key, source string) (*Text, error) {
	return parse(key, source, func(p *parser) {
		items := []*Node{p.choice()}
		comma := p.peek()
		for p.take(",") {
			items = append(items, p.choice())
		}
		p.text.Items, p.text.Body = items, strings.TrimSpace(source[:p.peek().offset])
		p.text.Clauses = p.clauses()
		if len(items) > 1 && len(p.text.Clauses) == 0 && slices.ContainsFunc(items, func(n *Node) bool { return n.Kind != Name }) {
			p.fail(comma, strayComma)
		}
	})
}

// Clauses parses clauses alone. The first "for" may be left out.
func Clauses(key, source string) (*Text, error) {
	return parse(key, source, func(p *parser) {
		if p.peek().Text != "for" || p.after(1).Text == "in" {
			p.text.Clauses = []Clause{p.forClause()}
		}
		p.text.Clauses = append(p.text.Clauses, p.clauses()...)
	})
}

const strayComma = `unexpected ","; commas separate indices and arguments, and decimals take a point`

func parse(key, source string, rule func(*parser)) (*Text, error) {
	if len(source) > MaxLength {
		return nil, input.Errorf(key, "the formula has %d bytes, and the limit is %d; name its parts under let", len(source), MaxLength)
	}
	text := &Text{Key: key, Source: source, Body: source}
	tokens, err := text.scan()
	if err != nil {
		return nil, err
	}
	p := &parser{text: text, tokens: tokens}
	if rule(p); p.peek().Text != "" {
		p.unexpected()
	}
	return text, p.err
}

// parser has a method for each level of precedence, the loosest first.
type parser struct {
	text        *Text
	tokens      []Token
	next, depth int
	// inCondition tells that "not" is a keyword.
	inCondition bool
	// err is the first fault. After it the text seems to have ended.
	err error
}

func (p *parser) after(skipped int) Token { return p.tokens[min(p.next+skipped, len(p.tokens)-1)] }

func (p *parser) peek() Token { return p.after(0) }

func (p *parser) advance() Token {
	token := p.peek()
	p.next = min(p.next+1, len(p.tokens)-1)
	return token
}

// at reports whether one of the signs or words comes next.
func (p *parser) at(choices ...string) bool {
	token := p.peek()
	return slices.Contains(choices, token.Sign) || slices.Contains(choices, token.Text)
}

func (p *parser) take(choice string) bool {
	found := p.at(choice)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) expect(sign string) {
	if !p.take(sign) {
		p.unexpected()
	}
}

func (p *parser) fail(at Token, format string, args ...any) *Node {
	if p.err == nil {
		p.err = p.text.Errorf(at, format, args...)
	}
	p.next = len(p.tokens) - 1
	return &Node{}
}

// unexpected blames the next token.
func (p *parser) unexpected() *Node {
	token, previous := p.peek(), p.tokens[max(p.next-1, 0)]
	follows := p.next > 0 && previous.endsValue()
	switch {
	case token.Text == "":
		return p.fail(previous, "the formula ends after %s, where a value must follow", input.Quote(previous.Text))
	case follows && token.Text == "if":
		return p.fail(token, `this "if" needs an "else"; to leave terms out, put it after their "for"`)
	case follows && token.Text == "for":
		return p.fail(token, `a clause cannot stand here; write sum(TERM for i in 1..N) for a sum`)
	case follows && token.startsValue():
		return p.fail(token, "a sign is missing between %s and %s; write * for a product", input.Quote(previous.Text), input.Quote(token.Text))
	case token.Sign == ",":
		return p.fail(token, strayComma)
	}
	return p.fail(token, "unexpected %s", input.Quote(token.Text))
}

// nested applies a rule one level deeper.
func (p *parser) nested(rule func() *Node) *Node {
	if p.depth >= MaxDepth {
		return p.fail(p.peek(), "%w", ErrTooDeep)
	}
	p.depth++
	n := rule()
	p.depth--
	return n
}

func (p *parser) clauses() []Clause {
	var clauses []Clause
	for p.at("for", "if") || len(clauses) > 0 && p.at(",") && p.after(2).Text == "in" {
		switch word := p.advance(); {
		case len(clauses) == maxClauses:
			p.fail(word, "there are more than %d clauses", maxClauses)
		case word.Text == "if":
			first := p.next
			condition := p.condition()
			clauses = append(clauses, Clause{Condition: condition, tokens: p.tokens[first:p.next]})
		default:
			clauses = append(clauses, p.forClause())
		}
	}
	return clauses
}

func (p *parser) forClause() Clause {
	const form = "a clause is written as: for i in 1..N"
	c := Clause{Index: p.advance()}
	if !c.Index.isName() || !p.take("in") {
		p.fail(c.Index, form)
	}
	first := p.next
	if c.From = p.nested(p.sum); !p.take("..") {
		p.fail(p.tokens[first], form)
	}
	c.To = p.nested(p.sum)
	c.tokens = p.tokens[first:p.next]
	return c
}

func (p *parser) choice() *Node {
	first := p.disjunction()
	before := p.next
	if !p.at("if") {
		return first
	}
	word := p.advance()
	condition := p.condition()
	if !p.take("else") {
		if p.err == nil {
			// The "if" starts a clause.
			p.next = before
		}
		return first
	}
	second := p.nested(p.choice)
	choose := func(a, b *Node) *Node { return &Node{Token: word, Kind: Choice, Args: []*Node{a, condition, b}} }
	// In "x <= 1 if t > 0 else 2" the choice can only be meant for one side.
	switch {
	case first.Kind == Comparison && !second.compares():
		first.Args[1] = choose(first.Args[1], second)
		return first
	case second.Kind == Comparison && !first.compares():
		second.Args[0] = choose(first, second.Args[0])
		return second
	}
	return choose(first, second)
}

func (n *Node) compares() bool {
	return n.Kind == Comparison || n.Kind == Choice && n.Args[0].compares()
}

func (p *parser) condition() *Node {
	outer := p.inCondition
	p.inCondition = true
	n := p.nested(p.disjunction)
	p.inCondition = outer
	return n
}

// chain reads operands that the given signs or words join, binding to the left.
func (p *parser) chain(kind Kind, operand func() *Node, joints ...string) *Node {
	n := operand()
	for p.at(joints...) {
		joint := p.advance()
		n = &Node{Token: joint, Kind: kind, Args: []*Node{n, operand()}}
	}
	return n
}

func (p *parser) disjunction() *Node { return p.chain(Logic, p.conjunction, "or") }

func (p *parser) conjunction() *Node { return p.chain(Logic, p.negation, "and") }

func (p *parser) negation() *Node {
	if !p.inCondition || !p.at("not") || !p.after(1).startsValue() {
		return p.comparison()
	}
	word := p.advance()
	return &Node{Token: word, Kind: Logic, Args: []*Node{p.nested(p.negation)}}
}

var relations = []string{"<=", ">=", "==", "!=", "<", ">"}

func (p *parser) comparison() *Node {
	n := p.sum()
	if !p.at(relations...) {
		return n
	}
	relation := p.advance()
	n = &Node{Token: relation, Kind: Comparison, Args: []*Node{n, p.sum()}}
	switch {
	case !p.at(relations...):
		return n
	case p.inCondition:
		return p.fail(p.peek(), `a second comparison; join two conditions with "and"`)
	}
	return p.fail(p.peek(), "a second comparison; write each as a constraint of its own")
}

// sum reads a whole run of + and - as one node, so that a long one is not deep.
func (p *parser) sum() *Node {
	n := p.product()
	for p.at("+", "-") {
		if n.Kind != Sum {
			n = &Node{Kind: Sum, Args: []*Node{n}, Signs: []float64{1}}
		}
		n.Token = p.advance()
		n.Args, n.Signs = append(n.Args, p.product()), append(n.Signs, n.Factor())
	}
	return n
}

// Factor returns -1 for a minus sign, and else 1.
func (t Token) Factor() float64 {
	if t.Sign == "-" {
		return -1
	}
	return 1
}

func (p *parser) product() *Node { return p.chain(Arithmetic, p.signed, "*", "/", "%") }

func (p *parser) signed() *Node {
	if p.at("+", "-") {
		sign := p.advance()
		return &Node{Token: sign, Kind: Signed, Args: []*Node{p.nested(p.signed)}}
	}
	base := p.operand()
	if !p.at("^") {
		return base
	}
	sign := p.advance()
	return &Node{Token: sign, Kind: Arithmetic, Args: []*Node{base, p.nested(p.signed)}}
}

func (p *parser) operand() *Node {
	if !p.peek().startsValue() {
		return p.unexpected()
	}
	n := &Node{Token: p.advance(), Kind: Name}
	switch {
	case n.Sign == "(":
		n = p.nested(p.choice)
		p.expect(")")
	case n.isNumber():
		return p.number(n.Token)
	case p.take("("):
		p.call(n)
	default:
		for p.take("[") {
			for more := true; more; more = p.take(",") {
				n.Args = append(n.Args, p.nested(p.choice))
			}
			p.expect("]")
		}
	}
	return n
}

func (p *parser) number(token Token) *Node {
	value, err := strconv.ParseFloat(strings.ReplaceAll(token.Text, "−", "-"), 64)
	switch {
	case err != nil:
		return p.fail(token, "the number %s is too large", input.Quote(token.Text))
	case p.at("("):
		return p.fail(token, "%s is not a function; write * for a product", input.Quote(token.Text))
	}
	return &Node{Token: token, Kind: Number, Value: value}
}

// call reads what follows the opening parenthesis of a call or a reduction.
func (p *parser) call(n *Node) {
	n.Kind = Call
	for more, first := true, p.next; more && !p.at(")"); more = p.take(",") {
		if n.Args = append(n.Args, p.nested(p.choice)); len(n.Args) == 1 && p.at("for") {
			n.Kind, n.term = Reduction, p.tokens[first:p.next]
			n.Clauses = p.clauses()
			break
		}
	}
	if p.expect(")"); n.Kind == Reduction && p.err == nil {
		n.findOmitted()
	}
}

// findOmitted sets Whole and Omitted, if the reduction has that form.
func (n *Node) findOmitted() {
	if len(n.Clauses) != 2 || n.Clauses[1].Condition == nil || n.Clauses[1].Condition.Sign != "!=" {
		return
	}
	sides, whole := n.Clauses[1].Condition.Args, *n
	whole.Clauses = n.Clauses[:1]
	for k, index := range sides {
		other := sides[1-k]
		if index.IsPlainName() && other.IsPlainName() && index.Text == n.Clauses[0].Index.Text && other.Text != index.Text && !whole.Uses(other.Text) {
			n.Whole, n.Omitted = &whole, other
		}
	}
}
