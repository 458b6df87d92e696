package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/gnesim/gnesim/metrics"
)

// printable spells out control characters, so that a name cannot steer the terminal.
func printable(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			safe.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

func printableLines(text string) string {
	lines := strings.Split(text, "\n")
	for k := range lines {
		lines[k] = printable(lines[k])
	}
	return strings.Join(lines, "\n")
}

// printSummary writes a title, labelled lines and the tables that have rows,
// all in one piece. A failure of out is for [results] to report.
func printSummary(out io.Writer, title string, facts []metrics.Fact, tables []metrics.Table) {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	line := func(cells ...string) {
		for k, cell := range cells {
			if k > 0 {
				fmt.Fprint(columns, "\t")
			} else {
				fmt.Fprint(columns, "  ")
			}
			fmt.Fprint(columns, printable(cell))
		}
		fmt.Fprintln(columns)
	}
	fmt.Fprintln(columns, printable(title))
	for _, fact := range facts {
		line(fact.Name, fact.Value)
	}
	for _, table := range tables {
		if len(table.Rows) == 0 {
			continue
		}
		fmt.Fprintf(columns, "\n%s\n", printable(table.Title))
		line(table.Header...)
		for _, row := range table.Rows {
			line(row...)
		}
	}
	_ = columns.Flush() // A Builder takes everything.
	fmt.Fprint(out, text.String())
}

func printJSON(out io.Writer, value json.Marshaler) error {
	text, err := value.MarshalJSON()
	if err == nil {
		_, err = out.Write(append(text, '\n'))
	}
	return err
}

// remark writes lines of one kind, such as warnings, to standard error.
func remark(stderr io.Writer, kind string, lines ...string) {
	for _, line := range lines {
		fmt.Fprintf(stderr, "%s: %s\n", kind, printable(line))
	}
}
