package tree

import (
	"regexp"
	"slices"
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

// YAML writes a node as a file for people, which reads back as the same node.
func (n *Node) YAML() string {
	var out strings.Builder
	n.writeBlock(&out, "")
	return strings.TrimLeft(out.String(), " \n") + "\n"
}

// writeBlock gives each entry a line, unless all are single values or stand in a list.
func (n *Node) writeBlock(out *strings.Builder, indent string) {
	nested := slices.ContainsFunc(n.Items(), func(item Node) bool { return len(item.Items()) > 0 })
	if !nested && (indent != "" || len(n.Keys()) == 0) {
		out.WriteString(" " + n.Flow())
		return
	}
	for i := range n.Items() {
		if item := &n.Items()[i]; n.Kind == List {
			out.WriteString("\n" + indent + "- " + item.Flow())
		} else {
			out.WriteString("\n" + indent + flowScalar(n.Keys()[i]) + ":")
			item.writeBlock(out, indent+"  ")
		}
	}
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
