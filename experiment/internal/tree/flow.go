package tree

import (
	"regexp"
	"strconv"
	"strings"
)

var plainScalar = regexp.MustCompile(`^[-+]?[\w.][\w.+/-]*$`)

// Flow writes a node as one line of YAML that reads back as the same node.
func (n *Node) Flow() string {
	var out strings.Builder
	n.writeFlow(&out)
	return out.String()
}

func (n *Node) writeFlow(out *strings.Builder) {
	switch n.Kind {
	case Null:
		out.WriteString("null")
	case Scalar:
		out.WriteString(flowScalar(n.Text))
	case List:
		n.writeItems(out, '[', ']')
	case Map:
		n.writeItems(out, '{', '}')
	}
}

func (n *Node) writeItems(out *strings.Builder, opening, closing byte) {
	out.WriteByte(opening)
	for i := range n.Items() {
		if i > 0 {
			out.WriteString(", ")
		}
		if n.Kind == Map {
			out.WriteString(flowScalar(n.Keys()[i]) + ": ")
		}
		n.Items()[i].writeFlow(out)
	}
	out.WriteByte(closing)
}

func flowScalar(s string) string {
	if plainScalar.MatchString(s) && !strings.EqualFold(s, "null") && !strings.HasPrefix(s, "...") {
		return s
	}
	return strconv.Quote(s)
}
